import { addon } from '../addon.js';
import { encodeExecution, type Execution } from '../execution.js';
import { allocate } from '../memory.js';

interface Kernels {
  pickEntries(execution: number, places: Int32Array, whole: Float64Array, part: Float64Array): void;
  placeEntries(
    execution: number,
    places: Int32Array,
    part: Float64Array,
    whole: Float64Array,
    add: boolean,
  ): void;
  findPlaces(indices: Float64Array, start: number, length: number, places: Int32Array): boolean;
}

/** part[k] = whole[places[k]] */
export function pickEntries(
  execution: Execution,
  places: Int32Array,
  whole: Float64Array,
  part: Float64Array,
): void {
  addon<Kernels>().pickEntries(encodeExecution(execution), places, whole, part);
}

/** whole[places[k]] = part[k], or +=, where no place is listed twice. */
export function placeEntries(
  execution: Execution,
  places: Int32Array,
  part: Float64Array,
  whole: Float64Array,
  mode: 'insert' | 'add' = 'insert',
): void {
  addon<Kernels>().placeEntries(encodeExecution(execution), places, part, whole, mode === 'add');
}

/** Global indices as places in a range, if they all lie in it. */
export function placesWithin(
  indices: Float64Array,
  { start, end }: { readonly start: number; readonly end: number },
): Int32Array | undefined {
  const places = allocate(Int32Array, indices.length);
  return addon<Kernels>().findPlaces(indices, start, end - start, places) ? places : undefined;
}
