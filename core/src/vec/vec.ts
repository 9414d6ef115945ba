import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumbers } from '../checks.js';
import type { ComplexArithmetic } from '../complex/arithmetic.js';
import type { Viewer } from '../viewer/viewer.js';
import type { VecFamily } from './family.js';
import { briefNumbers, copyNumbers, LONGEST_BATCH } from './numbers.js';
import {
  beginAdding,
  RESCALING,
  shareOfMax,
  shareOfSum,
  shareOfTwoNorm,
  SMALLEST_SAFE_SQUARES,
  unknownNorm,
  type NormType,
  type PendingSums,
  type Share,
} from './reduction.js';
import { VecStrides } from './strides.js';

/** An inner product, `[x, y]`, or a norm, `[x, type]`. */
export type ReductionTerm = readonly [Vec, Vec | NormType];

function assertList(vecs: unknown): void {
  if (!Array.isArray(vecs))
    throw new ResolventError('INVALID_ARGUMENT', `Expected an array of vectors, not ${showValue(vecs)}.`);
}

/**
 * A distributed vector. An update changes the vector that it is called on, and returns it. Sums, such as
 * `dot` and `norm`, are collective.
 */
export class Vec extends VecStrides {
  #complex: ComplexArithmetic | undefined;

  /** Of a complex vector: the operations that take or give complex numbers. */
  get complex(): ComplexArithmetic {
    const { complex } = this.family;
    if (complex) return (this.#complex ??= complex(this));
    throw new ResolventError('SCALAR_MISMATCH', `This Vec is real. Make it with scalar: 'complex'.`);
  }

  /** A vector of zeros with the same layout, type, ghosts, parts and local numbering. */
  duplicate(): Vec {
    this.assertUsable();
    return this.shareMapWith(this.spawn(this.family));
  }

  duplicates(count: number): Vec[] {
    if (!Number.isSafeInteger(count) || count < 0)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `A count must be a whole number >= 0, not ${showValue(count)}.`,
      );
    return Array.from({ length: count }, () => this.duplicate());
  }

  clone(): Vec {
    return this.duplicate().copyFrom(this);
  }

  fill(value: number): this {
    const span = this.beginEvent('VecSet', value);
    this.family.kernels.fill(this.array, value);
    return this.endEvent(span, 0);
  }

  copyFrom(x: Vec): this {
    const span = this.beginEvent('VecCopy')?.reads(x);
    this.family.kernels.copy(this.array, this.operand(x));
    return this.endEvent(span, 0);
  }

  /** this = alpha x, where x is this vector unless another is given. */
  scale(alpha: number, x: Vec = this): this {
    const span = this.beginEvent('VecScale', alpha)?.reads(x);
    this.family.kernels.scale(this.array, alpha, this.operand(x));
    return this.endEvent(span, 1);
  }

  /** this += alpha x */
  axpy(alpha: number, x: Vec): this {
    return this.#waxpy('VecAXPY', alpha, x, this);
  }

  /** this = x + beta this */
  aypx(beta: number, x: Vec): this {
    return beta === 0 ? this.copyFrom(x) : this.#waxpy('VecAYPX', beta, this, x);
  }

  /** this = alpha x + y */
  waxpy(alpha: number, x: Vec, y: Vec): this {
    return this.#waxpy('VecWAXPY', alpha, x, y);
  }

  /** this = alpha x + beta this. With beta = 0 the old entries are not read. */
  axpby(alpha: number, x: Vec, beta: number): this {
    if (beta === 0) return this.scale(alpha, x);
    const span = this.beginEvent('VecAXPBY', alpha, beta)?.reads(x, this);
    this.family.kernels.axpby(this.array, alpha, this.operand(x), beta);
    return this.endEvent(span, 3);
  }

  /** this = alpha x + beta y + gamma this. With gamma = 0 the old entries are not read. */
  axpbypcz(alpha: number, x: Vec, beta: number, y: Vec, gamma: number): this {
    if (gamma === 0) return x === this ? this.axpby(beta, y, alpha) : this.scale(beta, y).axpy(alpha, x);
    const span = this.beginEvent('VecAXPBYPCZ', alpha, beta, gamma)?.reads(x, y, this);
    this.family.kernels.axpbypcz(this.array, alpha, this.operand(x), beta, this.operand(y), gamma);
    return this.endEvent(span, 5);
  }

  /** this += the sum of alphas[k] xs[k] */
  maxpy(alphas: ArrayLike<number>, xs: readonly Vec[]): this {
    this.#maxpy(alphas, xs);
    return this;
  }

