import { ResolventError, showValue } from '@resolvent/registry';
import type { SolveWatch } from '../context/watchers.js';
import { DIFFERENCE_STEP } from '../differences/kinds.js';
import type { Workspace } from '../ksp/workspace.js';
import type { Mat } from '../mat/mat.js';
import { print } from '../reporting.js';
import type { Vec } from '../vec/vec.js';
import type { Configuration } from './configuration.js';
import type { Linearization } from './jacobian.js';
import type { SNESMethod } from './kind.js';
import type { LineSearch } from './line-search.js';
import { Line } from './line.js';
import type { Linearizer, LinearSolveSettings } from './linear.js';
import type { SNESCommonSettings } from './options.js';
import { Point, type Equation } from './point.js';
import { hasFailed, SolveFailure, type SNESCounts, type SNESReason } from './result.js';
import type { SNES } from './snes.js';
import { hasTolerance, judge, nonFiniteFailure } from './stopping.js';
import type { NonlinearSystem } from './system.js';

export interface RunParts {
  readonly snes: SNES;
  readonly configuration: Configuration;
  readonly method: SNESMethod;
  readonly linearizer: Linearizer;
  readonly lineSearch: LineSearch | undefined;
  readonly workspace: Workspace;
  readonly rhs: Vec | undefined;
  readonly watch: Required<SolveWatch> | undefined;
}

/** Where ||J^T F|| is this fraction of ||F||, and no step helps, ||F|| has a minimum. */
const FLAT = 1e-4;

/**
 * One solve, as its method sees it. Everything is collective. What fails ends the solve by throwing a
 * `SolveFailure`, so a method has nothing to check.
 */
export class SNESRun {
  readonly snes: SNES;
  readonly settings: SNESCommonSettings;
  readonly rhs: Vec | undefined;
  readonly history: number[] = [];
  readonly counts: SNESCounts = { linearIterations: 0, residualEvaluations: 0, jacobianEvaluations: 0 };
  /** The iterations that are complete. */
  iteration = 0;
  /** The length of the last step, where the method gives it. */
  stepNorm: number | undefined;
  /** The iterate. Its x is the caller's vector. */
  current!: Point;
  /** The function that is solved for and tested. */
  readonly equation: Equation;

  readonly #parts: RunParts;
  /** An inner solver with no tolerance and no monitor has no use for norms. */
  readonly #measures: boolean;
  /** Why x - M(x) was NaN, when it was last evaluated. */
  #innerFailure: SolveFailure | undefined;

