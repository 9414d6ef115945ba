import {
  assertWritable,
  defineTool,
  parseTarget,
  ResolventError,
  Viewer,
  type Context,
  type ViewerSettings,
  type ViewerTarget,
} from '@resolvent/core';
import { openForEachRank } from './output.js';
import { formatMemory, formatProfile } from './report.js';
import { rankProfile, summarize, type ProfileSummary } from './summary.js';

/** Options whose work at each event shows in the times. */
const SLOWING = ['fp_trap', 'check_collectives', 'objects_dump', 'malloc_dump', 'malloc_view', 'log_trace'];

const TEXT_FORMATS = ['default', 'ascii_info'];
const JSON_FORMATS = ['json', 'ascii_json'];

function wantsJson({ file, format }: ViewerSettings): boolean {
  if (format === undefined) return /\.json(\.gz)?$/i.test(file ?? '');
  if ([...TEXT_FORMATS, ...JSON_FORMATS].includes(format.toLowerCase()))
    return JSON_FORMATS.includes(format.toLowerCase());
  throw new ResolventError('INVALID_OPTION', `A profile has no format "${format}". It has: default, json.`);
}

function textOf(context: Context, asJson: boolean): string {
  const summary = summarize(context);
  if (!summary) return '';
  if (asJson) return JSON.stringify(summary);
  const slowing = context.options
    .list()
    .filter(({ name, value = '' }) => SLOWING.includes(name) && !/^(0|false|no|none|off)$/i.test(value));
  return formatProfile(
    summary,
    slowing.map(({ name }) => `-${name}`),
  );
}

/** Collective. */
export function viewProfile(context: Context, target: ViewerTarget): void {
  const settings = typeof target === 'object' ? target : parseTarget(target);
  if (settings instanceof Viewer) return settings.print(textOf(context, wantsJson({ file: settings.file })));
  const text = textOf(context, wantsJson(settings));
  if (target === true) return context.print(text);
  context.viewers.use(withoutFormat(settings), context.comm, (viewer) => viewer.print(text));
}

const withoutFormat = ({ type = 'ascii', file, mode }: ViewerSettings): ViewerSettings => ({
  type,
  file,
  mode,
});

/** Collective. Checks an option's target now, and returns the way to write there at the end. */
function prepare(context: Context, target: true | string): (text: string) => void {
  const { type, file = '', mode } = withoutFormat(parseTarget(target));
  if (type !== 'ascii')
    throw new ResolventError(
      'INVALID_OPTION',
      `A profile is text, and cannot go to a viewer of type ${type}.`,
    );
  assertWritable(context, file || undefined);
  return (text) =>
    context.viewers.print(file ? `ascii:${file}::${mode ?? 'write'}` : true, context.comm, text);
}

export const logView = defineTool({
  name: 'log_view',
  summary: 'A table of where the time, flops, bytes and messages went',
  options: {
    logView: {
      type: 'viewer',
      help: 'Print where the time, flops, bytes and messages went, at the end; :FILE.json or ::json gives JSON',
    },
    logExclude: {
      type: 'strings',
      help: 'Events, or classes such as vec, to leave out of profiles and traces',
    },
  },
  start(context, { logView: target, logExclude = [] }) {
    context.log.exclude(...logExclude);
    const warnIfIdle = (): void => {
      if (logExclude.length > 0 && !context.log.enabled)
        context.warn('-log_exclude has no effect without a profile or a trace.');
    };
    if (!target) return { [Symbol.dispose]: warnIfIdle };
    const asJson = wantsJson(parseTarget(target));
    const write = prepare(context, target);
    context.log.enabled = true;
    return { finish: () => write(textOf(context, asJson)) };
  },
});

export const memoryView = defineTool({
  name: 'memory_view',
  summary: 'Current and peak memory',
  options: {
    memoryView: { type: 'viewer', help: 'Print the current and peak memory of the processes, at the end' },
  },
  start(context, { memoryView: target }) {
    if (!target) return undefined;
    const write = prepare(context, target);
    context.log.enabled = true;
    const text = (summary?: ProfileSummary): string =>
      summary ? `Summary of memory usage\n${formatMemory(summary)}` : '';
    return { finish: () => write(text(summarize(context))) };
  },
});

export const logAll = defineTool({
  name: 'log_all',
  summary: "Each rank's profile in a file of its own",
  options: {
    logAll: {
      type: 'string',
      bare: 'Log',
      help: "Write each rank's profile as JSON to FILE.RANK, with no communication, so also when a run fails",
    },
  },
  start(context, { logAll: file }) {
    const journal = openForEachRank(context, file ?? '');
    context.log.enabled = true;
    return { leave: () => journal.write(`${JSON.stringify(rankProfile(context))}\n`) };
  },
});
