import { ResolventError, showValue } from '@resolvent/registry';
import { formatGeneral } from '../format.js';
import type { Vec } from '../vec/vec.js';
import { Audit } from './audit.js';
import type { KSPMethod, KSPType } from './kind.js';
import type { KSPReason } from './result.js';
import { KSPRun, type SolveRequest } from './run.js';

export type { SolveRequest };

/** Within 2 to this power either way, the products of two inner products are still ordinary numbers. */
const SAFE_EXPONENT = 128;
const LARGEST_SAFE = 2 ** SAFE_EXPONENT;

const BREAKDOWNS = /^DIVERGED_(BREAKDOWN|INDEFINITE|NULL)/;

/** The power of two that brings vectors of this norm near 1, if they are dangerously far from it. */
function scaleFor(norm: number): number {
  if (norm < LARGEST_SAFE && norm * LARGEST_SAFE > 1) return 1;
  const exponent = Math.round(Math.log2(norm));
  if (!Number.isFinite(exponent) || Math.abs(exponent) <= SAFE_EXPONENT) return 1;
  return 2 ** -Math.max(-1000, Math.min(exponent, 1000));
}

/** All that is done around a method in one solve: the vectors made ready, its restarts, and the check of its outcome. */
export class Solve {
  readonly run: KSPRun;
  readonly #request: SolveRequest;
  readonly #isAudited: boolean;
  #guess: Vec | undefined;

  constructor(
    private readonly type: KSPType,
    request: SolveRequest,
  ) {
    const { ksp, b: rhs, x, settings, workspace } = request;
    this.#isAudited = settings.confirmConvergence ?? ksp.depth === 0;
    // A smoother must make no reduction, and one application of B squares nothing.
    const isMeasured = ksp.normType !== 'none' || (this.#isAudited && !type.ignoresGuess);
    const scale = isMeasured
      ? scaleFor(Math.max(rhs.norm(), settings.initialGuessNonzero ? x.norm() : 0))
      : 1;
    const b = scale === 1 ? rhs : workspace.take(rhs).scale(scale, rhs);
    this.#request = request;
    this.run = new KSPRun(request, b, scale);
  }

  /** Collective. */
  by(method: KSPMethod): KSPReason {
    const { run } = this;
    const { x, scale, zeroGuess } = run;
    if (zeroGuess && !this.type.ignoresGuess) x.fill(0);
    if (scale !== 1) x.scale(scale);
    if (this.#isAudited && !zeroGuess) this.#guess = run.vector().copyFrom(x);
    let reason: KSPReason;
    try {
      reason = this.#audited(method);
    } finally {
      if (scale !== 1) x.scale(1 / scale);
    }
    if (!this.#isAudited || Number.isFinite(x.norm())) return reason;

    if (this.#guess && Number.isFinite(this.#guess.norm())) x.scale(1 / scale, this.#guess);
    else x.fill(0);
    run.detail = 'x was not finite, and has been put back to where it started.';
    return 'DIVERGED_NANORINF';
  }

  /** Calls the method until it gives a reason. */
  #iterate(method: KSPMethod, run: KSPRun): KSPReason {
    const { workspace } = this.#request;
    for (const { lentCount } = workspace; ;) {
      const before = run.iteration;
      const outcome = method.solve(run);
      workspace.takeBack(lentCount);
      if (outcome === 'CONVERGED_ITS') return outcome;
      if (outcome === 'RESTART' && run.iteration > before) continue;
      if (outcome === 'RESTART') return run.breakDown('DIVERGED_BREAKDOWN');
      if (/^(CON|DI)VERGED_/.test(outcome)) return outcome;
      throw new ResolventError(
        'INVALID_PLUGIN',
        `KSP type ${this.type.name}, or its stopping rule, gave ${showValue(outcome)} in place of a reason to stop.`,
      );
    }
  }

  #audit(): Audit {
    return new Audit(this.run, this.type.rectangular ?? false, this.#guess);
  }

  #audited(method: KSPMethod): KSPReason {
    const { run } = this;
    for (let best = Infinity; ;) {
      const reason = this.#iterate(method, run);
      if (!run.tolerances)
        return reason !== 'CONVERGED_ITS' && BREAKDOWNS.test(reason) ? this.#excused(reason) : reason;
      const isClaimed = run.metTolerance ? reason.startsWith('CONVERGED') : reason.endsWith('_NORMAL');
      if (!this.#isAudited || !isClaimed) return reason;

      const audit = this.#audit();
      const norm = run.metTolerance ? audit.excess() : undefined;
      if (norm === undefined)
        return audit.isBlind((r, d) => this.#probe(method, r, d)) ? 'DIVERGED_NULL' : reason;

      // Starting again from x sheds the drift. That is worth doing for as long as it helps.
      run.history[run.history.length - 1] = norm / run.scale;
      if (!Number.isFinite(norm)) return 'DIVERGED_NANORINF';
      if (run.iteration >= run.settings.maxIt) return 'DIVERGED_ITS';
      if (norm > best / 2 || run.iteration === 0) {
        run.detail = `Its estimate of the residual met the tolerance, but the true norm stays at ${formatGeneral(norm / run.scale, 3)}.`;
        return 'DIVERGED_BREAKDOWN';
      }
      best = norm;
    }
  }

  /** With no tolerance to stop it, a method runs on until it divides by a residual that has vanished. */
  #excused(reason: KSPReason): KSPReason {
    if (!this.#audit().isExact) return reason;
    this.run.iteration--;
    this.run.detail = undefined;
    return 'CONVERGED_HAPPY_BREAKDOWN';
  }

  #probe(method: KSPMethod, b: Vec, x: Vec): void {
    const { settings, iteration } = this.run;
    const unseen = {
      ...settings,
      rtol: Math.max(settings.rtol, 1e-8),
      atol: 0,
      maxIt: 100 + 2 * iteration,
      initialGuessNonzero: false,
      stoppingRule: undefined,
    };
    const request = { ...this.#request, b, x, settings: unseen, monitors: [], watch: undefined };
    this.#iterate(method, new KSPRun(request, b, this.run.scale));
  }
}
