import {
  declareOptions,
  formatGeneral,
  objectOption,
  ResolventError,
  type KSP,
  type KSPReason,
  type KSPSettings,
  type Settings,
  type Vec,
} from '@resolvent/core';
import { fillRough } from '@resolvent/native';

export type Interval = readonly [min: number, max: number];

/** A smoother is to damp the upper part of the spectrum, and an estimate of its top falls a little short. */
const DEFAULT_TRANSFORM = [0, 0.1, 0, 1.1] as const;

export const intervalOptions = declareOptions({
  eigenvalues: { type: 'reals', length: 2, help: 'The ends of the interval: min,max' },
  esteig: {
    type: 'reals',
    length: 4,
    bare: DEFAULT_TRANSFORM,
    help: 'a,b,c,d: use a min + b max to c min + d max, from estimated extremes; by default 0,0.1,0,1.1',
  },
  esteigLower: {
    type: 'real',
    default: DEFAULT_TRANSFORM[1],
    above: 0,
    max: 1,
    help: 'The b that is used when esteig is not given',
  },
  esteigSteps: { type: 'integer', default: 10, min: 1, help: 'The Krylov iterations spent on the estimate' },
  esteigNoisy: { type: 'boolean', default: true, help: 'Estimate from a rough vector, not from the first b' },
  estimates: objectOption<Interval>('The extreme eigenvalues of B A, if they have been estimated already'),
  estimator: objectOption<KSPSettings>(
    'Settings of the solver that estimates, whose options have the prefix esteig_',
  ),
});

function assertOneSign(what: string, ends: readonly number[]): Interval {
  const [min, max] = ends;
  if (min <= max && Math.sign(min) * Math.sign(max) > 0 && Number.isFinite(min + max)) return [min, max];
  throw new ResolventError(
    'INVALID_OPTION',
    `${what} is ${String(ends)}, but must be a least and a greatest eigenvalue, finite and of one sign.`,
  );
}

const show = ([min, max]: Interval): string => `min ${formatGeneral(min)}, max ${formatGeneral(max)}`;

/** The interval on which Chebyshev iteration works: given, or made from estimates of the extreme eigenvalues. */
export class ChebyshevInterval {
  readonly #fixed: Interval | undefined;
  readonly #estimator: KSP | undefined;
  /** The extremes, or why there are none. */
  #estimates: Interval | KSPReason | undefined;
  #isFirstEstimate = true;

  constructor(
    private readonly ksp: KSP,
    private readonly settings: Settings<typeof intervalOptions>,
  ) {
    const { eigenvalues, esteig, estimates, esteigSteps: maxIt, estimator } = settings;
    if (eigenvalues && !esteig)
      this.#fixed = assertOneSign(`-${ksp.prefix}ksp_chebyshev_eigenvalues`, eigenvalues);
    else if (estimates) this.#estimates = assertOneSign('The setting "estimates"', estimates);
    else {
      const defaults = { type: 'gmres', maxIt, rtol: 1e-12, atol: 0, divtol: Infinity };
      this.#estimator = ksp.createKSP({ prefix: 'esteig_', defaults, settings: estimator });
    }
  }

  setUp(): void {
    if (!this.#estimator) return;
    this.#estimates = undefined;
    if (!this.settings.esteigNoisy) return;
    const { context, rowLayout: size, scalar, ignoreOptions } = this.ksp.operator;
    using b = context.createVec({ size, scalar, ignoreOptions, scratch: true });
    // Its entries depend on the global index alone, so that the estimate does not depend on the ranks.
    fillRough(context.execution, b.array, b.ownership.start);
    this.#estimates = this.#estimate(b);
  }

  /** Collective. The interval for a solve with this right-hand side, or why there is none. */
  for(b: Vec): Interval | KSPReason {
    if (this.#fixed) return this.#fixed;
    const estimates = (this.#estimates ??= this.#estimate(b));
    if (typeof estimates === 'string') return estimates;
    // With no estimates B b is zero, and any interval will do.
    const ends = this.#transformed(estimates ?? [1, 1]);
    return ends[0] + ends[1] === 0 ? 'DIVERGED_BREAKDOWN' : ends;
  }

  describe(): string[] {
    if (this.#fixed) return [`interval: ${show(this.#fixed)}`];
    if (typeof this.#estimates !== 'object') return [];
    return [
      `interval: ${show(this.#transformed(this.#estimates))}`,
      `estimated eigenvalues: ${show(this.#estimates)}`,
    ];
  }

  #transformed([min, max]: Interval): Interval {
    const [a, b, c, d] = this.settings.esteig ?? [0, this.settings.esteigLower, 0, DEFAULT_TRANSFORM[3]];
    // A negative spectrum is the mirror image of a positive one.
    return max <= 0 ? [c * max + d * min, a * max + b * min] : [a * min + b * max, c * min + d * max];
  }

  #estimate(b: Vec): Interval | KSPReason | undefined {
    const estimator = this.#estimator as KSP;
    using x = b.scratch();
    const { converged, reason, iterations } = estimator.solve(b, x);
    // A linear operator is estimated once, but a Jacobian again and again.
    if (this.#isFirstEstimate) estimator.releaseWorkVectors();
    this.#isFirstEstimate = false;
    if (converged && iterations === 0) return undefined;
    // A solver that fails on one rank gives NaN on the others.
    const isSpoiled = iterations === 0 || reason === 'DIVERGED_NANORINF' || reason === 'DIVERGED_PC_FAILED';
    const values = isSpoiled ? [] : estimator.estimateEigenvalues();
    if (values.length > 0) return [values[0].real, values[values.length - 1].real];
    return isSpoiled ? 'DIVERGED_NANORINF' : 'DIVERGED_BREAKDOWN';
  }
}
