import {
  defineTS,
  ResolventError,
  type TSMemory,
  type TSMethod,
  type TSRun,
  type Vec,
} from '@resolvent/core';
import { isWholeIn } from './memory.js';
import { extrapolatedSteps } from './extrapolation.js';
import { HIGHEST_ORDER, nordsieckScheme, taylor, type NordsieckScheme } from './glle-schemes.js';
import { derivativeWeights, lagrange, type SideStep } from './polynomial.js';
import { ConsistentStart } from './start.js';
import type { Coefficients } from './tableau.js';

/** The places in the memory: the last step or 0, the order of the next, and the steps since either has changed. */
const [STEP, ORDER, AGE] = [0, 1, 2];

/** Steps that differ by less count as equal. */
const SAME_STEP = 0.02;

interface Orders {
  readonly minOrder: number;
  readonly maxOrder: number;
  readonly startOrder: number;
}

/**
 * Diagonally implicit general linear methods in Nordsieck form, with variable step and order (Butcher, Numerical Methods
 * for Ordinary Differential Equations, section 55).
 */
class GeneralLinear implements TSMethod {
  /** The vectors are h^k u^(k) at the start of the step for k = 1 to p + 1, with the h of the step before. */
  readonly memory: TSMemory & { readonly numbers: Float64Array; readonly vectors: Vec[] };
  readonly #schemes: NordsieckScheme[];
  /** The stages, their rates times h, and room for the next vectors. */
  readonly #Y: Vec[];
  readonly #K: Vec[];
  readonly #spare: Vec[];
  readonly #start: ConsistentStart;
  readonly #startingStep: SideStep;
  /** The order of the last attempt. */
  #p: number;

