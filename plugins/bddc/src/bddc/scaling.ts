import { ResolventError } from '@resolvent/core';
import type { Dense } from '../support/dense.js';
import { pick, put } from '../support/lists.js';
import { sumOverHolders, type Glob } from './globs.js';
import type { Subdomain } from './subdomain.js';

/**
 * The weights D_i with which the subdomains' values on the interface are averaged. They add up to the identity, and
 * must lean to the stiffer side for the method to be blind to jumps.
 */
export class Scaling {
  readonly #diagonal: Float64Array;
  #blocks: readonly { unknowns: Int32Array; D: Dense }[] = [];

  /** Collective. The weights are equal, or else follow the diagonals of the matrices. */
  constructor(
    private readonly subdomain: Subdomain,
    globs: readonly Glob[],
    byStiffness: boolean,
  ) {
    const stiffness = subdomain.onInterface(subdomain.diagonal).map(Math.abs);
    const weights = byStiffness ? stiffness : stiffness.map(() => 1);
    // With these weights, the equation of a prescribed value is solved exactly.
    for (const { kind, unknowns } of globs)
      if (kind === 'dirichlet') put(weights, unknowns, pick(stiffness, unknowns));
    this.#diagonal = subdomain.sharing.fractionsOf(weights);
  }

  /** Collective. On each of these globs, D_i becomes (sum of S_j)^-1 S_i (Dohrmann and Widlund, 2013). */
  makeDeluxe(globs: readonly Glob[], minors: readonly Dense[]): void {
    const { comm, indices } = this.subdomain;
    const sums = sumOverHolders(
      this.subdomain,
      globs,
      minors.map(({ values }) => values),
    );
    this.#blocks = comm.agree(() =>
      globs.map(({ unknowns, kind }, g) => {
        const inverse = minors[g].with(sums[g]).inverse();
        if (inverse) return { unknowns, D: inverse.times(minors[g]) };
        const index = this.subdomain.onInterface(indices)[unknowns[0]];
        throw new ResolventError(
          'PC_FAILED',
          `Deluxe scaling is singular on the ${kind} of unknown ${index}.`,
        );
      }),
    );
  }

  /** D_i^T g: this subdomain's part of a load that all its holders know, in a new array. Not collective. */
  distribute(g: Float64Array): Float64Array {
    return this.#weigh(g, true);
  }

  /** Collective. The sum of D_i w_i, in a new array. */
  average(w: Float64Array): Float64Array {
    return this.subdomain.sharing.sum(this.#weigh(w, false));
  }

  #weigh(values: Float64Array, transpose: boolean): Float64Array {
    const diagonal = this.#diagonal;
    const weighed = new Float64Array(values.length);
    for (let k = 0; k < values.length; k++) weighed[k] = diagonal[k] * values[k];
    for (const { unknowns, D } of this.#blocks)
      put(weighed, unknowns, D.apply(pick(values, unknowns), transpose));
    return weighed;
  }
}
