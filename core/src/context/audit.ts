import { readSettings, type GivenOption, type OptionsDatabase } from '@resolvent/registry';
import { CONTEXT_OPTIONS, type Output } from './settings.js';

const CHECKED_LENGTHS = 'every kernel checks the lengths of its arrays, and -objects_dump finds leaks';

/** Options that serve programs in C, and why they have nothing to do here. */
const NEEDLESS = {
  malloc: CHECKED_LENGTHS,
  malloc_debug: CHECKED_LENGTHS,
  no_signal_handler: 'no signal is caught',
  display: 'no window is opened',
  splitreduction_async: 'a reduction that has begun always overlaps the work before its end',
};

const asTyped = ({ name, value }: GivenOption): string =>
  value === undefined ? `-${name}` : `-${name} ${value}`;

/** The text of `-options_view`. */
function listOptions(database: OptionsDatabase): string {
  const options = database.list().sort((a, b) => (a.name < b.name ? -1 : 1));
  return ['Options given:', ...options.map((option) => `  ${asTyped(option)}  # ${option.source}`)].join(
    '\n',
  );
}

/** A sentence for each option that nothing has read. */
function unreadWarnings(database: OptionsDatabase): string[] {
  return database.unread().map(({ suggestion, needless, ...option }) => {
    if (needless) return `The option ${asTyped(option)} (${option.source}) is not needed: ${needless}.`;
    const hint = suggestion === undefined ? '' : ` Did you mean -${suggestion}?`;
    return `The option ${asTyped(option)} (${option.source}) was not used.${hint}`;
  });
}

/** A program may drop contexts in a loop, so only the last of those that it has not disposed are remembered. */
const MOST_AWAITED = 16;

/** What is said of a context's options at its end. It does not hold the context, which may be collected before. */
export class OptionsAudit {
  static readonly #awaited = new Set<OptionsAudit>();

  /** Whether the run ended in an error. It never reached some options, so those go unreported. */
  stoppedShort = false;
  #output: Output | undefined;

  constructor(private readonly database: OptionsDatabase) {}

  static readonly #onExit = (status: number): void => {
    for (const audit of OptionsAudit.#awaited) {
      audit.stoppedShort ||= status !== 0;
      audit.report(audit.#output as Output);
    }
  };

  /** Reports as the process ends, unless `report` is called before. */
  awaitExit(output: Output): void {
    const awaited = OptionsAudit.#awaited;
    if (awaited.size === 0) process.prependListener('exit', OptionsAudit.#onExit);
    if (awaited.size === MOST_AWAITED) awaited.delete([...awaited][0]);
    this.#output = output;
    awaited.add(this);
  }

  report(output: Output): void {
    const { database } = this;
    const awaited = OptionsAudit.#awaited;
    if (awaited.delete(this) && awaited.size === 0) process.off('exit', OptionsAudit.#onExit);

    // These may have been set since the start.
    const { optionsView, optionsLeft } = readSettings(CONTEXT_OPTIONS, { layers: [], prefix: '', database });
    if (optionsView) output.print(`${listOptions(database)}\n`);
    for (const [name, reason] of Object.entries(NEEDLESS)) database.markNeedless(name, reason);
    const warnings = (optionsLeft ?? !this.stoppedShort) ? unreadWarnings(database) : [];
    for (const warning of warnings) output.warn(`Warning: ${warning}\n`);
    if (optionsLeft && warnings.length === 0) output.print('There are no unused options.\n');
  }
}
