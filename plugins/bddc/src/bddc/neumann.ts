import { codeOf, messageOf, ResolventError, type Mat, type Vec } from '@resolvent/core';
import { Dense, orthonormalBasis } from '../support/dense.js';
import { pick, put } from '../support/lists.js';
import { galerkinProduct, localMat, localVec } from '../support/sparse.js';
import { basisWithout } from './change-of-basis.js';
import { Constraints, isWhollyPrimal, type ConstrainedGlob } from './constraints.js';
import type { LocalSolver } from './local-solver.js';
import type { BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

const TOO_FEW_CONSTRAINTS =
  'Its constraints may leave it free to move: attach a near null space, or add -pc_bddc_use_faces or "primalVertices".';

/**
 * A subdomain's Neumann problem under its constraints (Dohrmann, 2003). Those of vertices, and others by choice, are
 * eliminated: P is the inverse of A on the functions that satisfy them. The rest have Lagrange multipliers. Nothing here
 * is collective.
 */
export class NeumannProblem implements Disposable {
  /** On the interface: for each primal value, the function of least energy in which that is 1 and the others are 0. */
  readonly Phi: Dense;
  /** The same for the transpose of A. */
  readonly Psi: Dense;
  /** Psi^T A Phi: this subdomain's term of the coarse matrix. */
  readonly coarseMatrix: Dense;
  readonly #eliminated: ReadonlySet<ConstrainedGlob>;
  readonly #T: Mat;
  readonly #whole: Vec;
  readonly #coordinates: Vec;

  constructor(
    private readonly subdomain: Subdomain,
    private readonly constraints: Constraints,
    private readonly solver: LocalSolver,
    private readonly modes: readonly Float64Array[],
    private readonly settings: BddcSettings,
  ) {
    const { context, size, sharing, isSymmetric } = subdomain;
    ({ eliminated: this.#eliminated, T: this.#T } = this.#eliminateEnough());
    this.#whole = localVec(context, size);
    this.#coordinates = localVec(context, this.#T.columnCount);

    using A = localMat(context, subdomain.A);
    const Phi = this.#coarseBasis(A, false);
    const Psi = (settings.symmetric ?? isSymmetric) ? Phi : this.#coarseBasis(A, true);
    const images = Phi.columns.map((column) => this.#product(A, column, false));
    this.coarseMatrix = Psi.times(Dense.ofColumns(context.execution, size, images), true);
    if (isSymmetric) this.coarseMatrix.symmetrize();
    const trace = ({ columns }: Dense): Dense =>
      Dense.ofColumns(
        context.execution,
        sharing.size,
        columns.map((column) => subdomain.onInterface(column)),
      );
    this.Phi = trace(Phi);
    this.Psi = Psi === Phi ? this.Phi : trace(Psi);
  }

  /**
   * The response to a load on the interface, among the functions whose primal values are zero, in a new array. Taking
   * Phi C P f from P f has the effect of the multipliers.
   */
  solve(f: Float64Array, transpose: boolean): Float64Array {
    const { subdomain, constraints, Phi } = this;
    const load = new Float64Array(subdomain.size);
    subdomain.onInterface(load).set(f);
    if (transpose) constraints.addTransposed(-1, Phi.apply(f, true), subdomain.onInterface(load));
    const w = subdomain.onInterface(this.#applyP(load, transpose)).slice();
    return transpose ? w : Phi.multAdd(-1, constraints.apply(w), w);
  }

  [Symbol.dispose](): void {
    for (const owned of [this.#T, this.#whole, this.#coordinates]) owned.dispose();
  }

  /** Multipliers need A to be invertible without them. Where the vertices do not see to that, all are eliminated. */
  #eliminateEnough(): { eliminated: ReadonlySet<ConstrainedGlob>; T: Mat } {
    const { useChangeOfBasis, useChangeOnFaces } = this.settings;
    const all = this.constraints.globs.filter(({ weights }) => weights.length > 0);
    const chosen = all.filter(
      (glob) => isWhollyPrimal(glob) || (glob.kind === 'edge' ? useChangeOfBasis : useChangeOnFaces),
    );
    for (let globs = this.#holdsModes(chosen) ? chosen : all; ; globs = all) {
      try {
        return { eliminated: new Set(globs), T: this.#eliminate(globs) };
      } catch (error) {
        if (codeOf(error) !== 'PC_FAILED') throw error;
        if (globs.length < all.length) continue;
        throw new ResolventError('PC_FAILED', `${messageOf(error)} ${TOO_FEW_CONSTRAINTS}`);
      }
    }
  }

  /** Whether the primal values of some globs tell all the modes apart, as far as this subdomain can. */
  #holdsModes(globs: readonly ConstrainedGlob[]): boolean {
    const C = new Constraints(globs);
    const modes = orthonormalBasis(this.modes);
    return (
      orthonormalBasis(modes.map((mode) => C.apply(this.subdomain.onInterface(mode)))).length === modes.length
    );
  }

  /** Sets the solver up for T^T A T, and returns T. */
  #eliminate(globs: readonly ConstrainedGlob[]): Mat {
    const { subdomain } = this;
    const { context, A, indices } = subdomain;
    const { T, free } = basisWithout(subdomain, globs);
    const C = new Constraints(globs);
    const modes = this.modes.map((mode) => {
      const dual = mode.slice();
      C.addTransposed(-1, C.apply(subdomain.onInterface(mode)), subdomain.onInterface(dual));
      return pick(dual, free);
    });
    const corrects = this.settings.neumannApproximate;
    this.solver.setUp(subdomain, {
      A: galerkinProduct(context, A, T),
      indices: pick(indices, free),
      modes,
      corrects,
    });
    return localMat(context, T);
  }

  /** P f = T (T^T A T)^-1 T^T f, in place. */
  #applyP(f: Float64Array, transpose: boolean): Float64Array {
    const { array } = this.#coordinates;
    this.#whole.array.set(f);
    this.#T.multTranspose(this.#whole, this.#coordinates);
    this.solver.solve(array, array, transpose);
    this.#T.mult(this.#coordinates, this.#whole);
    f.set(this.#whole.array);
    return f;
  }

  #product(A: Mat, u: Float64Array, transpose: boolean): Float64Array {
    using x = localVec(A.context, u);
    A[transpose ? 'multTranspose' : 'mult'](x, this.#whole);
    return this.#whole.array.slice();
  }

  /**
   * For each row c of C, a function is made that has the least energy for its primal values: c - P A c if c is eliminated,
   * and P c if not. With U for all of them, U (C U)^-1 has the primal values that are wanted.
   */
  #coarseBasis(A: Mat, transpose: boolean): Dense {
    const { subdomain, constraints } = this;
    const { context, size, comm } = subdomain;
    const columns = constraints.rows.map(({ glob, weights }) => {
      const c = new Float64Array(size);
      put(subdomain.onInterface(c), glob.unknowns, weights);
      if (!this.#eliminated.has(glob)) return this.#applyP(c, transpose);
      return this.#applyP(this.#product(A, c, transpose), transpose).map((value, k) => c[k] - value);
    });
    const primalValues = columns.map((column) => constraints.apply(subdomain.onInterface(column)));
    const inverse = Dense.ofColumns(context.execution, constraints.count, primalValues).inverse();
    if (inverse) return Dense.ofColumns(context.execution, size, columns).times(inverse);
    throw new ResolventError(
      'PC_FAILED',
      `Subdomain ${comm.rank} has no coarse basis. ${TOO_FEW_CONSTRAINTS}`,
    );
  }
}
