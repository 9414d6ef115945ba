// Small helpers for typed arrays of indices.

type List = Float64Array | Int32Array;
type ClassOf<Made extends List> = new (length: number) => Made;

/** The `length` whole numbers from `first` on. */
export function consecutive<Made extends List>(Class: ClassOf<Made>, length: number, first = 0): Made {
  const list = new Class(length);
  for (let k = 0; k < length; k++) list[k] = first + k;
  return list;
}

/** The parts, end to end, in a new array. */
export function joined<Made extends List>(Class: ClassOf<Made>, parts: readonly ArrayLike<number>[]): Made {
  const whole = new Class(parts.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const part of parts) {
    whole.set(part, end);
    end += part.length;
  }
  return whole;
}

/** Where each of the rows of these lengths starts, and where the last ends. */
export function pointersOf(lengths: ArrayLike<number>): Int32Array {
  const pointers = new Int32Array(lengths.length + 1);
  for (let row = 0; row < lengths.length; row++) pointers[row + 1] = pointers[row] + lengths[row];
  return pointers;
}
