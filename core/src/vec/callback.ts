import { ResolventError } from '@resolvent/registry';
import type { Vec } from './vec.js';

/**
 * A user's function that reads this rank's entries of x and writes those of y, in place. `vecs` holds the
 * same two as vectors.
 */
export type ArrayCallback = (
  x: Float64Array,
  y: Float64Array,
  vecs: { readonly x: Vec; readonly y: Vec },
) => void;

/** Returning an array or a promise would leave `output` unwritten, and the solve would go on with what it held before. */
export function assertWroteInPlace(returned: unknown, output: Float64Array): void {
  if (
    returned instanceof Promise ||
    Array.isArray(returned) ||
    (returned instanceof Float64Array && returned.buffer !== output.buffer)
  ) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A callback must write its result into its second argument before it returns: it cannot return an array, or be async.',
    );
  }
}

export function onArrays(callback: ArrayCallback): (x: Vec, y: Vec) => void {
  return (x, y) => assertWroteInPlace(callback(x.array, y.array, { x, y }), y.array);
}
