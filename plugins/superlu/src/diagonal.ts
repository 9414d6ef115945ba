import type { Csr } from '@resolvent/core';
import { directKernels } from '@resolvent/native';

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
