import { ResolventError, type TSRun, type Vec } from '@resolvent/core';
import type { TransformedStage, TransformedTableau } from './rosw-tableau.js';

/** A shift so large, in units of 1 / h, that the Jacobian is shift dF/du' to rounding. */
const OVERWHELMING = 2 ** 80;

export interface RosenbrockSettings {
  readonly recomputeJacobian: boolean;
  readonly timeDerivative: boolean;
}

/** The stages of a Rosenbrock step: one residual and one linear solve each. */
export class RosenbrockStages {
  /** The unknowns with their signs reversed, as a solve with the residual F - G gives them. */
  readonly V: Vec[];
  /** The residual of each stage. They are one vector, unless an explicit stage needs them. */
  readonly #residuals: Vec[];
  readonly #rate: Vec;
  /** dF/dt, if that is taken. */
  readonly #drift: Vec[];

  constructor(
    private readonly run: TSRun,
    private readonly tableau: TransformedTableau,
    private readonly settings: RosenbrockSettings,
  ) {
    const { stages } = tableau;
    const residuals = run.vectors(stages.some(({ product }) => product.length > 0) ? stages.length : 1);
    this.#residuals = stages.map((_, i) => residuals[i] ?? residuals[0]);
    this.V = run.vectors(stages.length);
    this.#rate = run.vector();
    this.#drift = run.vectors(Number(settings.timeDerivative));
  }

  /** A step of h from u into y. */
  solve(u: Vec, h: number, y: Vec): void {
    const { run, V } = this;
    const { stages, b } = this.tableau;
    const { recomputeJacobian, timeDerivative } = this.settings;
    const { t } = run;
    if (timeDerivative) this.#differentiate(u, h);
    /** The gamma of the Jacobian that is set up. */
    let factored = 0;
    for (let i = 0; i < stages.length; i++) {
      const { c, gamma, gammaSum, state, rate } = stages[i];
      const time = t + c * h;
      const stage = i === 0 ? u : run.combine(y, u, -1, state, V);
      const known = i === 0 ? undefined : run.combine(this.#rate, undefined, -1 / h, rate, V);
      const residual = run.residual(time, stage, known, this.#residuals[i]);
      if (run.hasExplicitPart) residual.axpy(-1, run.rhs(time, stage, this.#rate));
      if (timeDerivative) residual.axpy(gammaSum * h, this.#drift[0]);
      if (gamma === 0) this.#explicitStage(stages[i], residual, u, h, V[i]);
      else {
        if (recomputeJacobian) run.linearize({ time, u: stage, shift: 1 / (gamma * h) });
        else if (gamma !== factored) run.linearize({ time: t, u, shift: 1 / (gamma * h) });
        run.solveLinear(residual, V[i]);
      }
      factored = gamma;
    }
    run.combine(y, u, -1, b, V);
  }

  /** Whether F at u differs between the ends of the step. It overwrites `work`. */
  dependsOnTime(u: Vec, h: number, work: Vec): boolean {
    const { run } = this;
    run.residual(run.t + h, u, undefined, work);
    return work.axpy(-1, run.residual(run.t, u, undefined, this.#rate)).norm() > 0;
  }

  /** M K = h f + h J sum product[j] U[j], where each J U[j] follows from the equation that U[j] has solved. */
  #explicitStage({ product }: TransformedStage, residual: Vec, u: Vec, h: number, into: Vec): void {
    const { run } = this;
    if (run.equationType === 'dae')
      throw new ResolventError(
        'UNSUPPORTED',
        'This rosw scheme has an explicit stage, so it cannot solve a DAE. Use another, such as ra34pw2 or rodas3.',
      );
    run.combine(residual, residual, -1, product, this.#residuals);
    if (run.equationType === 'explicit') into.scale(h, residual);
    else {
      run.linearize({ time: run.t, u, shift: OVERWHELMING / h });
      run.solveLinear(residual.scale(OVERWHELMING), into);
    }
    const weights = product.map((weight, j) => weight && weight / this.tableau.stages[j].gamma);
    run.combine(into, into, 1, weights, this.V);
  }

  /** By a difference that stays inside the step, and balances rounding against truncation. */
  #differentiate(u: Vec, h: number): void {
    const { run } = this;
    const { t } = run;
    const later = t + h * Math.sqrt(Number.EPSILON * Math.max(Math.abs(t / h), 1));
    const drift = run.residual(later, u, undefined, this.#drift[0]);
    drift.axpy(-1, run.residual(t, u, undefined, this.#rate)).scale(later === t ? 0 : 1 / (later - t));
  }
}
