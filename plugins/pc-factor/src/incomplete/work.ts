import type { Csr } from '@resolvent/core';

/**
 * The flops of making the factors L + D + U: for each entry of L a division, and the subtraction of a row of U,
 * with the terms that fall outside the pattern. Each pivot is inverted.
 */
export function factorFlops({ rowCount, rowPointers, columns }: Csr): number {
  const upperCounts = new Int32Array(rowCount);
  let flops = rowCount;
  for (let row = 0; row < rowCount; row++) {
    for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) {
      if (columns[k] < row) flops += 1 + 2 * upperCounts[columns[k]];
      else if (columns[k] > row) upperCounts[row]++;
    }
  }
  return flops;
}
