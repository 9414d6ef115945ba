import { ResolventError } from '@resolvent/registry';
import type { Mat } from '../mat/mat.js';
import { Vec } from '../vec/vec.js';

/** For y = B x, where B is built from `matrix`. */
export function assertApplicable(matrix: Mat, x: Vec, y: Vec): void {
  const { columnLayout: layout, scalar } = matrix;
  if (
    Vec.arrayOf(x, layout, 'The vector to precondition', scalar) ===
    Vec.arrayOf(y, layout, 'The vector for the result', scalar)
  ) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A preconditioner cannot overwrite the vector that it is applied to.',
    );
  }
}

export function assertAllApplicable(matrix: Mat, xs: readonly Vec[], ys: readonly Vec[]): void {
  if (!Array.isArray(xs) || !Array.isArray(ys) || xs.length !== ys.length)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'applyMany takes two arrays of vectors, of the same length.',
    );
  xs.forEach((x, k) => assertApplicable(matrix, x, ys[k]));
  if (new Set([...xs, ...ys]).size < new Set(xs).size + ys.length)
    throw new ResolventError('INVALID_ARGUMENT', 'A result would overwrite another of the vectors.');
}