  constructor(
    private readonly run: TSRun,
    private readonly orders: Orders,
    private readonly extrapolates: boolean,
  ) {
    const count = orders.maxOrder + 1;
    this.memory = {
      numbers: new Float64Array(3),
      vectors: run.vectors(count),
      accepts: (saved) => Number.isFinite(saved[STEP]) && isWholeIn(saved[ORDER], 1, orders.maxOrder),
    };
    this.#schemes = Array.from({ length: orders.maxOrder }, (_, k) => nordsieckScheme(k + 1));
    [this.#Y, this.#K, this.#spare] = [0, 1, 2].map(() => run.vectors(count));
    this.#start = new ConsistentStart(run);
    this.#startingStep = extrapolatedSteps(run, orders.startOrder + 1, () => this.#start.state);
    this.#p = orders.startOrder;
  }

  get order(): number {
    return this.#p + 1;
  }

  /** A change of step stirs up the stiff components. They have died down after p + 1 equal steps. */
  chooseStep(): number {
    const { numbers } = this.memory;
    const isHeld = this.run.ts.isAdaptive && numbers[AGE] > 0 && numbers[AGE] <= numbers[ORDER];
    return isHeld ? numbers[STEP] : this.run.dt;
  }

  step(): void {
    const { run } = this;
    const { t, h, end } = run;
    const { numbers, vectors: z } = this.memory;
    const [Y, K] = [this.#Y, this.#K];
    const { c, lambda, A, U } = this.#schemes[(this.#p = numbers[ORDER]) - 1];
    if (numbers[STEP]) this.#start.trust();
    else this.#findDerivatives();
    const u = this.#start.state;
    c.forEach((node, i) => {
      const origin = run.combine(end, run.combine(end, u, 1, this.#rescaled(U[i]), z), 1, A[i], K);
      if (this.extrapolates)
        run.combine(Y[i], u, 1, this.#rescaled(U[i].map((_, k) => taylor(node, k + 1))), z);
      else Y[i].copyFrom(Y[i - 1] ?? u);
      run.solveStage({ time: t + node * h, shift: 1 / (lambda * h), origin }, Y[i]);
      run.combine(K[i], undefined, 1 / lambda, [1, -1], [Y[i], origin]);
    });
    end.copyFrom(Y[this.#p]);
  }

  embedded(into: Vec): undefined {
    const { next, errorConstant } = this.#schemes[this.#p - 1];
    this.run.combine(into, this.run.end, errorConstant, next, this.#K);
  }

  /** The stages are as accurate as the solution. */
  interpolate(x: number, into: Vec): void {
    const weights = lagrange([0, ...this.#schemes[this.#p - 1].c], x);
    this.run.combine(into, undefined, 1, weights, [this.#start.state, ...this.#Y]);
  }

  accept(): void {
    const { run } = this;
    const { numbers, vectors: z } = this.memory;
    const [p, K, newZ] = [this.#p, this.#K, this.#spare];
    const { B, V, next } = this.#schemes[p - 1];
    B.forEach((row, k) =>
      run.combine(newZ[k], run.combine(newZ[k], undefined, 1, row, K), 1, this.#rescaled(V[k]), z),
    );
    run.combine(newZ[p], undefined, 1, next, K);
    numbers[AGE] = Math.abs(run.h / numbers[STEP] - 1) < SAME_STEP ? numbers[AGE] + 1 : 1;
    numbers[STEP] = run.h;
    z.forEach((vec, k) => ([z[k], newZ[k]] = [newZ[k], vec]));
    if (numbers[AGE] <= p) return;
    numbers[ORDER] = this.#bestOrder();
    // The controller may still choose the next step, which is then held.
    if (numbers[ORDER] !== p) numbers[AGE] = 0;
  }

  restart(): void {
    this.memory.numbers.set([0, this.orders.startOrder, 0]);
  }

  describe(): string[] {
    return [`last order ${this.#p}`];
  }

  /** Weights for the vectors in the memory, from those for the vectors of this step. */
  #rescaled(weights: Coefficients): Coefficients {
    const { h } = this.run;
    const ratio = h / (this.memory.numbers[STEP] || h);
    return weights.map((weight, k) => weight * ratio ** (k + 1));
  }

  /** From the polynomial through shorter steps of a higher order. */
  #findDerivatives(): void {
    const { run } = this;
    const count = this.#p + 1;
    const nodes = Array.from({ length: count + 1 }, (_, j) => j / count);
    this.#start.find();
    for (let j = 1; j <= count; j++) this.#startingStep(nodes[j] * run.h, this.#Y[j - 1]);
    const values = [this.#start.state, ...this.#Y];
    for (let k = 1; k < count; k++)
      run.combine(this.memory.vectors[k - 1], undefined, 1, derivativeWeights(nodes, k), values);
  }

  /** Of this order and its neighbours, the one that goes furthest for each stage. */
  #bestOrder(): number {
    const { run, orders } = this;
    const [p, z, older] = [this.#p, this.memory.vectors, this.#spare];
    const progress = (order: number): number => {
      if (order < orders.minOrder || order > orders.maxOrder) return 0;
      const { errorConstant } = this.#schemes[order - 1];
      const [weights, terms] =
        order > p
          ? [
              [1, -1],
              [z[p], older[p]],
            ]
          : [[1], [z[order]]];
      const error = run.distance(run.end, run.combine(this.#K[0], run.end, errorConstant, weights, terms));
      return error ** (-1 / (order + 1)) / (order + 1);
    };
    const [lower, same, higher] = [p - 1, p, p + 1].map(progress);
    return Math.max(lower, higher) <= same ? p : lower >= higher ? p - 1 : p + 1;
  }
}

const order = (name: string, help: string) =>
  ({ type: 'integer', min: 1, max: HIGHEST_ORDER, flag: `ts_gl_${name}_order`, help }) as const;

export const glle = defineTS({
  name: 'glle',
  aliases: ['gl'],
  summary: 'L-stable general linear methods of high stage order, with variable step and order',
  options: {
    minOrder: { ...order('min', 'The lowest order'), default: 1 },
    maxOrder: { ...order('max', 'The highest order'), default: 3 },
    startOrder: order('start', 'The order of the first step; by default the lowest'),
    extrapolate: {
      type: 'boolean',
      default: false,
      flag: 'ts_gl_extrapolate',
      help: 'Guess each stage from the derivatives',
    },
    glAtol: { type: 'real', default: 1e-8, min: 0, flag: 'ts_gl_atol', help: 'The default of atol' },
    glRtol: { type: 'real', default: 1e-5, min: 0, flag: 'ts_gl_rtol', help: 'The default of rtol' },
  },
  needless: {
    ts_gl_type: 'irks is the only family',
    ts_gl_complete: 'the derivatives are only rescaled, which is the more stable on stiff problems',
    ts_gl_error_direction: 'the error is that of the step just attempted',
    ts_gl_accept_type: 'the controller judges each step, unless -ts_adapt_always_accept is given',
    ts_gl_max_step_rejections: '-ts_max_reject bounds the rejections',
  },
  defaults: ({ glAtol, glRtol }) => ({
    atol: glAtol,
    rtol: glRtol,
    adapt: { type: 'basic', clip: [0.1, 3], safety: 0.8 },
  }),
  create(run, { minOrder, maxOrder, startOrder = minOrder, extrapolate }) {
    if (startOrder < minOrder || startOrder > maxOrder)
      throw new ResolventError(
        'INVALID_OPTION',
        `The lowest, the first and the highest order of glle must rise, but are ${minOrder}, ${startOrder} and ${maxOrder}.`,
      );
    return new GeneralLinear(run, { minOrder, maxOrder, startOrder }, extrapolate);
  },
});
