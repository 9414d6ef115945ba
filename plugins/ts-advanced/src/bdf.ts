import { defineTS, type TSMemory, type TSMethod, type TSRun, type Vec } from '@resolvent/core';
import { extrapolatedSteps, ExtrapolationTable } from './extrapolation.js';
import { isWholeIn } from './memory.js';
import { lagrange, outputBySideSteps } from './polynomial.js';
import { sum } from './tableau.js';

/** A step that is this much longer than the last would magnify the errors in the history, and starts afresh. */
const MOST_GROWTH = 5;

/** Another order must promise a step that is this much longer. */
const ORDER_BIAS = 1.1;

/** The places in the memory. The lengths of the past steps follow, the latest first. */
const [COUNT, ORDER, AGE, STEPS] = [0, 1, 2, 3];

/**
 * Backward differentiation on the true past steps (Hairer, Norsett and Wanner, Solving ODEs I, III.5). Until there are
 * enough of those, it extrapolates backward Euler to the same order.
 */
class BackwardDifferentiation implements TSMethod {
  /** The states before `run.start`, the latest first. COUNT of them are valid; it is -1 before the first step. */
  readonly memory: TSMemory & { readonly numbers: Float64Array; readonly vectors: Vec[] };
  readonly #work: Vec;
  readonly #starter: ExtrapolationTable;
  readonly #startingOutput: (x: number, into: Vec) => void;
  /** Of the last attempt: the states before its start, the times from its start backwards, and its formula. */
  #past: Vec[] = [];
  #times: number[] = [];
  #degree = 1;
  #isStarting = true;

  constructor(
    private readonly run: TSRun,
    private readonly maxOrder: number,
    private readonly adaptsOrder: boolean,
  ) {
    this.memory = {
      numbers: new Float64Array(STEPS + maxOrder),
      vectors: run.vectors(maxOrder),
      accepts: (saved) => isWholeIn(saved[COUNT], -1, maxOrder) && isWholeIn(saved[ORDER], 1, maxOrder),
    };
    this.#work = run.vector();
    this.#starter = new ExtrapolationTable(run);
    const order = adaptsOrder ? 2 : maxOrder;
    this.#startingOutput = outputBySideSteps(run, order, () => extrapolatedSteps(run, order));
  }

  get order(): number {
    return this.#isStarting ? Math.max(this.#degree, 2) : this.#degree + 1;
  }

  step(): void {
    const { run } = this;
    const { t, h, start, end } = run;
    const { numbers, vectors } = this.memory;
    const count = h / numbers[STEPS] > MOST_GROWTH ? 0 : Math.max(numbers[COUNT], 0);
    const k = (this.#degree = count === 0 && this.adaptsOrder ? 1 : numbers[ORDER]);
    this.#past = vectors.slice(0, count);
    this.#times = [0];
    for (let j = 0; j < count; j++) this.#times.push(this.#times[j] - numbers[STEPS + j]);

    // The estimate of the error takes one state more than the formula.
    this.#isStarting = count < (run.ts.isAdaptive ? k : k - 1);
    if (this.#isStarting)
      return void this.#starter.fill(start, h, this.order).entry(this.order, this.order, end);
    const nodes = this.#times.slice(0, k);
    const slopes = lagrange(nodes, h).map((weight, j) => weight / (h - nodes[j]));
    const shift = sum(nodes.map((node) => 1 / (h - node)));
    const origin = run.combine(this.#work, undefined, 1 / shift, slopes, [start, ...this.#past]);
    run.solveStage({ time: t + h, shift, origin }, this.#predict(k, end));
  }

  embedded(into: Vec): undefined {
    if (this.#isStarting) this.#starter.entry(this.order, this.order - 1, into);
    else this.#correct(this.#degree, into);
  }

  interpolate(x: number, into: Vec): void {
    const { run } = this;
    if (this.#isStarting) return this.#startingOutput(x, into);
    const weights = lagrange([run.h, ...this.#times.slice(0, this.#degree)], x * run.h);
    run.combine(into, undefined, 1, weights, [run.end, run.start, ...this.#past]);
  }

  accept(): void {
    const { run, maxOrder } = this;
    const { numbers, vectors } = this.memory;
    const order =
      this.adaptsOrder && !this.#isStarting && numbers[AGE] > this.#degree ? this.#bestOrder() : this.#degree;
    numbers[AGE] = order === numbers[ORDER] ? numbers[AGE] + 1 : 0;
    numbers[ORDER] = order;
    // The first state of a DAE may not meet the constraints.
    const isSound = numbers[COUNT] >= 0 || run.equationType !== 'dae';
    numbers[COUNT] = isSound ? Math.min(this.#past.length + 1, maxOrder) : 0;
    numbers.copyWithin(STEPS + 1, STEPS)[STEPS] = run.h;
    vectors.unshift((vectors.pop() as Vec).copyFrom(run.start));
  }

  restart(): void {
    this.memory.numbers.fill(0).set([-1, this.adaptsOrder ? 1 : this.maxOrder]);
  }

  describe(): string[] {
    return this.adaptsOrder ? [`last order ${this.#degree}`] : [];
  }

  /** The polynomial of degree k through the past, or of as high a degree as there is, at the end of the step. */
  #predict(k: number, into: Vec): Vec {
    const weights = lagrange(this.#times.slice(0, k + 1), this.run.h);
    return this.run.combine(into, undefined, 1, weights, [this.run.start, ...this.#past]);
  }

  /** The solution less the error of the formula of order k, which is a fraction of its distance from the prediction. */
  #correct(k: number, into: Vec): Vec {
    const { h, end } = this.run;
    const fraction = h / (h - this.#times[k]);
    return this.#predict(k, into).axpby(1 - fraction, end, fraction);
  }

  /** Of this order and its neighbours, the one that allows the longest step. */
  #bestOrder(): number {
    const { run } = this;
    const k = this.#degree;
    const growth = (order: number): number =>
      order >= 1 && order <= this.#past.length
        ? run.distance(run.end, this.#correct(order, this.#work)) ** (-1 / (order + 1))
        : 0;
    const [lower, same, higher] = [growth(k - 1), ORDER_BIAS * growth(k), growth(k + 1)];
    return Math.max(lower, higher) <= same ? k : lower >= higher ? k - 1 : k + 1;
  }
}

export const bdf = defineTS({
  name: 'bdf',
  summary: 'Backward differentiation formulas, with variable steps',
  options: {
    order: { type: 'integer', default: 2, min: 1, max: 6, help: 'The order, or the highest' },
    orderAdapt: {
      type: 'boolean',
      default: false,
      help: 'Start at order 1, and choose the order as the run goes',
    },
  },
  defaults: { adapt: { type: 'basic', clip: [0.1, 2] } },
  create: (run, { order, orderAdapt }) => new BackwardDifferentiation(run, order, orderAdapt),
});
