import { createRequire } from 'node:module';
import type { Execution } from '@resolvent/core';
import { columnMajorMultAdd, columnMajorMultTranspose } from '@resolvent/native';
import type * as MlMatrix from 'ml-matrix';

let loaded: typeof MlMatrix | undefined;

/** For the factorisations of small matrices. It is loaded on first use. */
const library = (): typeof MlMatrix => (loaded ??= createRequire(import.meta.url)('ml-matrix'));

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < x.length; k++) sum += x[k] * y[k];
  return sum;
}

/** Takes from x its part along some orthonormal vectors. Returns x. */
export function projectOut(basis: readonly Float64Array[], x: Float64Array): Float64Array {
  for (const q of basis) {
    const part = dot(q, x);
    for (let k = 0; k < x.length; k++) x[k] -= part * q[k];
  }
  return x;
}

/** What is left of a vector is rounding error if it is this small, beside the longest of its set. */
const DEPENDENT = 1e-9;

/** An orthonormal basis that extends `known` to hold some vectors, by Gram-Schmidt with pivoting. */
export function orthonormalBasis(
  vectors: readonly Float64Array[],
  known: readonly Float64Array[] = [],
): Float64Array[] {
  const basis = [...known];
  const norm = (v: Float64Array): number => Math.sqrt(dot(v, v));
  const floor = DEPENDENT * Math.max(0, ...vectors.map(norm));
  for (const left = vectors.map((v) => projectOut(known, v.slice())); left.length > 0;) {
    const norms = left.map(norm);
    const longest = Math.max(...norms);
    if (!(longest > floor)) break;
    const [next] = left.splice(norms.indexOf(longest), 1);
    const length = norm(projectOut(basis, next));
    basis.push(next.map((entry) => entry / length));
    for (const v of left) projectOut(basis.slice(-1), v);
  }
  return basis;
}

/** A dense matrix on one rank, stored column by column. */
export class Dense {
  constructor(
    private readonly execution: Execution,
    readonly height: number,
    readonly width: number,
    readonly values: Float64Array = new Float64Array(height * width),
  ) {}

  static ofColumns(execution: Execution, height: number, columns: readonly ArrayLike<number>[]): Dense {
    const A = new Dense(execution, height, columns.length);
    columns.forEach((column, j) => A.column(j).set(column));
    return A;
  }

  /** A view. */
  column(j: number): Float64Array {
    return this.values.subarray(j * this.height, (j + 1) * this.height);
  }

  get columns(): Float64Array[] {
    return Array.from({ length: this.width }, (_, j) => this.column(j));
  }

  /** y += alpha A x. Returns y. */
  multAdd(alpha: number, x: Float64Array, y: Float64Array): Float64Array {
    if (this.values.length > 0) columnMajorMultAdd(this.execution, this.values, alpha, x, y);
    return y;
  }

  /** A x, or A^T x, in a new array. */
  apply(x: Float64Array, transpose = false): Float64Array {
    if (!transpose) return this.multAdd(1, x, new Float64Array(this.height));
    const y = new Float64Array(this.width);
    if (this.values.length > 0) columnMajorMultTranspose(this.execution, this.values, x, y);
    return y;
  }

  /** A B, or A^T B */
  times(B: Dense, transpose = false): Dense {
    const columns = B.columns.map((column) => this.apply(column, transpose));
    return Dense.ofColumns(this.execution, transpose ? this.width : this.height, columns);
  }

  /** (A + A^T) / 2, in place. */
  symmetrize(): this {
    const { values, width: n } = this;
    for (let j = 0; j < n; j++)
      for (let i = 0; i < j; i++)
        values[j * n + i] = values[i * n + j] = (values[j * n + i] + values[i * n + j]) / 2;
    return this;
  }

  /** For a matrix that is singular, or is not finite, there is none. */
  inverse(): Dense | undefined {
    if (this.width === 0) return this;
    const { LuDecomposition, Matrix } = library();
    const factors = new LuDecomposition(this.#transposed());
    if (factors.isSingular()) return undefined;
    const values = Float64Array.from(factors.solve(Matrix.eye(this.width)).to1DArray());
    return values.every(Number.isFinite) ? this.with(values) : undefined;
  }

  /** L with A = L L^T, if this symmetric matrix is positive definite. */
  cholesky(): Dense | undefined {
    const factors = new (library().CholeskyDecomposition)(this.#transposed());
    if (!factors.isPositiveDefinite()) return undefined;
    return this.with(Float64Array.from(factors.lowerTriangularMatrix.transpose().to1DArray()));
  }

  /** Of a symmetric matrix, by rising value. */
  eigenpairs(): { value: number; vector: Float64Array }[] {
    const { realEigenvalues, eigenvectorMatrix } = new (library().EigenvalueDecomposition)(
      this.#transposed(),
      {
        assumeSymmetric: true,
      },
    );
    return realEigenvalues
      .map((value, k) => ({ value, vector: Float64Array.from(eigenvectorMatrix.getColumn(k)) }))
      .sort((a, b) => a.value - b.value);
  }

  /** A matrix of this shape with other values. */
  with(values: Float64Array): Dense {
    return new Dense(this.execution, this.height, this.width, values);
  }

  /** A matrix with as many rows, and these columns. */
  withColumns(columns: readonly Float64Array[]): Dense {
    return Dense.ofColumns(this.execution, this.height, columns);
  }

  /** The library reads a matrix by rows. */
  #transposed(): MlMatrix.Matrix {
    return new (library().Matrix)(this.columns);
  }
}
