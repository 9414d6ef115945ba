import type { SparsePattern } from '@resolvent/native';

/** Counting the terms of a product of three costs as much as forming it, so a large one is judged by so many rows. */
const SAMPLE = 1024;

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const lengthOf = ({ rowPointers }: SparsePattern, row: number): number =>
  rowPointers[row + 1] - rowPointers[row];

/** The terms that row i of A B gives when it is multiplied by C. */
function lastTerms([A, B, C]: readonly SparsePattern[], i: number): number {
  const reached = new Set<number>();
  for (let k = A.rowPointers[i]; k < A.rowPointers[i + 1]; k++) {
    const j = A.columns[k];
    for (let m = B.rowPointers[j]; m < B.rowPointers[j + 1]; m++) reached.add(B.columns[m]);
  }
  return [...reached].reduce((terms, row) => terms + lengthOf(C, row), 0);
}

/** The flops of A B, or of (A B) C: a multiplication and an addition for each term. */
export function productFlops(factors: readonly SparsePattern[]): number {
  const [{ rowCount, columns }, B, C] = factors;
  let terms = 0;
  for (let k = 0; k < columns.length; k++) terms += lengthOf(B, columns[k]);
  const rows = C ? Math.min(rowCount, SAMPLE) : 0;
  for (let k = 0; k < rows; k++) {
    // Even strides could fall in step with the lines of a grid.
    const row = rows === rowCount ? k : Math.floor(((k * GOLDEN_RATIO) % 1) * rowCount);
    terms += (lastTerms(factors, row) * rowCount) / rows;
  }
  return 2 * Math.round(terms);
}

/** The memory that these matrices take as compressed rows. */
export const bytesOf = (patterns: readonly SparsePattern[]): number =>
  patterns.reduce(
    (bytes, { rowPointers, columns }) => bytes + rowPointers.byteLength + 12 * columns.length,
    0,
  );