  constructor(parts: RunParts) {
    const { snes, configuration, method, lineSearch, rhs } = (this.#parts = parts);
    this.snes = snes;
    this.rhs = rhs;
    this.settings = configuration.common;
    this.#measures =
      !lineSearch?.method.withoutNorms &&
      (snes.depth === 0 || configuration.monitors.length > 0 || hasTolerance(this.settings));

    const plain = this.equationOf(snes.system, rhs);
    const reformulated = (x: Vec, f: Vec): void => {
      plain.evaluate(x, f);
      method.reformulate?.(x, f);
    };
    if (configuration.isPreconditioned)
      this.equation = { ...plain, isPlain: false, evaluate: (x, f) => this.#preconditionedResidual(x, f) };
    else if (method.reformulate || method.project)
      this.equation = {
        ...plain,
        isPlain: false,
        evaluate: reformulated,
        project: method.project?.bind(method),
      };
    else this.equation = plain;
  }

  /** A work vector, with any entries. One taken inside a step of `iterate` is lent for that step alone. */
  vector(like: Vec = this.current.x): Vec {
    return this.#parts.workspace.take(like);
  }

  /** Runs `work`, and then takes back the vectors and points that it took. */
  lend<Value>(work: () => Value): Value {
    return this.#parts.workspace.lend(work);
  }

  /** A work point of the same equation as another, or of `equation`. Its x has any entries. */
  point(like: Point | Vec = this.current, equation = (like as Point).equation): Point {
    const model = like instanceof Point ? like.x : like;
    return new Point(equation, this.vector(model), this.vector(model));
  }

  /** F(x) - rhs on any system, such as a coarser level's. Evaluations on the solver's own are counted. */
  equationOf(system: NonlinearSystem, rhs: Vec | undefined): Equation {
    const evaluate = (x: Vec, f: Vec): void => {
      if (system === this.snes.system) this.counts.residualEvaluations++;
      system.residual(x, f);
      if (rhs) f.axpy(-1, rhs);
    };
    return { system, rhs, evaluate, isPlain: true };
  }

  /**
   * Calls `step` until there is a reason to stop. It moves `current`, and returns the length of its step before any
   * damping if a short one shows convergence.
   */
  iterate(step: (() => number | undefined) | (() => void)): SNESReason {
    for (let reason = this.#test(); ; reason = this.#test()) {
      if (reason) return reason;
      const length = this.lend<unknown>(step);
      this.stepNorm = typeof length === 'number' ? length : undefined;
      this.#assertFinite(this.current);
      this.iteration++;
    }
  }

  /** Applies the nonlinear preconditioner to a point, if there is one on the right. Returns whether there is. */
  precondition(point: Point = this.current): boolean {
    if (this.#parts.configuration.npcSide !== 'right') return false;
    this.improve(this.snes.npc as SNES, point);
    return true;
  }

  /** What takes the place of the residual as a direction: x - M(x) with a preconditioner on the left, or else f. */
  direction(into: Vec): Vec {
    const { npcSide, isPreconditioned } = this.#parts.configuration;
    if (npcSide !== 'left' || isPreconditioned) return into.copyFrom(this.current.f);
    const image = this.point().copyFrom(this.current);
    this.improve(this.snes.npc as SNES, image);
    return into.waxpy(-1, image.x, this.current.x);
  }

  /** Runs an inner solver from a point, for that point's right-hand side, and takes on its failure. */
  improve(inner: SNES, point: Point): void {
    const result = inner.solveFrom(point);
    if (!hasFailed(result)) return;
    // What the user's function did is the cause at any depth.
    const isPassedOn = /_(DOMAIN|NAN)$/.test(result.reason);
    throw new SolveFailure(isPassedOn ? result.reason : 'DIVERGED_INNER', result.message);
  }

  /** Makes the Jacobian that of `current`, as far as the lags allow. */
  linearize(): Linearization {
    return this.#parts.linearizer.linearize(this, this.#parts.configuration.isPreconditioned);
  }

  /** Solves J y = b with the KSP. */
  solveLinear(b: Vec, y: Vec, settings: LinearSolveSettings = {}): Vec {
    this.#parts.linearizer.solve(this, b, y, settings);
    return y;
  }

  /** Moves a point to x - t y, with the t that the line search finds. Returns the length of y. */
  search(y: Vec, jacobian?: Mat, point: Point = this.current): number | undefined {
    const { lineSearch } = this.#parts;
    if (!lineSearch)
      throw new ResolventError(
        'INVALID_PLUGIN',
        `SNES type ${this.snes.type} has no "lineSearch" in its defaults.`,
      );
    const line = new Line(this, lineSearch, point, y, jacobian);
    const next = this.snes.context.log.time('SNESLineSearch', () => line.search());
    if (next) {
      this.moveTo(next, point);
      return this.#measures ? line.length : undefined;
    }
    if (line.lastTrial && !Number.isFinite(line.lastTrial.norm)) throw this.#whyNotFinite(line.lastTrial);
    return this.giveUp(
      line.length,
      this.#isAtMinimum(point, jacobian) ? 'DIVERGED_LOCAL_MIN' : 'DIVERGED_LINE_SEARCH',
    );
  }

  /** Moves a point to the place of another, unless the residual there is not finite. */
  moveTo(next: Point, point: Point = this.current): void {
    this.#assertFinite(next);
    point.copyFrom(next);
  }

  /** Prints a line of a method's own monitor, if its setting asks for that. */
  report(target: boolean | string | undefined, line: () => string): void {
    if (target) print(this.snes, target, `    ${line()}`);
  }

  /** Whether a step of this length is short enough to end the solve. */
  isNegligible(stepNorm: number, { x }: Point = this.current): boolean {
    // An inner solver is often handed a point that solves its problem but for rounding.
    const stol = Math.max(this.settings.stol, this.snes.depth > 0 ? DIFFERENCE_STEP : 0);
    return stepNorm <= stol * x.norm();
  }

  /** Ends the solve after a step of this length has brought no decrease: for `reason`, unless it was negligible. */
  giveUp(stepNorm: number, reason: SNESReason): never {
    this.stepNorm = stepNorm;
    throw new SolveFailure(this.isNegligible(stepNorm) ? 'CONVERGED_SNORM_RELATIVE' : reason);
  }

  #test(): SNESReason | undefined {
    const { snes, settings, iteration, current, history } = this;
    let reason: SNESReason | undefined;
    if (this.#measures) {
      this.#assertFinite(current);
      const { x, f, norm } = current;
      const progress = { snes, iteration, residualNorm: norm, stepNorm: this.stepNorm, x, f };
      history.push(norm);
      for (const monitor of this.#parts.configuration.monitors) monitor(progress);
      if (settings.convergenceTest !== 'skip')
        reason = judge(settings, progress, history[0], this.counts.residualEvaluations);
      if (settings.stoppingRule) reason = checkedReason(settings.stoppingRule(progress, reason), snes);
    }
    const { watch } = this.#parts;
    watch?.step({ count: iteration, residualNorm: history.at(-1) });
    if (!reason && watch?.stops()) return 'DIVERGED_USER';
    if (reason || iteration < settings.maxIt) return reason;
    return this.#measures && settings.convergenceTest !== 'skip' ? 'DIVERGED_MAX_IT' : 'CONVERGED_ITS';
  }

  #assertFinite(point: Point): void {
    if (this.#measures && !Number.isFinite(point.norm)) throw this.#whyNotFinite(point);
  }

  #whyNotFinite(point: Point): SolveFailure {
    return this.#innerFailure ?? nonFiniteFailure(point);
  }

  #isAtMinimum({ f, norm }: Point, jacobian: Mat | undefined): boolean {
    if (!jacobian?.has('multTranspose')) return false;
    const gradient = this.vector(f);
    jacobian.multTranspose(f, gradient);
    return gradient.norm() < FLAT * norm;
  }

  /** f = x - M(x). Where M fails it is NaN, so that a line search steps back. */
  #preconditionedResidual(x: Vec, f: Vec): void {
    this.counts.residualEvaluations++;
    this.#innerFailure = undefined;
    this.lend(() => {
      const image = this.point(x, this.equationOf(this.snes.system, this.rhs));
      image.x.copyFrom(x);
      try {
        this.improve(this.snes.npc as SNES, image);
        f.waxpy(-1, image.x, x);
      } catch (error) {
        if (!(error instanceof SolveFailure)) throw error;
        this.#innerFailure = error;
        this.snes.context.log.allowNaN();
        f.fill(NaN);
      }
    });
  }
}

export function checkedReason<Reason extends SNESReason | undefined>(reason: Reason, { type }: SNES): Reason {
  if (reason === undefined || /^(CON|DI)VERGED_/.test(reason)) return reason;
  throw new ResolventError(
    'INVALID_PLUGIN',
    `SNES type ${type}, or its stopping rule, gave ${showValue(reason)} in place of a reason to stop.`,
  );
}
