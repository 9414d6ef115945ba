import type { KSPReason, KSPRun, Vec } from '@resolvent/core';
import { length } from '../support/norms.js';
import { orthogonalize, type GramSchmidt } from './gram-schmidt.js';
import { Hessenberg } from './hessenberg.js';

/** A basis vector is scaled only when its length has drifted this far from 1. */
const DRIFT = 2 ** 20;

/**
 * The Arnoldi process (1951), from the preconditioned residual. The vectors V are orthogonal but not of unit length:
 * their lengths go into H instead. So a step reads the basis twice, and makes no other pass.
 */
export class Arnoldi {
  H = new Hessenberg(0);
  /** The lengths of the vectors of this cycle. */
  lengths: number[] = [];
  /** Whether the last vector is mere rounding, so that the cycle must end. */
  isExhausted = false;
  /** Why no further cycle can help. */
  fault: KSPReason | undefined;
  readonly #V: Vec[] = [];

  /** `haptol` is the entry below the diagonal of H that counts as zero. */
  constructor(
    private readonly run: KSPRun,
    private readonly haptol: number,
  ) {
    run.spectrum ??= this.H;
  }

  /** Vector k, made when it is first wanted, so that a long cycle costs only the memory that it uses. */
  vector(k: number): Vec {
    return (this.#V[k] ??= this.run.vector());
  }

  vectors(count: number): Vec[] {
    return this.#V.slice(0, count);
  }

  /** Starts a cycle. Returns the norm of the residual. */
  begin(): number {
    const beta = this.run.preconditionedResidual(this.vector(0)).norm();
    [this.H, this.lengths, this.isExhausted] = [new Hessenberg(beta), [beta], beta === 0];
    if (beta > DRIFT || beta < 1 / DRIFT) this.normalize(0);
    return beta;
  }

  /** Scales vector k to unit length, and returns it. */
  normalize(k: number): Vec {
    const factor = 1 / this.lengths[k];
    if (factor === 1 || factor === Infinity) return this.#V[k];
    this.lengths[k] = 1;
    return this.#V[k].scale(factor);
  }

  /** Takes in the next vector, which holds the image of a direction. Returns as `record` does. */
  extend(gramSchmidt: GramSchmidt): boolean {
    const k = this.H.size;
    const basis = { vectors: this.vectors(k + 1), lengths: this.lengths };
    const { components: column, norm } = orthogonalize(this.#V[k + 1], basis, gramSchmidt);
    this.lengths[k + 1] = norm;
    if (norm > DRIFT || norm < 1 / DRIFT) this.normalize(k + 1);
    column.push(norm);
    for (let i = 0; i < column.length; i++) column[i] /= this.lengths[k];
    return this.record(column);
  }

  /** Adds a column to H. Returns false, and adds nothing, if it is NaN or depends on the others. */
  record(column: number[]): boolean {
    const size = length(column);
    this.isExhausted = !(column[column.length - 1] > Math.max(this.haptol, Number.EPSILON * size));
    if (!Number.isFinite(size) && !column.every(Number.isFinite)) this.fault = 'DIVERGED_NANORINF';
    if (!this.H.append(column)) return false;
    this.run.spectrum = this.H;
    return true;
  }

  /** Adds the best step so far to `sum`, from the directions whose images were taken. */
  addStep(sum: Vec, directions: readonly Vec[] = this.#V): Vec {
    const weights = this.H.solve().map((y, k) => y / this.lengths[k]);
    return sum.maxpy(weights, directions.slice(0, weights.length));
  }

  /** into = x + the best step so far, from directions that need no further preconditioning. */
  addToIterate(into: Vec, directions?: readonly Vec[]): void {
    this.addStep(into === this.run.x ? into : into.copyFrom(this.run.x), directions);
  }

  /** into = x + R (the best step so far) */
  readonly iterate = (into: Vec): void => {
    const { run } = this;
    if (run.side === 'left') this.addToIterate(into);
    else run.withVector((u) => run.correct(this.addStep(u.fill(0)), into));
  };
}
