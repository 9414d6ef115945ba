import type { Context } from 'resolvent';

/** Prints the head of a Markdown table, with columns of words and then of numbers. Returns what prints a row. */
export function tableOf(
  context: Context,
  words: readonly string[],
  numbers: readonly string[],
): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void => context.print(`| ${cells.join(' | ')} |`);
  context.print('');
  row(...words, ...numbers);
  row(...words.map(() => '---'), ...numbers.map(() => '---:'));
  return row;
}
