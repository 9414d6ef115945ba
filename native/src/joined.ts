import { allocate } from './memory.js';

/** Lists end to end, in memory from `allocate`. */
export function joined<Array extends Float64Array | Int32Array | Uint8Array>(
  Class: Parameters<typeof allocate<Array>>[0],
  parts: readonly ArrayLike<number>[],
): Array {
  const whole = allocate(
    Class,
    parts.reduce((sum, { length }) => sum + length, 0),
  );
  let place = 0;
  for (const part of parts) {
    whole.set(part, place);
    place += part.length;
  }
  return whole;
}
