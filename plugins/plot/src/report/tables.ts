import type { Markup } from '@resolvent/core';
import { element } from '../markup.js';

export function duration(seconds: number): string {
  if (seconds >= 1) return `${seconds.toFixed(seconds < 100 ? 2 : 0)} s`;
  return `${(1000 * seconds).toFixed(seconds < 0.01 ? 2 : 1)} ms`;
}

export const section = (title: string, ...content: (Markup | undefined)[]): Markup =>
  element('section', {}, element('h2', {}, title), content);

/** The columns after the first `wordColumns` hold numbers. */
export function table(
  heads: readonly string[],
  rows: readonly (readonly (Markup | string)[])[],
  wordColumns: number,
): Markup {
  const row = (tag: string, cells: readonly (Markup | string)[]): Markup =>
    element(
      'tr',
      {},
      cells.map((cell, k) => element(tag, { class: k < wordColumns ? undefined : 'number' }, cell)),
    );
  const parts = [
    element('thead', {}, row('th', heads)),
    element(
      'tbody',
      {},
      rows.map((cells) => row('td', cells)),
    ),
  ];
  return element('div', { class: 'scroll' }, element('table', {}, parts));
}
