import type { KSPOutcome, KSPReason, KSPRun, Vec } from '@resolvent/core';
import { Tridiagonal } from '../support/tridiagonal.js';

/** A quadratic form of a definite matrix keeps the sign that it first had, whichever that is. */
export function signFault(value: number, earlier: number, reason: KSPReason): KSPReason | undefined {
  if (!Number.isFinite(value)) return 'DIVERGED_NANORINF';
  return value === 0 || Math.sign(value) === -Math.sign(earlier) ? reason : undefined;
}

/** For v . B v. */
export function preconditionerFault(value: number, earlier: number): KSPReason | undefined {
  return signFault(value, earlier, value === 0 ? 'DIVERGED_BREAKDOWN' : 'DIVERGED_INDEFINITE_PC');
}

/** The coefficients of conjugate gradients, in any of its arrangements. They also give the Lanczos matrix. */
export class CGScalars {
  /** x += alpha p */
  alpha = 0;
  /** p = z + beta p */
  beta = 0;
  #rho = 0;
  #curvature = 0;
  readonly #T = new Tridiagonal();

  constructor(private readonly run: KSPRun) {
    run.spectrum ??= this.#T;
  }

  /** Finds beta from rho = r . B r, or returns why it cannot. */
  turn(rho: number): KSPReason | undefined {
    const fault = preconditionerFault(rho, this.#rho);
    if (fault) return fault;
    this.beta = this.#rho === 0 ? 0 : rho / this.#rho;
    this.#rho = rho;
    return undefined;
  }

  /** Finds alpha from the curvature p . A p, or returns why it cannot. */
  move(curvature: number): KSPReason | undefined {
    const fault = signFault(curvature, this.#curvature, 'DIVERGED_INDEFINITE_MAT');
    if (fault) return fault;
    const { alpha, beta } = this;
    this.alpha = this.#rho / curvature;
    this.#curvature = curvature;
    this.#T.append(beta && Math.sqrt(beta) / alpha, 1 / this.alpha + (beta && beta / alpha));
    this.run.spectrum = this.#T;
    return undefined;
  }

  /** Finds both from one reduction: rho, and z . A z for z = B r (Chronopoulos and Gear, 1989). */
  turnAndMove(rho: number, zAz: number): KSPReason | undefined {
    return this.turn(rho) ?? this.move(zAz - this.beta * this.beta * this.#curvature);
  }

  /**
   * A number that came from recurrences may have the wrong sign through rounding alone. So the fault is looked for
   * again in true products, with r and with the direction p, and if it is not there the method starts afresh.
   */
  confirm(fault: KSPReason, r: Vec, p: Vec): KSPOutcome {
    const { run } = this;
    if (fault === 'DIVERGED_NANORINF' || this.#T.size === 0) return run.breakDown(fault);
    const product = run.vector();
    run.B.apply(r, product);
    const found =
      preconditionerFault(r.dot(product) || this.#rho, this.#rho) ??
      signFault(run.A.multDot(p, product) || this.#curvature, this.#curvature, 'DIVERGED_INDEFINITE_MAT');
    return found ? run.breakDown(found) : 'RESTART';
  }
}
