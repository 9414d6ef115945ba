import type { ArrayCallback, Mat, Vec } from '@resolvent/core';
import type { Condensed, Substructures } from '../bddc/substructures.js';
import { Jumps } from './jumps.js';

/**
 * F lambda = d, for the forces that make the subdomains agree (Farhat, Lesoinne, Le Tallec, Pierson and Rixen, 2001).
 * F = B S~^-1 B^T, and d = B S~^-1 g. Its methods are collective.
 */
export class DualProblem {
  readonly F: Mat;
  readonly #B: Jumps;

  constructor(
    readonly parts: Substructures,
    isRedundant: boolean,
  ) {
    const { context, comm, isSymmetric } = parts.subdomain;
    const B = (this.#B = new Jumps(parts, isRedundant));
    const product =
      (transpose: boolean): ArrayCallback =>
      (lambda, jumps) =>
        void B.apply(parts.solveSubassembled(B.applyTranspose(lambda), transpose), jumps);
    this.F = context.createMat<string>({
      type: 'shell',
      comm,
      rows: { local: B.count },
      mult: product(false),
      multTranspose: product(true),
      symmetric: isSymmetric,
      ignoreOptions: true,
    });
  }

  /** lambda = B_D S B_D^T jumps: the Dirichlet preconditioner (Klawonn and Widlund, 2001); or, lumped, with A_GG for S. */
  precondition(
    jumps: Float64Array,
    lambda: Float64Array,
    how: { transpose: boolean; lumped: boolean },
  ): void {
    this.#B.applyScaled(this.parts.S.apply(this.#B.applyScaledTranspose(jumps), how), lambda);
  }

  /** The subdomains' response S~^-1 (g - B^T lambda) to their loads and, if there are any, to these forces. */
  response({ g }: Condensed, lambda: Vec | undefined, transpose: boolean): Float64Array {
    const f = this.parts.scaling.distribute(g);
    if (lambda) this.#B.applyTranspose(lambda.array).forEach((force, k) => (f[k] -= force));
    return this.parts.solveSubassembled(f, transpose);
  }

  /** A new vector of the jumps of a response. */
  jumpsOf(w: Float64Array): Vec {
    const d = this.F.createVec();
    this.#B.apply(w, d.array);
    return d;
  }

  /** Writes into x the continuous function that a response stands for. */
  recover(w: Float64Array, condensed: Condensed, x: Vec, transpose: boolean): Vec {
    const { scaling, subdomain } = this.parts;
    this.parts.extend(scaling.average(w), condensed, x, transpose);
    return subdomain.whole[transpose ? 'transposeNullSpace' : 'nullSpace']?.remove(x) ?? x;
  }
}
