import { ResolventError, type TSRun, type Vec } from '@resolvent/core';
import type { ARKTableau } from './arkimex-tableau.js';
import { difference, sum, type Coefficients } from './tableau.js';

/** What rounding may leave of dF/du' G - G, relative to the terms. */
const ROUNDING = 1e-10;

/** The stages of an additive Runge-Kutta step (Kennedy and Carpenter, Appl. Numer. Math. 44, 2003). */
export class ARKStages {
  /** The rates that are due to F, and those due to G, of which there are none without an explicit part. */
  readonly K: Vec[];
  readonly L: Vec[];
  /** K[0], L[0], K[1], L[1] and so on. */
  readonly rates: Vec[];
  /** Whether the first stage is the state itself, and has its K used. The caller then supplies that. */
  readonly needsFirstRate: boolean;
  /** Whether the last stage is the solution, so that its K is the first of the next step. */
  readonly isFirstSameAsLast: boolean;

  readonly #stages: {
    weights: Coefficients;
    diagonal: number;
    c: number;
    explicitC: number;
    needsL: boolean;
  }[];
  /** The solution is the last stage plus these, if the implicit table is stiffly accurate, or else the state plus these. */
  readonly #finish: Coefficients;
  readonly #isStifflyAccurate: boolean;
  readonly #z: Vec;

  constructor(
    private readonly run: TSRun,
    { A, explicitA, b, explicitB = b, embedded = [], dense = [] }: ARKTableau,
  ) {
    const last = b.length - 1;
    const isUsed = (j: number, rows: readonly Coefficients[]): boolean =>
      [...rows, embedded].some((row) => row[j]) || dense[j]?.some(Boolean);
    this.K = run.vectors(b.length);
    this.L = run.vectors(run.hasExplicitPart ? b.length : 0);
    this.rates = this.K.flatMap((k, i) => (run.hasExplicitPart ? [k, this.L[i]] : [k]));
    this.#z = run.vector();
    this.#stages = A.map((row, i) => ({
      weights: this.weigh(row.slice(0, i), explicitA[i]),
      diagonal: row[i] ?? 0,
      c: sum(row),
      explicitC: sum(explicitA[i]),
      needsL: run.hasExplicitPart && isUsed(i, [...explicitA, explicitB]),
    }));
    this.#isStifflyAccurate = !difference(b, A[last]).some(Boolean);
    this.#finish = this.#isStifflyAccurate
      ? this.weigh(difference(b, A[last]), difference(explicitB, explicitA[last]))
      : this.weigh(b, explicitB);
    this.needsFirstRate = !A[0][0] && isUsed(0, [...A, b]);
    this.isFirstSameAsLast = this.needsFirstRate && this.#isStifflyAccurate && !this.#finish.some(Boolean);
  }

  /** Weights for `rates`, from those for K and those for L. */
  weigh(forK: Coefficients, forL: Coefficients = forK): Coefficients {
    return this.run.hasExplicitPart ? forK.flatMap((weight, j) => [weight, forL[j]]) : forK;
  }

  /** A step of h from u into y. Each solve starts from the stage before, unless `guess` writes something better. */
  solve(u: Vec, h: number, y: Vec, guess?: (c: number, y: Vec) => void): void {
    const { run, K, rates } = this;
    const { t } = run;
    for (let i = 0; i < K.length; i++) {
      const { weights, diagonal, c, explicitC, needsL } = this.#stages[i];
      if (diagonal === 0) {
        run.combine(y, u, h, weights, rates);
        if (i > 0) run.rate(t + c * h, y, K[i], 'implicit');
      } else {
        const origin = i === 0 ? u : run.combine(this.#z, u, h, weights, rates);
        const shift = 1 / (diagonal * h);
        if (guess) guess(c, y);
        else if (i === 0) y.copyFrom(u);
        run.solveStage({ time: t + c * h, shift, origin }, y);
        run.combine(K[i], undefined, shift, [1, -1], [y, origin]);
      }
      if (needsL) this.#explicitRate(t + explicitC * h, y, this.L[i]);
    }
    run.combine(y, this.#isStifflyAccurate ? y : u, h, this.#finish, rates);
  }

  /** What G adds to the rate: with a mass matrix M, that is the solution of M L = G. */
  #explicitRate(time: number, y: Vec, L: Vec): void {
    const { run } = this;
    if (run.equationType === 'implicit')
      return void run.rate(time, y, L).axpy(-1, run.rate(time, y, this.#z, 'implicit'));
    run.rhs(time, y, L);
    if (run.equationType === 'dae') this.#assertIsRate(time, y, L);
  }

  /** A singular M cannot be solved with, so G must be its own rate. */
  #assertIsRate(time: number, y: Vec, G: Vec): void {
    const { run } = this;
    using moving = run.residual(time, y, G, y.duplicate());
    const atRest = run.residual(time, y, undefined, this.#z);
    const size = atRest.norm('infinity') + G.norm('infinity');
    if (moving.axpbypcz(-1, atRest, -1, G, 1).norm('infinity') > ROUNDING * size)
      throw new ResolventError(
        'UNSUPPORTED',
        `In a DAE, arkimex can take G explicitly only in equations of the form u' + ... = G. ` +
          `Use rosw, eimex or -${run.ts.prefix}ts_arkimex_fully_implicit.`,
      );
  }
}
