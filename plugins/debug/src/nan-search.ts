import { Mat, Vec, widthOf, type Operand } from '@resolvent/core';

type Test = (value: number) => boolean;

function indexIn(values: Float64Array, test: Test): number {
  for (let k = 0; k < values.length; k++) if (test(values[k])) return k;
  return -1;
}

const named = ({ label, name }: Vec | Mat): string =>
  name === undefined ? `a ${label}` : `the ${label} "${name}"`;

function placeInMat(A: Mat, test: Test): string | undefined {
  if (!A.isAssembled || !A.has('getRows') || A.has('sources')) return undefined;
  const found = indexIn(A.getStoredValues(), test);
  if (found < 0) return undefined;
  const k = Math.floor(found / widthOf(A.scalar));
  const { rowPointers, columns } = A.getRows();
  const row = A.ownership.start + rowPointers.findIndex((pointer) => pointer > k) - 1;
  return `entry (${row}, ${columns[k]}) of ${named(A)}`;
}

/** Where this rank's part of an operand first passes a test, in words. */
export function placeOf(operand: Operand, test: Test = Number.isNaN): string | undefined {
  if (typeof operand === 'number') return test(operand) ? 'a scalar' : undefined;
  if (operand instanceof Mat) return placeInMat(operand, test);
  if (operand instanceof Vec) {
    const k = indexIn(operand.array, test);
    const index = operand.ownership.start + Math.floor(k / widthOf(operand.scalar));
    return k < 0 ? undefined : `entry ${index} of ${named(operand)}`;
  }
  const k = operand instanceof Float64Array ? indexIn(operand, test) : -1;
  return k < 0 ? undefined : `entry ${k} of an array`;
}

/** Looks for NaN, and reads a sparse matrix only once for each change. */
export class NaNSearch {
  readonly #matrices = new WeakMap<Mat, { version: number; place: string | undefined }>();

  in(operand: Operand): string | undefined {
    if (!(operand instanceof Mat) || operand.has('array')) return placeOf(operand);
    let known = this.#matrices.get(operand);
    if (known?.version !== operand.version)
      this.#matrices.set(operand, (known = { version: operand.version, place: placeOf(operand) }));
    return known.place;
  }
}
