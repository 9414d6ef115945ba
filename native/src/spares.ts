// The memory of small factors, kept for the next. A program that makes a solver for each solve would otherwise
// leave so much to the collector that its full collections took a third of the time.
import { SANITIZED_FOLDER } from './addon.js';
import { allocate, discard } from './memory.js';

/** In bytes, for all together. */
const MOST_KEPT = SANITIZED_FOLDER ? 0 : 2 ** 23;
const MOST_SPARES = 8;

const spares: Float64Array[] = [];

/** An array of zeros. */
export function takeSpare(length: number): Float64Array {
  const place = spares.findLastIndex((array) => array.length === length);
  return place < 0 ? allocate(Float64Array, length) : spares.splice(place, 1)[0].fill(0);
}

/** Takes an array that nobody will read again. */
export function leaveSpare(array: Float64Array): void {
  if (array.byteLength > MOST_KEPT) return discard(array);
  spares.push(array);
  while (spares.length > MOST_SPARES || spares.reduce((sum, each) => sum + each.byteLength, 0) > MOST_KEPT)
    spares.shift();
}
