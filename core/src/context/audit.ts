import type { GivenOption, OptionsDatabase } from '@resolvent/registry';
import type { Context } from './context.js';

const CHECKED_LENGTHS = 'every kernel checks the lengths of its arrays, and -objects_dump finds leaks';

/** Options that serve programs in C, and why they have nothing to do here. */
const NEEDLESS = {
  malloc: CHECKED_LENGTHS,
  malloc_debug: CHECKED_LENGTHS,
  no_signal_handler: 'no signal is caught',
  display: 'no window is opened',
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

/** What is said of the options at the end. A run that `stoppedShort` never reached some, so those go unreported. */
export function auditOptions(
  context: Context,
  { optionsView, optionsLeft }: { readonly optionsView: boolean; readonly optionsLeft: boolean | undefined },
  stoppedShort: boolean,
): void {
  const { options } = context;
  if (optionsView) context.print(listOptions(options));
  for (const [name, reason] of Object.entries(NEEDLESS)) options.markNeedless(name, reason);
  const warnings = (optionsLeft ?? !stoppedShort) ? unreadWarnings(options) : [];
  for (const warning of warnings) context.warn(warning);
  if (optionsLeft && warnings.length === 0) context.print('There are no unused options.');
}