  dot(x: Vec): number {
    const span = this.beginEvent('VecDot')?.reads(this, x);
    const sum = this.comm.sum(this.family.kernels.dot(this.array, this.operand(x)));
    this.endSums(span?.writes(sum), 2);
    return sum;
  }

  /** The inner products with many vectors, in one pass and one reduction. They go `into` an array, if one is given. */
  mdot(xs: readonly Vec[], into?: Float64Array): Float64Array {
    const span = this.beginEvent('VecMDot');
    assertList(xs);
    span?.reads(this, ...xs);
    if (into !== undefined && !(into instanceof Float64Array && into.length >= xs.length))
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `The sums need a Float64Array of at least ${xs.length} entries, not ${showValue(into)}.`,
      );
    const sums = briefNumbers(xs.length);
    this.#inBatches(xs, sums, (part, arrays) => this.family.kernels.mdot(part, this.array, ...arrays));
    this.comm.allreduce(sums);
    this.endSums(span?.writes(...sums), 2 * xs.length);
    return copyNumbers(sums, into ?? new Float64Array(xs.length));
  }

  /** x^T y, which conjugates neither vector: on real entries, `dot`. */
  tdot(x: Vec): number {
    return this.dot(x);
  }

  mtdot(xs: readonly Vec[]): Float64Array {
    return this.mdot(xs);
  }

  /** The 2-norm neither overflows nor underflows unless its value does. */
  norm(type: NormType = 2): number {
    const span = this.beginEvent('VecNorm')?.reads(this);
    const { kernels } = this.family;
    let norm: number;
    if (type === 2) norm = this.#normFrom(kernels.dot(this.array, this.array));
    else if (type === 1) norm = this.comm.sum(kernels.sumMagnitudes(this.array));
    else if (type === 'infinity') norm = this.comm.max(kernels.maxMagnitude(this.array));
    else throw unknownNorm(type);
    this.endSums(span, type === 2 ? 2 : 1);
    return norm;
  }

  /** Scales this vector to a 2-norm of 1, and returns the norm that it had. If that is 0 or not finite, it is left alone. */
  normalize(): number {
    const norm = this.norm();
    if (norm === 0 || !Number.isFinite(norm)) return norm;
    if (Number.isFinite(1 / norm)) this.scale(1 / norm);
    else this.scale(RESCALING).normalize();
    return norm;
  }

  /** `waxpy`, returning the 2-norm of the result from the same pass. */
  waxpyNorm(alpha: number, x: Vec, y: Vec): number {
    const span = this.beginEvent('VecAXPYNorm', alpha)?.reads(x, y);
    const norm = this.#normFrom(
      this.family.kernels.waxpySquares(this.array, alpha, this.operand(x), this.operand(y)),
    );
    this.endEvent(span, 4);
    return norm;
  }

  /** `axpy`, returning the 2-norm of the result from the same pass. */
  axpyNorm(alpha: number, x: Vec): number {
    return this.waxpyNorm(alpha, x, this);
  }

  /** `maxpy`, returning the 2-norm of the result from the same pass. */
  maxpyNorm(alphas: ArrayLike<number>, xs: readonly Vec[]): number {
    return this.#normFrom(this.#maxpy(alphas, xs));
  }

  /** Steps along a direction and then turns it, in one pass: this += alpha p, then p = z + beta p. */
  advance(alpha: number, p: Vec, beta: number, z: Vec): this {
    const span = this.beginEvent('VecAdvance', alpha, beta)?.reads(this, p, z).writes(p);
    if (p === this || z === this)
      throw new ResolventError('INVALID_ARGUMENT', 'A vector cannot be its own direction.');
    this.family.kernels.advance(this.array, alpha, this.operand(p), beta, this.operand(z));
    return this.endEvent(span, 4);
  }

  /** The inner product of each pair, in one pass and one reduction. */
  static dots(...pairs: (readonly [Vec, Vec])[]): Float64Array {
    const sums = Vec.#localDots(pairs);
    return copyNumbers(pairs[0][0].comm.allreduce(sums), new Float64Array(pairs.length));
  }

  /** Like `dots`, but other work can overlap the reduction. The vectors may change once this returns. */
  static beginDots(...pairs: (readonly [Vec, Vec])[]): PendingSums {
    const sums = Vec.#localDots(pairs).slice();
    const request = pairs[0][0].comm.beginAllreduce(sums);
    return {
      wait() {
        request.wait();
        return sums;
      },
    };
  }

  /** Inner products and norms of any types, in one reduction. */
  static reduce(...terms: ReductionTerm[]): Float64Array {
    return Vec.beginReduce(...terms).wait();
  }

  /** Like `reduce`, but other work can overlap the reduction. The vectors may change once this returns. */
  static beginReduce(...terms: ReductionTerm[]): PendingSums {
    const first = Vec.#firstOf(terms);
    const { kernels } = first.family;
    const pairs = terms.flatMap(([x, y]) =>
      y instanceof Vec || y === 2 ? [[x, y === 2 ? x : y] as const] : [],
    );
    const products = pairs.length > 0 ? Vec.#localDots(pairs).slice() : [];
    let next = 0;
    const shareOf = ([x, y]: ReductionTerm): Share => {
      const entries = first.operand(x);
      if (y instanceof Vec) return shareOfSum(products[next++]);
      if (y === 2) return shareOfTwoNorm(kernels, entries, products[next++]);
      if (y === 1) return shareOfSum(kernels.sumMagnitudes(entries));
      if (y === 'infinity') return shareOfMax(first.comm, kernels.maxMagnitude(entries));
      throw unknownNorm(y);
    };
    return beginAdding(first.comm, terms.map(shareOf));
  }

  protected spawn(family: VecFamily, storage?: Float64Array | 'scratch'): Vec {
    return new Vec(this.context, {}, family, storage);
  }

  protected override writeTo(viewer: Viewer): void {
    viewer.writeVec(this);
  }

  static #firstOf(terms: readonly ReductionTerm[]): Vec {
    if (terms.every((term) => Array.isArray(term)) && terms[0]?.[0] instanceof Vec) return terms[0][0];
    throw new ResolventError('INVALID_ARGUMENT', 'A reduction takes one or more pairs, such as [x, y].');
  }

  /** In numbers that the next operation overwrites. */
  static #localDots(pairs: (readonly [Vec, Vec])[]): Float64Array {
    const first = Vec.#firstOf(pairs);
    const span = first.beginEvent('VecDots')?.reads(...pairs.flat());
    const sums = briefNumbers(pairs.length);
    const arrays = new Array<Float64Array>(2 * pairs.length);
    for (let k = 0; k < arrays.length; k++) arrays[k] = first.operand(pairs[k >> 1][k & 1]);
    first.family.kernels.dots(sums, ...arrays);
    first.endSums(span?.writes(...sums), 2 * pairs.length);
    return sums;
  }

  #waxpy(event: string, alpha: number, x: Vec, y: Vec): this {
    const span = this.beginEvent(event, alpha)?.reads(x, y);
    this.family.kernels.waxpy(this.array, alpha, this.operand(x), this.operand(y));
    return this.endEvent(span, 2);
  }

  /** Calls a kernel on so many vectors at a time, each with its number, and returns what the last call gave. */
  #inBatches<Value>(
    xs: readonly Vec[],
    numbers: Float64Array,
    kernel: (numbers: Float64Array, arrays: Float64Array[]) => Value,
  ): Value {
    const arrays = xs.map((x) => this.operand(x));
    if (xs.length <= LONGEST_BATCH) return kernel(numbers, arrays);
    for (let start = 0; ; start += LONGEST_BATCH) {
      const end = start + LONGEST_BATCH;
      const value = kernel(numbers.subarray(start, end), arrays.slice(start, end));
      if (end >= xs.length) return value;
    }
  }

  #maxpy(alphas: ArrayLike<number>, xs: readonly Vec[]): number {
    assertList(xs);
    assertNumbers(alphas, 'The coefficients', xs.length);
    if (xs.includes(this))
      throw new ResolventError('INVALID_ARGUMENT', 'maxpy cannot add a vector to itself.');
    const span = this.beginEvent('VecMAXPY')?.reads(this, ...xs, ...Array.from(alphas));
    const squares = this.#inBatches(xs, copyNumbers(alphas, briefNumbers(xs.length)), (part, arrays) =>
      this.family.kernels.maxpy(this.array, part, ...arrays),
    );
    this.endEvent(span, 2 * xs.length);
    return squares;
  }

  #normFrom(localSquares: number): number {
    const squares = this.comm.sum(localSquares);
    if (squares > SMALLEST_SAFE_SQUARES && squares < Infinity) return Math.sqrt(squares);
    const scale = squares === Infinity ? 1 / RESCALING : RESCALING;
    return Math.sqrt(this.comm.sum(this.family.kernels.sumScaledSquares(this.array, scale))) / scale;
  }
}
