import { Mat, ResolventError, type Layout, type MatFrame, type RowArrays, type Vec } from '@resolvent/core';

export type Shape = Pick<MatFrame, 'rowLayout' | 'columnLayout'>;

/** `what` names the setting: `"matrix" of a transpose`. */
export function checkedMat(mat: unknown, what: string): Mat {
  if (!(mat instanceof Mat))
    throw new ResolventError('INVALID_ARGUMENT', `${what} must be a Mat, given in code.`);
  mat.assertUsable();
  return mat;
}

/** Runs `work` on these matrices, or on stored copies of those whose entries cannot be read. */
export function withStored<Result>(matrices: readonly Mat[], work: (stored: Mat[]) => Result): Result {
  const stored = matrices.map((mat) => (mat.has('getRows') ? mat : mat.convert('aij')));
  try {
    return work(stored);
  } finally {
    stored.forEach((mat, k) => mat !== matrices[k] && mat.dispose());
  }
}

/** Whether `multTranspose` works. */
export const isTransposable = (mat: Mat): boolean => mat.symmetric || mat.has('multTranspose');

export function storedFrom({ context, rowLayout, columnLayout }: MatFrame, rows: RowArrays): Mat {
  return context.createMat({ rows: rowLayout, columns: columnLayout, ignoreOptions: true }).setRows(rows);
}

/** A work vector. */
export function vecOf({ context }: MatFrame, size: Layout): Vec {
  return context.createVec({ size, ignoreOptions: true });
}
