import { consecutive } from '@resolvent/core';

/** The whole numbers below `count` for which `holds` does. */
export function placesWhere(count: number, holds: (place: number) => boolean): Int32Array {
  const places = new Int32Array(count);
  let found = 0;
  for (let place = 0; place < count; place++) if (holds(place)) places[found++] = place;
  return places.subarray(0, found);
}

export const range = (start: number, end: number): Int32Array => consecutive(Int32Array, end - start, start);

export function pick(values: ArrayLike<number>, places: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) picked[k] = values[places[k]];
  return picked;
}

/** The reverse of `pick`. Returns `target`. */
export function put(
  target: Float64Array,
  places: ArrayLike<number>,
  values: ArrayLike<number>,
): Float64Array {
  for (let k = 0; k < places.length; k++) target[places[k]] = values[k];
  return target;
}

/** Where each whole number below `count` stands in a list, or -1. */
export function positionsIn(list: Int32Array, count: number): Int32Array {
  const positions = new Int32Array(count).fill(-1);
  for (let k = 0; k < list.length; k++) positions[list[k]] = k;
  return positions;
}

/** The list that a map has under a key. It starts empty. */
export function listAt<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  let list = lists.get(key);
  if (!list) lists.set(key, (list = []));
  return list;
}

/** `size`, if the global indices come in whole blocks of it, and otherwise 1. */
export function blockSizeOf(indices: Float64Array, size: number): number {
  const isInStep = (index: number, k: number): boolean =>
    k % size === 0 ? index % size === 0 : index === indices[k - 1] + 1;
  return indices.length % size === 0 && indices.every(isInStep) ? size : 1;
}
