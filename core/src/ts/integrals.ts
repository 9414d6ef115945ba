import { showValue } from '@resolvent/registry';
import { assertCallback, invalid } from '../checks.js';
import { assertWroteInPlace } from '../vec/callback.js';
import type { Vec } from '../vec/vec.js';
import type { GradientCallback } from './adjoint/problem.js';
import type { EventEvaluation } from './events.js';
import type { Interpolant } from './interpolant.js';
import type { TSRun } from './run.js';

/** Functions of the state that are integrated along a run. They take no part in step control. */
export interface TimeIntegrals {
  readonly count: number;
  /** Writes the values of the functions, which start as zeros. u has no ghosts, and the values of all ranks are added. */
  integrands(t: number, u: Float64Array, values: Float64Array, evaluation: EventEvaluation): void;
  /** For adjoints. Without it, they take differences. */
  readonly gradient?: GradientCallback;
}

export function assertIntegrals(integrals: TimeIntegrals): void {
  assertCallback(integrals?.integrands, 'integrals.integrands', true);
  assertCallback(integrals.gradient, 'integrals.gradient');
  if (!Number.isInteger(integrals.count) || integrals.count < 1)
    invalid(`"integrals.count" must be a whole number >= 1, not ${showValue(integrals.count)}.`);
}

/** The nodes and weights of the Gauss rule of order 8, on the unit interval. */
const GAUSS = [-1, 1].flatMap((which) => {
  const offset = Math.sqrt(3 / 7 + (which * 2 * Math.sqrt(6 / 5)) / 7) / 2;
  return [0.5 - offset, 0.5 + offset].map((x) => ({ x, weight: (18 - which * Math.sqrt(30)) / 72 }));
});

/** Adds up the integrals of a run, step by step. */
export class Quadrature {
  /** They are the same on all ranks. */
  readonly totals: Float64Array;
  readonly #step: Float64Array;
  readonly #values: Float64Array;
  #u: Vec | undefined;
  readonly #velocity: Vec | undefined;

  constructor(
    private readonly run: TSRun,
    private readonly integrals: TimeIntegrals,
    private readonly interpolant: Interpolant,
  ) {
    [this.totals, this.#step, this.#values] = [0, 1, 2].map(() => new Float64Array(integrals.count));
    this.#velocity = run.velocity && run.vector();
  }

  /** Collective. Adds the first `reach` of the last step: by the method's own rule, or else from its dense output. */
  add(reach: number): void {
    const { run } = this;
    this.#step.fill(0);
    if (reach === 1 && run.method.quadrature) run.method.quadrature(this.#visit);
    else {
      for (const { x, weight } of GAUSS) {
        const u = this.interpolant.at(reach * x, (this.#u ??= run.vector()), this.#velocity);
        this.#visit(reach * x, reach * weight, u);
      }
    }
    run.u.comm.allreduce(this.#step).forEach((part, k) => (this.totals[k] += run.h * part));
  }

  readonly #visit = (x: number, weight: number, u: Vec): void => {
    const { run } = this;
    const [time, values] = [run.inside(run.t + x * run.h), this.#values.fill(0)];
    assertWroteInPlace(
      this.integrals.integrands(time, u.array, values, { u, velocity: this.#velocity }),
      values,
    );
    for (let k = 0; k < values.length; k++) this.#step[k] += weight * values[k];
  };
}
