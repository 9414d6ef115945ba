import type { SolveWatch } from '../context/watchers.js';
import type { Operator } from '../mat/mat.js';
import type { Preconditioner } from '../pc/preconditioned.js';
import type { Vec } from '../vec/vec.js';
import type { KSPCommonSettings } from './kind.js';
import type { KSP } from './ksp.js';
import type { KSPMonitor, KSPProgress } from './progress.js';
import type { KSPNormType, KSPReason, PCSide } from './result.js';
import type { SpectrumEstimates } from './spectrum.js';
import type { LinearSystem } from './system.js';
import { Tolerances } from './tolerances.js';
import type { Workspace } from './workspace.js';

/** Writes the current iterate into a vector, for a method that does not keep x up to date. */
export type IterateBuilder = (into: Vec) => void;

export interface SolveRequest {
  readonly ksp: KSP;
  readonly system: LinearSystem;
  readonly transposed: boolean;
  readonly b: Vec;
  readonly x: Vec;
  readonly settings: KSPCommonSettings;
  readonly monitors: readonly KSPMonitor[];
  readonly watch: Required<SolveWatch> | undefined;
  readonly workspace: Workspace;
}

/**
 * One solve of A x = b, as a method sees it. The method reports its first norm to `start` and each later one to
 * `step`, and stops when either returns a reason.
 *
 * With B = R L, a method may work on the preconditioned system L A R u = L b, where x = R u. On the left R is the
 * identity, and on the right L is.
 */
export class KSPRun {
  readonly A: Operator;
  readonly B: Preconditioner;
  readonly b: Vec;
  readonly x: Vec;
  /** b and x are the user's times this power of two. It is 1 unless their squares would leave the range of doubles. */
  readonly scale: number;
  /** Whether A and B stand for the transposes of the solver's. */
  readonly transposed: boolean;
  readonly side: PCSide;
  readonly normType: KSPNormType;
  readonly settings: KSPCommonSettings;
  readonly history: number[] = [];
  /** The iterations finished so far. */
  iteration = 0;
  /** What there is to say about the outcome, beyond its reason. */
  detail: string | undefined;
  /** Set by a method that can estimate the spectrum of the preconditioned operator. */
  spectrum: SpectrumEstimates | undefined;

  readonly #request: SolveRequest;
  #hasStarted = false;
  #tolerances: Tolerances | undefined;
  #metTolerance = false;
  #ownNorm: ((r: Vec) => number) | undefined;

  /** `b` is that of the request, times `scale`. */
  constructor(request: SolveRequest, b: Vec, scale: number) {
    this.#request = request;
    this.A = request.system.A;
    this.B = request.system.B;
    this.b = b;
    this.x = request.x;
    this.scale = scale;
    this.transposed = request.transposed;
    this.side = request.ksp.side;
    this.normType = request.ksp.normType;
    this.settings = request.settings;
  }

  /** Whether x is still the zero that it started as. */
  get zeroGuess(): boolean {
    return this.iteration === 0 && !this.settings.initialGuessNonzero;
  }

  /** Whether a monitor or a user's rule sees each iteration. If not, and no norm is tested, steps may be merged. */
  get isWatched(): boolean {
    return this.#request.monitors.length > 0 || this.settings.stoppingRule !== undefined;
  }

  /** Whether no other solver is waiting on this one. */
  get isOutermost(): boolean {
    return this.#request.ksp.depth === 0;
  }

  /** Once the solve has started, if a norm is tested: what `rtol` is relative to, and the norm that ends the solve. */
  get tolerances(): { readonly reference: number; readonly target: number } | undefined {
    return this.#tolerances;
  }

  /** @internal Whether the last norm that the method reported was within them. */
  get metTolerance(): boolean {
    return this.#metTolerance;
  }

  /** A work vector like x, or like another, until `solve` returns. Its entries are left over from earlier use. */
  vector(like: Vec = this.x): Vec {
    return this.#request.workspace.take(like);
  }

  vectors(count: number, like: Vec = this.x): Vec[] {
    const vectors: Vec[] = [];
    while (vectors.length < count) vectors.push(this.vector(like));
    return vectors;
  }

  /** Runs `work` with a work vector that is its own for that long. */
  withVector<Value>(work: (v: Vec) => Value, like: Vec = this.x): Value {
    return this.#request.workspace.lend(() => work(this.vector(like)));
  }

  /** r = b - A x */
  residual(r: Vec): Vec {
    if (this.zeroGuess) r.copyFrom(this.b);
    else this.A.residual(this.b, this.x, r);
    return r;
  }

