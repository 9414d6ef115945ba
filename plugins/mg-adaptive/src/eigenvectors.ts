import { createRequire } from 'node:module';
import type { Mat, Vec } from '@resolvent/core';
import type * as MlMatrix from 'ml-matrix';

/** A direction counts as dependent if orthogonalisation leaves less than this share of its length. */
const DEPENDENT = 1e-7;

/**
 * The lowest eigenpairs of A v = lambda M v, for a symmetric A and a diagonal M, by LOBPCG (Knyazev, 2001). Rows that
 * have nothing beside their diagonal, such as Dirichlet rows, are left out. All of it is collective.
 */
export class LowestModes {
  /** Orthonormal in M. */
  vectors: Vec[];
  values: number[] = [];
  #earlier: Vec[] = [];
  readonly #mask: Vec;
  readonly #M: Vec;
  /** That of A's diagonal, so that the lowest modes of a negative matrix are those nearest to zero. */
  readonly #sign: number;

  constructor(
    private readonly A: Mat,
    count: number,
    mass: 'identity' | 'diagonal',
  ) {
    const diagonal = A.getDiagonal();
    this.#mask = A.getRowNorms(1);
    const { array } = this.#mask;
    array.forEach((sum, i) => (array[i] = Number(sum > Math.abs(diagonal.array[i]))));
    this.#sign = Math.sign(diagonal.dot(this.#mask)) || 1;
    this.#M = mass === 'diagonal' ? diagonal.abs() : diagonal.fill(1);
    this.vectors = [];
    this.#project(
      Array.from({ length: count }, (_, k) => A.createVec().fillRandom(k + 1, { min: -1, max: 1 })),
      count,
    );
  }

  /** One iteration. Returns the largest relative change of an eigenvalue. */
  step(precondition: (r: Vec, z: Vec) => void): number {
    const { A, vectors, values } = this;
    using r = A.createVec();
    using weighted = A.createVec();
    const corrections = vectors.map((v, k) => {
      A.mult(v, r);
      r.axpy(-this.#sign * values[k], weighted.pointwiseMult(this.#M, v));
      const z = v.duplicate();
      precondition(r.pointwiseMult(r, this.#mask), z);
      return z;
    });
    const directions = [...vectors.map((v) => v.clone()), ...corrections, ...this.#earlier];
    this.#earlier = vectors;
    this.#project(directions, vectors.length);
    const top = values[values.length - 1];
    return Math.max(
      0,
      ...this.values.map((value, k) => Math.abs(value - values[k]) / (Math.abs(value) + 1e-8 * top)),
    );
  }

  dispose(): void {
    for (const v of [...this.vectors, ...this.#earlier, this.#mask, this.#M]) v.dispose();
  }

  /** Rayleigh-Ritz on the span of the directions, which it disposes of. */
  #project(directions: Vec[], count: number): void {
    const basis = this.#orthonormal(directions);
    using image = this.A.createVec();
    const products = basis.map((v) => (this.A.mult(v, image), image.mdot(basis)));
    const H = products.map((row, i) =>
      Array.from(row, (entry, j) => (this.#sign * (entry + products[j][i])) / 2),
    );
    [this.values, this.vectors] = [[], []];
    if (basis.length > 0) {
      const { EigenvalueDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof MlMatrix;
      const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(H, {
        assumeSymmetric: true,
      });
      this.values = realEigenvalues.slice(0, count);
      this.vectors = this.values.map((_, k) =>
        image.duplicate().maxpy(eigenvectorMatrix.getColumn(k), basis),
      );
    }
    for (const v of directions) v.dispose();
  }

  /** Gram-Schmidt, twice over. What depends on the earlier directions, or is not finite, is left out. */
  #orthonormal(directions: readonly Vec[]): Vec[] {
    const basis: Vec[] = [];
    using weighted = this.A.createVec();
    const lengthOf = (v: Vec): number => Math.sqrt(v.dot(weighted.pointwiseMult(this.#M, v)));
    for (const v of directions) {
      const before = lengthOf(v.pointwiseMult(v, this.#mask));
      let length = before;
      for (let pass = 0; pass < 2 && basis.length > 0; pass++)
        length = lengthOf(
          v.maxpy(
            weighted.mdot(basis).map((part) => -part),
            basis,
          ),
        );
      if (length > DEPENDENT * before) basis.push(v.scale(1 / length));
    }
    return basis;
  }
}
