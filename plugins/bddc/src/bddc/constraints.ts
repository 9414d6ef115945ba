import { dot, orthonormalBasis } from '../support/dense.js';
import { pick } from '../support/lists.js';
import { leads, type Glob } from './globs.js';
import { isAdaptive, type BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

/** A glob with the weights, orthonormal, of the sums over it that its holders must agree on: its primal values. */
export interface ConstrainedGlob extends Glob {
  readonly weights: readonly Float64Array[];
}

/** Whether a glob's primal values fix all its unknowns. */
export const isWhollyPrimal = ({ weights, unknowns }: ConstrainedGlob): boolean =>
  weights.length === unknowns.length;

/** The value at a vertex; on an edge or a face, the moments against modes, which lie on the interface (Dohrmann, 2003). */
export function constrain(
  glob: Glob,
  modes: readonly Float64Array[],
  settings: BddcSettings,
): ConstrainedGlob {
  const { kind, unknowns } = glob;
  const isUsed = {
    primal: true,
    dirichlet: false,
    vertex: settings.useVertices,
    edge: settings.useEdges,
    face: settings.useFaces || isAdaptive(settings),
  }[kind];
  if (!isUsed) return { ...glob, weights: [] };
  if (unknowns.length === 1) return { ...glob, weights: [Float64Array.of(1)] };
  return { ...glob, weights: orthonormalBasis(modes.map((mode) => pick(mode, unknowns))) };
}

/** C, which takes values on a subdomain's interface to its primal values. */
export class Constraints {
  /** One for each primal value. */
  readonly rows: readonly { readonly glob: ConstrainedGlob; readonly weights: Float64Array }[];

  constructor(readonly globs: readonly ConstrainedGlob[]) {
    this.rows = globs.flatMap((glob) => glob.weights.map((weights) => ({ glob, weights })));
  }

  get count(): number {
    return this.rows.length;
  }

  /** C u */
  apply(u: Float64Array): Float64Array {
    return Float64Array.from(this.rows, ({ glob, weights }) => dot(weights, pick(u, glob.unknowns)));
  }

  /** f += alpha C^T values. Returns f. */
  addTransposed(alpha: number, values: Float64Array, f: Float64Array): Float64Array {
    this.rows.forEach(({ glob: { unknowns }, weights }, row) => {
      for (let k = 0; k < weights.length; k++) f[unknowns[k]] += alpha * values[row] * weights[k];
    });
    return f;
  }

  /** Collective. The index of each primal value in the coarse problem, and the size of that. */
  number({ comm, sharing }: Subdomain): { indices: Float64Array; size: number } {
    // A glob has no more constraints than unknowns, so its unknowns can carry the numbers.
    const carriers = this.globs.flatMap(({ unknowns, weights }) => [...unknowns.subarray(0, weights.length)]);
    const led = carriers.filter((_, row) => leads(comm.rank, this.rows[row].glob));
    const [first] = comm.exclusiveSum(Float64Array.of(led.length));
    const numbers = new Float64Array(sharing.size);
    led.forEach((carrier, k) => (numbers[carrier] = first + k));
    return { indices: pick(sharing.sum(numbers), carriers), size: comm.sum(led.length) };
  }
}
