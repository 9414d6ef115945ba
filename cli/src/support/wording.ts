import type { Mat } from 'resolvent';

export const count = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ',');

/** Text from a file, which must not steer the terminal. */
export const harmless = (text: string): string => text.replace(/\p{C}/gu, '?');

/** Such as "9 x 9, 33 entries". */
export function sizeOf({ rowCount, columnCount, entryCount = 0, scalar }: Mat): string {
  const entries = scalar === 'complex' ? 'complex entries' : 'entries';
  return `${count(rowCount)} x ${count(columnCount)}, ${count(entryCount)} ${entries}`;
}
