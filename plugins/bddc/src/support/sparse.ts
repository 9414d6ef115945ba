import type { Context, Csr, Mat, Vec } from '@resolvent/core';
import { SparseAlgebra } from '@resolvent/native';
import { positionsIn } from './lists.js';

// Vectors and sparse matrices that lie on one rank.

/** Of zeros, or a view of the given entries. */
export function localVec(context: Context, entries: number | Float64Array, blockSize = 1): Vec {
  const array = typeof entries === 'number' ? new Float64Array(entries) : entries;
  return context.createVec({ comm: context.self, size: array.length, blockSize, array, ignoreOptions: true });
}

export function localMat(context: Context, A: Csr): Mat {
  return context
    .createMat({ comm: context.self, rows: A.rowCount, columns: A.columnCount, ignoreOptions: true })
    .setRows(A);
}

export function blockOf({ execution }: Context, A: Csr, rows: Int32Array, columns = rows): Csr {
  const algebra = new SparseAlgebra(execution);
  const { pattern, sources } = algebra.select(A, rows, positionsIn(columns, A.columnCount), columns.length);
  return { ...pattern, values: algebra.gather(A.values, sources) };
}

/** T^T A T */
export function galerkinProduct({ execution }: Context, A: Csr, T: Csr): Csr {
  const algebra = new SparseAlgebra(execution);
  const { pattern, sources } = algebra.transpose(T);
  return algebra.multiply([{ ...pattern, values: algebra.gather(T.values, sources) }, A, T]);
}

/** Each row's diagonal entry, and the sum of the magnitudes of its other entries. */
export function measureRows({ rowCount, rowPointers, columns, values }: Csr): {
  diagonal: Float64Array;
  coupling: Float64Array;
} {
  const [diagonal, coupling] = [new Float64Array(rowCount), new Float64Array(rowCount)];
  for (let i = 0; i < rowCount; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      if (columns[k] === i) diagonal[i] = values[k];
      else coupling[i] += Math.abs(values[k]);
    }
  }
  return { diagonal, coupling };
}

export function forEachEntry(A: Csr, visit: (row: number, column: number, value: number) => void): void {
  const { rowCount, rowPointers, columns, values } = A;
  for (let i = 0; i < rowCount; i++)
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) visit(i, columns[k], values[k]);
}
