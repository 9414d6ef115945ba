import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import type { Vec } from './vec.js';
import { VecViews } from './views.js';

/** An extreme entry, and its global index. */
export interface Extremum {
  readonly value: number;
  readonly index: number;
}

/** The functions that a vector applies to each entry, and the searches and sums over single entries. */
export abstract class VecEntrywise extends VecViews {
  /** Exchanges the entries of the two vectors. */
  swap(x: Vec): this {
    const span = this.beginEvent('VecSwap')?.reads(this, x).writes(x);
    this.family.kernels.swap(this.array, this.operand(x));
    return this.endEvent(span, 0);
  }

  /** Adds alpha to every entry. */
  shift(alpha: number): this {
    const span = this.beginEvent('VecShift', alpha)?.reads(this);
    this.family.kernels.shift(this.array, alpha);
    return this.endEvent(span, 1);
  }

  pow(exponent: number): this {
    const span = this.beginEvent('VecPow', exponent)?.reads(this);
    this.family.kernels.pow(this.array, exponent);
    return this.endEvent(span, 1);
  }

  abs(): this {
    return this.#map('VecAbs', 'abs');
  }

  /** Zeros stay zero. */
  reciprocal(): this {
    return this.#map('VecReciprocal', 'reciprocal');
  }

  /** The square root of each entry's magnitude. */
  sqrtAbs(): this {
    return this.#map('VecSqrtAbs', 'sqrtAbs');
  }

  exp(): this {
    return this.#map('VecExp', 'exp');
  }

  log(): this {
    return this.#map('VecLog', 'log');
  }

  /** this = x y, entry by entry. */
  pointwiseMult(x: Vec, y: Vec): this {
    return this.#combine('VecPointwiseMult', 'pointwiseMult', x, y);
  }

  /** this = x / y, entry by entry, and 0 where y is 0. */
  pointwiseDivide(x: Vec, y: Vec): this {
    return this.#combine('VecPointwiseDivide', 'pointwiseDivide', x, y);
  }

  pointwiseMax(x: Vec, y: Vec): this {
    return this.#combine('VecPointwiseMax', 'pointwiseMax', x, y);
  }

  pointwiseMin(x: Vec, y: Vec): this {
    return this.#combine('VecPointwiseMin', 'pointwiseMin', x, y);
  }

  /** this = the greater of |x| and |y|, entry by entry. */
  pointwiseMaxAbs(x: Vec, y: Vec): this {
    return this.#combine('VecPointwiseMaxAbs', 'pointwiseMaxAbs', x, y);
  }

  /** Uniform between `min` and `max`. Each entry depends on the seed and its global index, and on nothing else. */
  fillRandom(seed: number, range: { readonly min?: number; readonly max?: number } = {}): this {
    assertKeys(range, ['min', 'max'], 'fillRandom');
    const { min = 0, max = 1 } = range;
    if (!Number.isSafeInteger(seed) || seed < 0)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `A seed must be a whole number >= 0, not ${showValue(seed)}.`,
      );
    const span = this.beginEvent('VecSetRandom', min, max);
    if (!(min <= max && Number.isFinite(max - min)))
      throw new ResolventError('INVALID_ARGUMENT', `There are no random numbers from ${min} to ${max}.`);
    const { array } = this;
    const { kernels } = this.family;
    kernels.fillUniform(array, seed, this.layout.start);
    // Two passes round alike on every CPU, where a fused multiply-add would not.
    if (max - min !== 1) kernels.scale(array, max - min, array);
    if (min !== 0) kernels.shift(array, min);
    return this.endEvent(span, 0);
  }

  /** Collective. */
  sum(): number {
    const span = this.beginEvent('VecSum')?.reads(this);
    const sum = this.comm.sum(this.family.kernels.sum(this.array));
    this.endSums(span?.writes(sum), 1);
    return sum;
  }

  /** Collective. The first NaN, or else the first of the greatest entries. With no entries, -Infinity at -1. */
  max(): Extremum {
    return this.#extremum('VecMax', 1);
  }

  /** Collective. Like `max`. */
  min(): Extremum {
    return this.#extremum('VecMin', -1);
  }

  /** Collective. Whether the two have one layout, and equal entries. */
  equals(x: Vec): boolean {
    if (x instanceof VecEntrywise && !x.layout.matches(this.layout)) return false;
    const theirs = this.operand(x);
    return !this.comm.any(this.array.some((entry, k) => entry !== theirs[k]));
  }

  #map(event: string, kernel: 'abs' | 'reciprocal' | 'sqrtAbs' | 'exp' | 'log'): this {
    const span = this.beginEvent(event)?.reads(this);
    this.family.kernels[kernel](this.array);
    return this.endEvent(span, 1);
  }

  #combine(
    event: string,
    kernel: `pointwise${'Mult' | 'Divide' | 'Max' | 'Min' | 'MaxAbs'}`,
    x: Vec,
    y: Vec,
  ): this {
    const span = this.beginEvent(event)?.reads(x, y);
    this.family.kernels[kernel](this.array, this.operand(x), this.operand(y));
    return this.endEvent(span, 1);
  }

  #extremum(event: string, sign: 1 | -1): Extremum {
    const span = this.beginEvent(event)?.reads(this);
    const { array, comm } = this;
    const position = this.family.kernels.locateMax(array, sign);
    const own = position < 0 ? -Infinity : sign * array[position];
    const best = comm.max(own);
    const holdsBest = position >= 0 && (own === best || Number.isNaN(own));
    const index = comm.min(holdsBest ? this.layout.start + position : Infinity);
    this.endSums(span, 0);
    return { value: sign * best, index: index === Infinity ? -1 : index };
  }
}
