import { ResolventError } from '@resolvent/registry';
import { Vec } from '../vec/vec.js';
import type { Configuration } from './configuration.js';
import type { Controller } from './controller.js';
import type { TSMethod } from './kind.js';
import type { TSCommonSettings } from './options.js';
import { noCounts, type TSCounts } from './result.js';
import type { TimeSystem } from './system.js';
import type { TS } from './ts.js';

/** Up to this length, a pass for each term of a sum costs less than listing the terms for one pass. */
const SHORT = 96;

/** Where a run stands, and the arithmetic of its vectors. `TSRun` adds the equations. */
export abstract class RunState {
  readonly settings: TSCommonSettings;
  readonly counts: TSCounts;
  /** 1, or -1 in a run that goes back in time. */
  readonly direction: number;
  /** These two are made once the run is. */
  method!: TSMethod;
  controller!: Controller;

  /** The time of `u`, the steps that led there, and the step that is proposed next. */
  time: number;
  steps = 0;
  dt: number;

  /**
   * The step that is being attempted or, between steps, the last: from `start` at t to `end` at t + h. The two trade
   * places, so a method must not keep them.
   */
  t: number;
  h = 0;
  start: Vec;
  end: Vec;
  /** Likewise for u', in a problem of second order. */
  startVelocity: Vec | undefined;
  endVelocity: Vec | undefined;
  /** @experimental Rises with every attempt, so that it tells when something computed for a step is stale. */
  attempts = 0;

  /** @internal The callbacks get no time outside these, so that at a jump they are evaluated on the step's side. */
  earliest = -Infinity;
  /** @internal */
  latest = Infinity;
  /** @internal The way to the next landing, if the last step was planned as a part of it. */
  fittedWay = Infinity;

  readonly #vectors: Vec[] = [];
  readonly #tolerances: readonly [Float64Array, Float64Array];
  readonly #isLargest: boolean;
  #embedded: Vec | undefined;

  /** `u` and `velocity` are the caller's vectors. */
  constructor(
    readonly ts: TS,
    { common, adapt }: Configuration,
    protected readonly system: TimeSystem,
    readonly u: Vec,
    readonly velocity: Vec | undefined,
  ) {
    const { initTime, dt, atol, rtol, atols, rtols } = (this.settings = common);
    this.counts = system.counts = noCounts();
    system.step = () => this.h || this.dt;
    this.direction = Math.sign(dt);
    this.time = this.t = initTime;
    this.dt = dt;
    this.start = u;
    this.end = this.vector();
    this.startVelocity = velocity;
    this.endVelocity = velocity && this.vector();
    const entries = (all: number, each: Vec | undefined, name: string): Float64Array => {
      if (!each) return Float64Array.of(all);
      const array = Vec.arrayOf(each, u.layout, name);
      if (u.comm.any(array.some((tolerance) => !(tolerance >= 0))))
        throw new ResolventError('INVALID_OPTION', `Every entry of ${name} must be a number >= 0.`);
      return array;
    };
    this.#tolerances = [entries(atol, atols, '"atols"'), entries(rtol, rtols, '"rtols"')];
    system.atol = this.#tolerances[0];
    this.#isLargest = adapt.common.wnormtype === 'infinity';
  }

  /** A vector of zeros, which lasts as long as the run. */
  vector(): Vec {
    const vec = this.u.scratch();
    this.#vectors.push(vec);
    return vec;
  }

  vectors(count: number): Vec[] {
    return Array.from({ length: count }, () => this.vector());
  }

  /**
   * into = base + scale times the sum of weights[k] vecs[k], in one pass. There may be fewer weights than vectors. Those
   * of weight zero are not read. `into` may be `base`, but none of the others.
   */
  combine(
    into: Vec,
    base: Vec | undefined,
    scale: number,
    weights: ArrayLike<number>,
    vecs: readonly Vec[],
  ): Vec {
    const { kernels } = this.system;
    const y = into.array;
    if (y.length < SHORT) {
      if (base) kernels.copy(y, base.array);
      else kernels.fill(y, 0);
      for (let k = 0; k < weights.length; k++)
        if (weights[k] !== 0) kernels.waxpy(y, scale * weights[k], vecs[k].array, y);
      return into;
    }
    const span = this.ts.context.log.begin('VecMAXPY', into);
    const used = vecs.flatMap((vec, k) => (weights[k] ? [{ alpha: scale * weights[k], vec }] : []));
    const terms = base ? [{ alpha: 1, vec: base }, ...used] : used;
    span?.reads(...terms.map(({ vec }) => vec));
    kernels.combine(
      y,
      Float64Array.from(terms, ({ alpha }) => alpha),
      ...terms.map(({ vec }) => vec.array),
    );
    span?.writes(into).end(2 * used.length * y.length);
    return into;
  }

  /** How far two solutions are apart, in units of atol + rtol max(|u|, |v|) at each entry. 1 is just acceptable. */
  distance(u: Vec, v: Vec): number {
    const { kernels } = this.system;
    const { comm, size } = u;
    const [atol, rtol] = this.#tolerances;
    if (!this.#isLargest)
      return Math.sqrt(comm.sum(kernels.scaledSquares(u.array, v.array, atol, rtol)) / (size || 1));
    return comm.max(kernels.scaledMax(u.array, v.array, atol, rtol));
  }

  /** For controllers: the distance of the last attempt from the method's embedded solution, if it has one this time. */
  error(): number | undefined {
    const embedded = (this.#embedded ??= this.vector());
    if (!this.method.embedded || this.method.embedded(embedded) === false) return undefined;
    return this.distance(this.end, embedded);
  }

  /** @internal */
  dispose(): void {
    this.method.dispose?.();
    for (const vec of this.#vectors.splice(0)) vec.dispose();
  }

  /** @internal */
  inside(t: number): number {
    return t < this.earliest ? this.earliest : t > this.latest ? this.latest : t;
  }
}
