import {
  declareOptions,
  functionOption,
  objectOption,
  type GivenSettings,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import type { PCSettings } from '../pc/kind.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { KSP } from './ksp.js';
import type { KSPMonitor, KSPStoppingRule } from './progress.js';
import type { KSPNormType, KSPOutcome, PCSide } from './result.js';
import type { KSPRun } from './run.js';

/** What a KSP type does. Stopping, monitors, logging and work vectors are core's business: see `KSPRun`. */
export interface KSPMethod {
  /** Collective. Called after the preconditioner's set-up, before the first solve and whenever a matrix has changed. */
  setUp?(): void;
  /**
   * Collective. Iterates from `run.x` until `run` gives a reason to stop, and returns it. It is called again, to go on
   * from the x that it left, if it returns RESTART or if b - A x does not bear out its convergence.
   */
  solve(run: KSPRun): KSPOutcome;
  /** Lines for the description, beyond the settings. Not collective. */
  describe?(): string[];
  /** Must not wait for another rank. Inner solvers made by `ksp.createKSP` are disposed for it. */
  dispose?(): void;
}

export interface KSPType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'ksp';
  readonly options?: Options;
  /** The sides that it can precondition on, and the norms that it can test on each. The first that fits is the default. */
  readonly norms: Readonly<Partial<Record<PCSide, readonly KSPNormType[]>>>;
  /** Whether it solves in the sense of least squares, and so accepts a matrix that is not square. */
  readonly rectangular?: boolean;
  /** It overwrites x unread, so x is not zeroed first, and an initial guess is refused. */
  readonly ignoresGuess?: boolean;
  /** All that it does is x = B b, so several right-hand sides may go through B together. */
  readonly appliesOnce?: boolean;
  create(ksp: KSP, settings: Settings<Options>): KSPMethod;
}

export const kspOptions = declareOptions({
  rtol: {
    type: 'real',
    default: 1e-5,
    min: 0,
    below: 1,
    help: 'Stop when the tested norm is this fraction of that of b',
  },
  atol: { type: 'real', default: 1e-50, min: 0, help: 'Stop when the tested norm is this small' },
  divtol: {
    type: 'real',
    default: 1e4,
    min: 0,
    help: 'Give up when the tested norm has grown by this factor',
  },
  maxIt: { type: 'integer', default: 10000, min: 0, help: 'The most iterations to take' },
  normType: {
    type: 'choice',
    choices: ['preconditioned', 'unpreconditioned', 'natural', 'none'],
    help: 'The norm of the residual to test',
  },
  pcSide: {
    type: 'choice',
    choices: ['left', 'right', 'symmetric'],
    help: 'The side on which to precondition',
  },
  initialGuessNonzero: {
    type: 'boolean',
    default: false,
    help: 'Start from the x that is passed in, not from zero',
  },
  convergenceTest: {
    type: 'choice',
    choices: ['default', 'skip'],
    default: 'default',
    help: 'With skip, take all the iterations and call that CONVERGED_ITS',
  },
  convergedMaxits: {
    type: 'boolean',
    default: false,
    help: 'Call reaching the iteration limit CONVERGED_ITS',
  },
  convergedUseInitialResidualNorm: {
    type: 'boolean',
    default: false,
    help: 'Make rtol relative to the first residual, not to b',
  },
  convergedUseMinInitialResidualNorm: {
    type: 'boolean',
    default: false,
    help: 'Make rtol relative to the smaller of the first residual and b',
  },
  stoppingRule: functionOption<KSPStoppingRule>('Decides when to stop, in place of the tolerances'),
  errorIfNotConverged: {
    type: 'boolean',
    help: 'Throw when a solve does not converge; on by default, except in an inner solver',
  },
  confirmConvergence: {
    type: 'boolean',
    help: 'Check the outcome against b - A x; on by default, except in an inner solver',
  },
  constantNullSpace: {
    type: 'boolean',
    default: false,
    help: 'Take the constant vector as the null space, in this solver alone, if the operator has none',
  },

  monitors: objectOption<readonly KSPMonitor[]>('Functions to call at every iteration'),
  monitor: { type: 'viewer', help: 'Print the tested norm at every iteration' },
  monitorShort: { type: 'viewer', help: 'Print it with fewer digits' },
  monitorTrueResidual: { type: 'viewer', help: 'Print the norm of b - A x beside it' },
  monitorSingularValue: { type: 'viewer', help: 'Print the extreme singular value estimates beside it' },
  monitorLgResidualnorm: { type: 'viewer', help: 'Draw the tested norm against the iteration' },
  monitorLgTrueResidualnorm: { type: 'viewer', help: 'Draw the norm of b - A x beside it' },
  monitorCancel: { type: 'boolean', default: false, help: 'Turn off the monitors that code has set' },
  convergedReason: { type: 'viewer', help: 'Print why each solve stopped' },
  view: { type: 'viewer', help: 'Describe the solver after each solve' },
  viewMat: { type: 'viewer', help: 'View the operator at each solve' },
  viewPmat: { type: 'viewer', help: 'View the preconditioning matrix at each solve' },
  viewRhs: { type: 'viewer', help: 'View the right-hand side at each solve' },
  viewSolution: { type: 'viewer', help: 'View the solution after each solve' },
  viewFinalResidual: {
    type: 'viewer',
    aliases: ['ksp_final_residual'],
    help: 'Print the norm of b - A x after each solve',
  },
  viewEigenvalues: {
    type: 'viewer',
    aliases: ['ksp_compute_eigenvalues'],
    help: 'Print the estimates of the eigenvalues of B A that each solve gave',
  },
  viewSingularvalues: {
    type: 'viewer',
    aliases: ['ksp_compute_singularvalues'],
    help: 'Print the estimates of its extreme singular values',
  },
  viewEigenvaluesExplicit: {
    type: 'viewer',
    aliases: ['ksp_view_eigenvalues_explicitly', 'ksp_compute_eigenvalues_explicitly'],
    help: 'Print all its eigenvalues, from a dense copy: for small systems',
  },
});

export type KSPCommonSettings = Settings<typeof kspOptions>;

export const kspKind: Kind<KSPType, typeof kspOptions> = {
  name: 'ksp',
  label: 'KSP',
  summary: 'Linear solvers',
  options: kspOptions,
  requires: ['create'],
};

export function defineKSP<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<KSPType<Options>, 'kind'>,
): KSPType<Options> {
  return { kind: 'ksp', ...type };
}

/** The settings of each KSP type, by name. Plugins add to it by declaration merging. */
export interface KSPTypes {}

export type KSPSettings<Type extends string = string, PCTypeName extends string = string> = GivenSettings<
  typeof kspOptions
> &
  SettingsOfType<KSPTypes, Type> & { readonly pc?: PCSettings<PCTypeName> };

/** How a method asks for a solver inside itself. */
export interface InnerKSPSettings {
  /** Added to the outer prefix: `sub_`. */
  readonly prefix: string;
  readonly comm?: Comm;
  /** What the method wants, unless the user says otherwise. */
  readonly defaults?: KSPSettings;
  /** What the user gave in code. Of several, the later override the earlier. */
  readonly settings?: KSPSettings | readonly KSPSettings[];
}
