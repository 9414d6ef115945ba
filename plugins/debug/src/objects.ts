import {
  counted,
  defineTool,
  type LogObserver,
  type ObjectRecord,
  type ResolventObject,
} from '@resolvent/core';
import { formatFrames, whereabouts } from './stack.js';

const MOST_SITES = 20;

/** The objects of one class that one line of the program has made. */
interface Site extends ObjectRecord {
  readonly label: string;
  readonly where: string;
  /** Whether they are the library's own, which the program never holds. */
  readonly isInner: boolean;
}

/** The calls that return no object, and so make them only for their own use. */
const WORKERS = /(^|\.)(solve|setUp|setOperator|apply|step|adjoint|mult|residual|relax|assemble|view|norm)/;

/** Counts objects by where they are made. It keeps none of them alive. */
class Census implements LogObserver {
  readonly sites = new Map<string, Site>();
  readonly #siteOf = new WeakMap<ResolventObject, Site>();

  object(object: ResolventObject, change: keyof ObjectRecord, amount: number): void {
    if (change === 'created') this.#siteOf.set(object, this.#here(object.label));
    const site = this.#siteOf.get(object);
    if (site) site[change] += amount;
  }

  #here(label: string): Site {
    const { entry, frames } = whereabouts();
    const where = `made by ${entry}${formatFrames(frames, 2)}`;
    const site = this.sites.get(label + where) ?? {
      label,
      where,
      isInner: WORKERS.test(entry),
      created: 0,
      disposed: 0,
      bytes: 0,
    };
    this.sites.set(label + where, site);
    return site;
  }
}

function listed(heading: string, lines: readonly string[]): string {
  const more = lines.length > MOST_SITES ? [`and ${counted(lines.length - MOST_SITES, 'more place')}`] : [];
  return [heading, ...[...lines.slice(0, MOST_SITES), ...more].map((line) => `  ${line}`)].join('\n');
}

function undisposed(sites: readonly Site[], rank: number): string | undefined {
  const left = ({ created, disposed }: Site): number => created - disposed;
  const open = sites.filter((site) => left(site) > 0).sort((a, b) => left(b) - left(a));
  if (open.length === 0) return undefined;
  const total = open.reduce((sum, site) => sum + left(site), 0);
  return listed(
    `Rank ${rank} has not disposed of ${counted(total, 'object')}:`,
    open.map((site) => `${left(site)} ${site.label} ${site.where}`),
  );
}

function allocations(sites: readonly Site[], rank: number): string {
  const largest = sites.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  return listed(
    `Rank ${rank} allocated ${largest.reduce((sum, { bytes }) => sum + bytes, 0)} bytes for vectors and matrices:`,
    largest.map(({ bytes, created, label, where }) => `${bytes} bytes in ${created} ${label} ${where}`),
  );
}

export const objects = defineTool({
  name: 'objects_dump',
  summary: 'Objects and their memory, by the line that made them',
  options: {
    objectsDump: {
      type: 'choice',
      choices: ['none', 'own', 'all'],
      synonyms: { true: 'own', false: 'none' },
      default: 'none',
      bare: 'own',
      aliases: ['malloc_dump'],
      help: "List the objects left undisposed, with where they were made; all includes those of the library's own use",
    },
    mallocView: {
      type: 'boolean',
      default: false,
      help: 'List the bytes of vectors and matrices by the line that made them',
    },
  },
  start(context, { objectsDump, mallocView }) {
    if (objectsDump === 'none' && !mallocView) return undefined;
    const census = new Census();
    const observing = context.log.observe(census);
    return {
      leave: () => observing[Symbol.dispose](),
      finish() {
        const { comm } = context;
        const sites = [...census.sites.values()];
        if (mallocView) context.printInOrder(allocations(sites, comm.rank));
        if (objectsDump === 'none') return;
        // The context closes its viewers itself.
        const wanted = sites.filter(
          ({ isInner, label }) => objectsDump === 'all' || !(isInner || label === 'Viewer'),
        );
        const report = undisposed(wanted, comm.rank);
        if (comm.any(report !== undefined)) context.printInOrder(report);
        else context.print('Every object has been disposed.');
      },
    };
  },
});
