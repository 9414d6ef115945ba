import { createRequire } from 'node:module';
import type { Eigenvalue, SingularValueRange } from '@resolvent/core';
import { hessenbergEigenvalues } from '@resolvent/native';
import type * as MlMatrix from 'ml-matrix';

/** Small dense matrices. Most solves need none, so the library is loaded on first use. */
export const dense = (): typeof MlMatrix => createRequire(import.meta.url)('ml-matrix');

/** The rows over their largest entry, which keeps the library's squares in range; or nothing, if one is not finite. */
function normalized(rows: number[][]): { rows: number[][]; size: number } | undefined {
  const size = rows.reduce((most, row) => row.reduce((m, a) => Math.max(m, Math.abs(a)), most), 0);
  if (rows.length === 0 || !Number.isFinite(size)) return undefined;
  return { rows: rows.map((row) => row.map((a) => a / (size || 1))), size };
}

export interface Eigenpair extends Eigenvalue {
  /** The two vectors of a complex pair are the real and imaginary parts of one eigenvector. */
  readonly vector: number[];
}

export function eigenpairsOf(matrix: number[][]): Eigenpair[] {
  const { rows, size = NaN } = normalized(matrix) ?? {};
  if (!rows) return matrix.map((row) => ({ real: NaN, imaginary: NaN, vector: row.map(() => NaN) }));
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new (dense().EigenvalueDecomposition)(
    rows,
  );
  return realEigenvalues.map((real, k) => ({
    real: size * real,
    imaginary: size * imaginaryEigenvalues[k],
    vector: eigenvectorMatrix.getColumn(k),
  }));
}

export function eigenvaluesOf(matrix: number[][]): Eigenvalue[] {
  return eigenpairsOf(matrix).map(({ real, imaginary }) => ({ real, imaginary }));
}

export function eigenvaluesOfHessenberg(matrix: number[][]): Eigenvalue[] {
  const { rows, size = NaN } = normalized(matrix) ?? {};
  if (!rows) return matrix.map(() => ({ real: NaN, imaginary: NaN }));
  const { real, imaginary } = hessenbergEigenvalues(rows);
  return rows.map((_, k) => ({ real: size * real[k], imaginary: size * imaginary[k] }));
}

export function singularValueRangeOf(matrix: number[][]): SingularValueRange {
  const { rows, size = NaN } = normalized(matrix) ?? {};
  if (!rows) return { min: NaN, max: NaN };
  const valuesOnly = { computeLeftSingularVectors: false, computeRightSingularVectors: false };
  const { diagonal } = new (dense().SingularValueDecomposition)(rows, valuesOnly);
  return { min: size * diagonal[diagonal.length - 1], max: size * diagonal[0] };
}

export const dot = (x: ArrayLike<number>, y: ArrayLike<number>): number =>
  Array.from(x).reduce((sum, value, k) => sum + value * y[k], 0);
