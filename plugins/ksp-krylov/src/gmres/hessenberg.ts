import type { Eigenvalue, SingularValueRange, SpectrumEstimates } from '@resolvent/core';
import { eigenvaluesOfHessenberg, singularValueRangeOf } from '../support/dense.js';
import { givens, transformAt, type Givens } from '../support/givens.js';
import { length } from '../support/norms.js';

/**
 * The small problem inside GMRES: the y that minimises || beta e1 - H y ||, for an upper Hessenberg H that grows
 * by a column at a time. Givens' transformations keep a copy triangular, so the residual is known without solving.
 */
export class Hessenberg implements SpectrumEstimates {
  /** The columns from this one on do not come from the Krylov space, and say nothing of the spectrum. */
  krylovColumns = Infinity;
  readonly #columns: number[][] = [];
  readonly #triangle: number[][] = [];
  readonly #transformations: Givens[] = [];
  readonly #rhs: number[];
  #largest = 0;

  constructor(beta: number) {
    this.#rhs = [beta];
  }

  get size(): number {
    return this.#columns.length;
  }

  get residualNorm(): number {
    return Math.abs(this.#rhs[this.size]);
  }

  /** Adds a column, the entry below its diagonal last. Returns false, and adds nothing, if it depends on the others. */
  append(column: number[]): boolean {
    const k = this.size;
    const h = column.slice(0, -1);
    for (let i = 0; i < k; i++) transformAt(this.#transformations[i], h, i);
    const next = givens(h[k], column[k + 1]);
    this.#largest = Math.max(this.#largest, length(column));
    if (!(next.length > 4 * Number.EPSILON * this.#largest)) return false;

    h[k] = next.length;
    this.#columns.push(column);
    this.#triangle.push(h);
    this.#transformations.push(next);
    this.#rhs.push(0);
    transformAt(next, this.#rhs, k);
    return true;
  }

  solve(): number[] {
    const y = this.#rhs.slice(0, -1);
    for (let j = this.size - 1; j >= 0; j--) {
      y[j] /= this.#triangle[j][j];
      for (let i = 0; i < j; i++) y[i] -= this.#triangle[j][i] * y[j];
    }
    return y;
  }

  /** The rows of the first `width` columns: one more than those. */
  rows(width = Math.min(this.size, this.krylovColumns)): number[][] {
    const columns = this.#columns.slice(0, width);
    return Array.from({ length: width && width + 1 }, (_, i) => columns.map((column) => column[i] ?? 0));
  }

  eigenvalues(): Eigenvalue[] {
    return eigenvaluesOfHessenberg(this.rows().slice(0, -1));
  }

  singularValues(): SingularValueRange {
    return singularValueRangeOf(this.rows());
  }
}
