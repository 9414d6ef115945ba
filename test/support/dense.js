// Textbook dense algebra on lists of rows, as a reference for preconditioners.
import fc from 'fast-check';
import { denseOf, expectClose } from './fixtures.js';

export const range = (start, end) => Array.from({ length: end - start }, (_, k) => start + k);
export const zeros = (n) => range(0, n).map(() => Array(n).fill(0));
export const transposed = (a) => (a[0] ?? []).map((_, j) => a.map((row) => row[j]));
export const sumOf = (a, b, beta = 1) => a.map((row, i) => row.map((value, j) => value + beta * b[i][j]));
export const productOf = (...factors) =>
  factors.reduce((a, b) =>
    a.map((row) => b[0].map((_, j) => row.reduce((sum, value, k) => sum + value * b[k][j], 0))),
  );
export const partOf = (a, rows, columns = rows) => rows.map((i) => columns.map((j) => a[i][j]));

export const identity = (size) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => +(i === j)));

/** Gauss-Jordan elimination with row exchanges. */
export function inverse(A) {
  const rows = identity(A.length).map((unit, i) => [...A[i], ...unit]);
  rows.forEach((_, k) => {
    const best = rows.reduce((b, row, i) => (i > k && Math.abs(row[k]) > Math.abs(rows[b][k]) ? i : b), k);
    const pivotRow = rows[best].map((value) => value / rows[best][k]);
    rows[best] = rows[k];
    rows.forEach(
      (row, i) => (rows[i] = i === k ? pivotRow : row.map((value, j) => value - row[k] * pivotRow[j])),
    );
  });
  return rows.map((row) => row.slice(A.length));
}

/** All the rows of one of a preconditioner's operations. */
export function denseOfPC(pc, application = 'apply') {
  const { rowCount, columnCount } = pc.matrix;
  return denseOf({
    rowCount,
    columnCount,
    createVec: () => pc.matrix.createVec(),
    mult: (x, y) => pc[application](x, y),
  });
}

/** Checks both B and its transpose. */
export function expectOperator(pc, wanted) {
  expectClose(denseOfPC(pc), wanted, 1e-10);
  expectClose(denseOfPC(pc, 'applyTranspose'), transposed(wanted), 1e-10);
}

/** The rows of sparse, unsymmetric matrices whose diagonals dominate both their rows and their columns. */
export const dominantRows = fc.integer({ min: 1, max: 13 }).chain((size) => {
  const entry = fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -0.7, 0.4, -0.13);
  const listOf = (item) => fc.array(item, { minLength: size, maxLength: size });
  const diagonal = (rows, i) =>
    rows.reduce((sum, row, j) => sum + Math.abs(row[i]) + Math.abs(rows[i][j]), 0.3);
  return listOf(listOf(entry)).map((rows) => rows.map((row, i) => row.with(i, diagonal(rows, i))));
});