  /** r = L (b - A x) */
  preconditionedResidual(r: Vec): Vec {
    if (this.side === 'right') return this.residual(r);
    if (this.zeroGuess) return this.#applyLeft(this.b, r);
    return this.withVector((plain) => this.#applyLeft(this.residual(plain), r));
  }

  /** w = L A R v */
  preconditionedMult(v: Vec, w: Vec): Vec {
    const { workspace } = this.#request;
    const { lentCount } = workspace;
    const between = this.vector();
    if (this.side === 'right') {
      this.A.mult(this.#applyRight(v, between), w);
    } else {
      this.A.mult(this.side === 'left' ? v : this.#applyRight(v, w), between);
      this.#applyLeft(between, w);
    }
    workspace.takeBack(lentCount);
    return w;
  }

  /** into = x + R u: takes a correction found for the preconditioned system. */
  correct(u: Vec, into: Vec = this.x): void {
    if (this.side === 'left') into.waxpy(1, u, this.x);
    else this.withVector((step) => into.waxpy(1, this.#applyRight(u, step), this.x));
  }

  /** The tested norm of a residual r = b - A x. It may cost an application of the preconditioner. */
  measure(r: Vec): number {
    if (this.#ownNorm) return this.#request.workspace.lend(() => (this.#ownNorm as (r: Vec) => number)(r));
    if (this.normType === 'unpreconditioned') return r.norm();
    return this.withVector((z) => {
      if (this.normType !== 'natural') return this.#applyLeft(r, z).norm();
      this.B.apply(r, z);
      if (r.scalar === 'real') return Math.sqrt(Math.abs(r.dot(z)));
      const { real, imaginary } = r.complex.dot(z);
      return Math.sqrt(Math.hypot(real, imaginary));
    });
  }

  /**
   * Reports the norm at iteration 0, or at a restart, which monitors do not see. A method that tests a norm of its
   * own passes the function that gives it from b - A x. That is called after `solve` has returned, so it must take
   * work vectors of its own.
   */
  start(norm: number, ownNorm?: (r: Vec) => number): KSPReason | undefined {
    const { settings, normType } = this;
    this.#ownNorm = ownNorm;
    if (this.#hasStarted) {
      if (normType !== 'none' && !Number.isFinite(norm)) return 'DIVERGED_NANORINF';
      return settings.stoppingRule ? undefined : this.#standardVerdict(norm);
    }
    this.#hasStarted = true;
    if (normType !== 'none' && settings.convergenceTest !== 'skip') {
      const rhsNorm = (): number => (this.zeroGuess ? norm : this.measure(this.b));
      this.#tolerances = new Tolerances(settings, this.scale, norm, rhsNorm);
    }
    return this.#judge(norm);
  }

  /** Counts an iteration, and reports the norm after it. `verdict` is that of a further test of the method's own. */
  step(norm: number, iterate?: IterateBuilder, verdict?: KSPReason): KSPReason | undefined {
    this.iteration++;
    return this.#judge(norm, iterate, verdict);
  }

  /**
   * Counts an iteration that cannot be finished, and returns `reason`. `culprit` is the number that was found
   * wanting: if it is NaN or infinite, that is the reason instead.
   */
  breakDown(reason: KSPReason, culprit = 0, detail?: string): KSPReason {
    this.iteration++;
    if (!Number.isFinite(culprit)) return 'DIVERGED_NANORINF';
    this.detail = detail;
    return reason;
  }

  /** Shows the current iteration to the monitors, without testing it. */
  show(norm: number, iterate?: IterateBuilder): void {
    this.#watch(norm, iterate, () => undefined);
  }

  #applyLeft(x: Vec, y: Vec): Vec {
    if (this.side === 'symmetric') this.B.applySymmetricLeft(x, y);
    else this.B.apply(x, y);
    return y;
  }

  #applyRight(x: Vec, y: Vec): Vec {
    if (this.side === 'symmetric') this.B.applySymmetricRight(x, y);
    else this.B.apply(x, y);
    return y;
  }

  #watch<Value>(
    norm: number,
    iterate: IterateBuilder | undefined,
    then: (progress: KSPProgress) => Value,
  ): Value {
    const { ksp, monitors, b: rhs, workspace } = this.#request;
    const { iteration, normType, scale } = this;
    let built: Vec | undefined;
    const solution = (): Vec => {
      if (built || (!iterate && scale === 1)) return built ?? this.x;
      const into = (built = this.vector());
      if (iterate) workspace.lend(() => iterate(into));
      return into.scale(1 / scale, iterate ? into : this.x);
    };
    const residual = (): Vec => {
      const r = this.vector(rhs);
      this.A.residual(rhs, solution(), r);
      return r;
    };
    const progress = { ksp, iteration, residualNorm: norm / scale, normType, rhs, solution, residual };
    return workspace.lend(() => {
      for (const monitor of monitors) monitor(progress);
      return then(progress);
    });
  }

  #consult(
    norm: number,
    iterate: IterateBuilder | undefined,
    standard: KSPReason | undefined,
  ): KSPReason | undefined {
    const { stoppingRule } = this.settings;
    return this.#watch(norm, iterate, (progress) =>
      stoppingRule ? stoppingRule(progress, standard) : standard,
    );
  }

  #standardVerdict(norm: number): KSPReason | undefined {
    const reason = this.#tolerances?.judge(norm);
    this.#metTolerance = reason !== undefined && reason !== 'DIVERGED_DTOL';
    return reason;
  }

  #judge(norm: number, iterate?: IterateBuilder, verdict?: KSPReason): KSPReason | undefined {
    const { settings } = this;
    const tested = this.normType === 'none' ? 0 : norm;
    if (this.normType !== 'none') this.history.push(norm / this.scale);
    const standard = this.#standardVerdict(tested) ?? (this.#tolerances && verdict);
    const reason = this.isWatched ? this.#consult(tested, iterate, standard) : standard;
    const { watch } = this.#request;
    watch?.step({ count: this.iteration, residualNorm: this.history.at(-1) });
    if (!Number.isFinite(tested)) return 'DIVERGED_NANORINF';
    if (!reason && watch?.stops()) return 'DIVERGED_USER';
    if (reason || this.iteration < settings.maxIt) return reason;
    return settings.convergenceTest === 'skip' || settings.convergedMaxits ? 'CONVERGED_ITS' : 'DIVERGED_ITS';
  }
}
