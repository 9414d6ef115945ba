import { ResolventError } from '@resolvent/registry';
import type { Mat } from '../mat/mat.js';
import { print } from '../reporting.js';
import type { Vec } from '../vec/vec.js';
import type { Configuration } from './configuration.js';
import { equationTypeOf, type EquationType } from './form.js';
import { RunState } from './run-state.js';
import type { RHSCallback } from './problem.js';
import type { LinearizationPoint, Stage } from './stage.js';
import type { StageSolver } from './stage-solver.js';
import type { TimeSystem } from './system.js';
import type { TS } from './ts.js';

export interface RunParts {
  readonly ts: TS;
  readonly configuration: Configuration;
  readonly system: TimeSystem;
  /** It is made on first use. */
  readonly solver: () => StageSolver;
}

/**
 * One run, as its method, its controller and its observers see it. The method's implicit part R is F - G, or F alone if
 * it is an IMEX method. Everything is collective. A failed solve ends the attempt by throwing a `StepFailure`, and a
 * domain error gives NaN, so a method has nothing to check.
 */
export class TSRun extends RunState {
  /** Whether there is a G that the method must take explicitly. */
  readonly hasExplicitPart: boolean;
  readonly #solver: () => StageSolver;
  #equationType: EquationType | undefined;
  #zero: Vec | undefined;
  #work: Vec | undefined;

  constructor({ ts, configuration, system, solver }: RunParts, u: Vec, velocity: Vec | undefined) {
    super(ts, configuration, system, u, velocity);
    this.#solver = solver;
    this.#equationType = configuration.common.equationType;
    this.hasExplicitPart = configuration.isImex && system.hasRhs;
  }

  /** Whether dF/du' is the identity, another regular matrix, or singular. */
  get equationType(): EquationType {
    const { maxTime = Infinity * this.direction } = this.settings;
    return (this.#equationType ??= equationTypeOf(
      this.system,
      this.t,
      this.start,
      this.direction * Math.min(Math.abs(this.dt), Math.abs(maxTime - this.t)),
    ));
  }

  /** A vector of zeros, which must stay so. */
  get zero(): Vec {
    return (this.#zero ??= this.vector());
  }

  /** g = G(t, u) */
  rhs(t: number, u: Vec, g: Vec): Vec {
    this.system.moveTo(this.inside(t), u).rhs(g);
    return g;
  }

  /** f = R(t, u, u'). By default u' = 0. */
  residual(t: number, u: Vec, rate: Vec = this.zero, f: Vec, acceleration?: Vec): Vec {
    const { system } = this;
    system.kernels.fill(f.array, 0);
    system.moveTo(this.inside(t), u, rate, acceleration).residual(f.array, !this.hasExplicitPart);
    return f;
  }

  /** Has a callback like `rhs`, such as that of a split, write into an array of any length. */
  evaluate(callback: RHSCallback, t: number, u: Vec, into: Float64Array): void {
    this.system.moveTo(this.inside(t), u).call(callback, into);
  }

  /** The u' for which F = G or, with `implicit`, for which R = 0. With a mass matrix that takes a solve. */
  rate(t: number, u: Vec, rate: Vec, part: 'whole' | 'implicit' = 'whole'): Vec {
    const { system } = this;
    const { residual, mass } = system.problem;
    const takesRhs = system.hasRhs && (part === 'whole' || !this.hasExplicitPart);
    if (!residual && !mass) return takesRhs ? this.rhs(t, u, rate) : rate.fill(0);
    if (this.equationType !== 'explicit') return this.#derivative(t, [u], rate, takesRhs);
    const { array } = rate;
    system.kernels.fill(array, 0);
    system.moveTo(this.inside(t), u, this.zero).residual(array, takesRhs);
    system.kernels.scale(array, -1, array);
    return rate;
  }

  /** In a problem of second order, the u'' for which F = G. */
  acceleration(t: number, u: Vec, rate: Vec, acceleration: Vec): Vec {
    return this.#derivative(t, [u, rate], acceleration, this.system.hasRhs);
  }

  /** Solves for a stage, from the guess in y. */
  solveStage(stage: Stage, y: Vec): Vec {
    const solver = this.#solver();
    solver.equation.setStage(this.inside(stage.time), stage);
    solver.solve(y, stage.rhs);
    return y;
  }

  /** Takes J = shift dR/du' + dR/du for the linear solves that follow, until the next solve of another kind. */
  linearize(point: LinearizationPoint): void {
    const solver = this.#solver();
    solver.equation.setPoint(this.inside(point.time), point);
    solver.linearize(point.u);
  }

  /** Solves J x = b, or J^T x = b. */
  solveLinear(b: Vec, x: Vec, { transpose = false } = {}): Vec {
    this.#solver().solveLinear(b, x, transpose);
    return x;
  }

  /** Like `linearize`, but gives J for products. It holds as long as the linear solves do, and is never the light path's. */
  jacobian(point: LinearizationPoint): Mat {
    const solver = this.#solver();
    solver.equation.setPoint(this.inside(point.time), point);
    return solver.jacobian(point.u);
  }

  /** Prints a line of a method's own monitor, if its setting asks for that. */
  report(target: boolean | string | undefined, line: () => string): void {
    if (target) print(this.ts, target, line());
  }

  #derivative(t: number, lower: readonly Vec[], derivative: Vec, takesRhs: boolean): Vec {
    if (this.equationType === 'dae')
      throw new ResolventError(
        'UNSUPPORTED',
        `TS type ${this.ts.type} needs u', which these equations do not determine: they are a DAE. ` +
          'Use an implicit method, such as beuler or bdf.',
      );
    const rhs = takesRhs ? this.rhs(t, lower[0], (this.#work ??= this.vector())) : undefined;
    this.#solver().solveForDerivative(this.inside(t), lower, derivative, rhs);
    return derivative;
  }
}
