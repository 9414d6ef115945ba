import type { Csr } from '@resolvent/core';
import { directKernels, incompleteKernels } from '@resolvent/native';

/** A row that is left over when as many as can be get a nonzero in a column of their own. The matrix is then singular. */
export function unmatchedRow(matrix: Csr): number | undefined {
  const { rowPointers, columns, values } = matrix;
  const row = incompleteKernels.largeDiagonalOrder(matrix, 0).findIndex((column, i) => {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
      if (columns[k] === column) return values[k] === 0;
    return true;
  });
  return row < 0 ? undefined : row;
}

/** A Q, with the largest product on its diagonal. SuperLU's own code for this is not free, and Debian leaves it out. */
export class LargeDiagonal {
  readonly #columnOf: Int32Array;
  /** Its values are the indices of A's entries. */
  readonly #pattern: Csr;

  constructor(matrix: Csr) {
    this.#columnOf = directKernels.matchAndScale(matrix, new Float64Array(2 * matrix.rowCount)) as Int32Array;
    this.#pattern = directKernels.permuteColumns(matrix, this.#columnOf);
  }

  permute({ values }: Csr): Csr {
    return { ...this.#pattern, values: this.#pattern.values.map((source) => values[source]) };
  }

  /** Q^T times each of some vectors. */
  gather(vectors: Float64Array): Float64Array {
    return vectors.map((_, k) => vectors[this.#placeOf(k)]);
  }

  /** Q times each of some vectors. */
  scatterInPlace(vectors: Float64Array): void {
    vectors.slice().forEach((value, k) => (vectors[this.#placeOf(k)] = value));
  }

  #placeOf(k: number): number {
    const within = k % this.#columnOf.length;
    return k - within + this.#columnOf[within];
  }
}
