import { invalid, showValue, type Range } from '@resolvent/core';
import type { Relation } from '@resolvent/native';

export const sizeOf = ({ start, end }: Range): number => end - start;

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

export const targetsOf = ({ offsets, targets }: Relation, source: number): Int32Array =>
  targets.subarray(offsets[source], offsets[source + 1]);

/** The numbers of a range that pass a test. */
export function pointsWhere({ start, end }: Range, passes: (point: number) => boolean): Int32Array {
  const found = new Int32Array(Math.max(end - start, 0));
  let count = 0;
  for (let point = start; point < end; point++) if (passes(point)) found[count++] = point;
  return count === found.length ? found : found.slice(0, count);
}

/** In rising order, and each once. */
export function distinct(numbers: ArrayLike<number>): Int32Array {
  const sorted = new Int32Array(numbers);
  let count = 1;
  while (count < sorted.length && sorted[count - 1] < sorted[count]) count++;
  if (count >= sorted.length) return sorted;
  sorted.sort();
  count = 1;
  for (let k = 1; k < sorted.length; k++) if (sorted[k] !== sorted[k - 1]) sorted[count++] = sorted[k];
  return sorted.slice(0, count);
}

/** The first place in a rising list whose entry is at least `value`. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const includes = (sorted: ArrayLike<number>, value: number): boolean =>
  sorted[lowerBound(sorted, value)] === value;

export { joined } from '@resolvent/native';

/** The value that a map has for a key, which is made if there is none. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}

export const mapValues = <Key, From, To>(
  map: ReadonlyMap<Key, From>,
  change: (value: From, key: Key) => To,
): Map<Key, To> => new Map([...map].map(([key, value]) => [key, change(value, key)]));

export function checkedCount(count: unknown, what: string, least = 0, most = 2 ** 16): number {
  if (Number.isInteger(count) && (count as number) >= least && (count as number) <= most)
    return count as number;
  return invalid(`${what} must be a whole number from ${least} to ${most}, not ${showValue(count)}.`);
}

export function listOf<Item>(list: readonly Item[], what: string): readonly Item[] {
  return Array.isArray(list) ? list : invalid(`${what} must be an array, not ${showValue(list)}.`);
}
