import { isWhollyPrimal, type ConstrainedGlob } from '../bddc/constraints.js';
import type { Substructures } from '../bddc/substructures.js';
import { projectOut } from '../support/dense.js';
import { pick, put } from '../support/lists.js';

/** The multipliers that tie this rank's copy of a glob to that of one lower rank. */
interface Tie {
  readonly glob: ConstrainedGlob;
  /** The places of the two ranks among the glob's holders. */
  readonly own: number;
  readonly other: number;
  /** The place of its first multiplier. */
  readonly first: number;
}

/**
 * B, which gives the jumps of a function across the interface, and B_D, its scaled companion. Each copy of an unknown is
 * tied to that of its lowest holder, or if `isRedundant` to every other. The higher rank of a pair keeps the multiplier.
 * Its methods are collective.
 */
export class Jumps {
  /** The multipliers on this rank. */
  readonly count: number = 0;
  readonly #ties: Tie[] = [];

  constructor(
    private readonly parts: Substructures,
    private readonly isRedundant: boolean,
  ) {
    for (const glob of parts.constraints.globs) {
      const own = glob.holders.indexOf(parts.subdomain.comm.rank);
      const partners = isWhollyPrimal(glob) ? 0 : isRedundant ? own : Math.min(own, 1);
      for (let other = 0; other < partners; other++, this.count += glob.unknowns.length)
        this.#ties.push({ glob, own, other, first: this.count });
    }
  }

  /** lambda = B w, for a w whose primal values are continuous. Returns lambda. */
  apply(w: Float64Array, lambda: Float64Array): Float64Array {
    const { sharing } = this.parts.subdomain;
    const copies = sharing.copiesOf(w);
    for (const { glob, other, first } of this.#ties) {
      const jumps = lambda.subarray(first, first + glob.unknowns.length);
      glob.unknowns.forEach((k, n) => (jumps[n] = w[k] - copies[sharing.firstCopy[k] + other]));
      // Rounding leaves jumps in the primal values, which no multiplier could undo.
      projectOut(glob.weights, jumps);
    }
    return lambda;
  }

  /** B^T lambda, in a new array. */
  applyTranspose(lambda: Float64Array): Float64Array {
    const { sharing } = this.parts.subdomain;
    const forces = new Float64Array(sharing.firstCopy[sharing.size]);
    for (const { glob, own, other, first } of this.#ties) {
      glob.unknowns.forEach((k, n) => {
        forces[sharing.firstCopy[k] + own] += lambda[first + n];
        forces[sharing.firstCopy[k] + other] -= lambda[first + n];
      });
    }
    const f = new Float64Array(sharing.size);
    sharing.collect(forces, f);
    return f;
  }

  /**
   * B_D^T lambda = (I - E_D) w, where w has the jumps lambda, and E_D averages. So B_D^T B + E_D = I for any scaling,
   * which is why FETI-DP and BDDC share their spectrum (Mandel, Dohrmann and Tezaur, 2005).
   */
  applyScaledTranspose(lambda: Float64Array): Float64Array {
    const w = this.#withJumps(lambda);
    const average = this.parts.scaling.average(w);
    return w.map((value, k) => value - average[k]);
  }

  /** lambda = B_D f */
  applyScaled(f: Float64Array, lambda: Float64Array): void {
    const { subdomain, scaling } = this.parts;
    const share = scaling.distribute(subdomain.sharing.sum(f.slice()));
    const balanced = f.map((value, k) => value - share[k]);
    if (this.isRedundant) return void this.apply(this.#overHolders(balanced), lambda);
    for (const { glob, first } of this.#ties) {
      lambda.set(pick(balanced, glob.unknowns), first);
      projectOut(glob.weights, lambda.subarray(first, first + glob.unknowns.length));
    }
  }

  /** A right inverse of B. Of redundant multipliers, B^T B is the number of holders times a projection. */
  #withJumps(lambda: Float64Array): Float64Array {
    if (this.isRedundant) return this.#overHolders(this.applyTranspose(lambda));
    const w = new Float64Array(this.parts.subdomain.sharing.size);
    for (const { glob, first } of this.#ties) put(w, glob.unknowns, lambda.subarray(first));
    return w;
  }

  #overHolders(values: Float64Array): Float64Array {
    const { holders } = this.parts.subdomain.sharing;
    return values.map((value, k) => value / holders[k].length);
  }
}
