/** Kernels take vectors as arguments, of which the stack holds only so many. */
export const LONGEST_BATCH = 1024;

const memory = new Float64Array(LONGEST_BATCH);
const views: Float64Array[] = [];

/**
 * Room for the sums or the coefficients of one operation, until the next. Making a typed array, and showing it to
 * a kernel for the first time, takes longer than the operation does on a small vector.
 */
export function briefNumbers(count: number): Float64Array {
  return count > LONGEST_BATCH ? new Float64Array(count) : (views[count] ??= memory.subarray(0, count));
}

/** A loop, which for a few numbers is faster than `set` or `slice`. */
export function copyNumbers(from: ArrayLike<number>, to: Float64Array): Float64Array {
  for (let k = 0; k < from.length; k++) to[k] = from[k];
  return to;
}
