import {
  declareOptions,
  type GivenSettings,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { FactorStatistics } from '../factor/phases.js';
import type { Mat } from '../mat/mat.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { Vec } from '../vec/vec.js';
import type { PC } from './pc.js';

/** The three inner products of a residual r and its preconditioned image z = B r. */
export interface ResidualSums {
  readonly rr: number;
  readonly rz: number;
  readonly zz: number;
}

/** B = R M L, where a product with L A R costs less than A and B do apart. A is the preconditioning matrix. */
export interface SplitSystem {
  /** L A R */
  readonly operator: Mat;
  /** M */
  readonly preconditioner: PC;
  /** c = L b */
  left(b: Vec, c: Vec): void;
  /** x = R u */
  right(u: Vec, x: Vec): void;
  /** u = R^-1 x */
  rightInverse(x: Vec, u: Vec): void;
}

/**
 * What a PC type does. Only `apply` is required. Core checks shapes, keeps the set-up current and logs. All
 * are collective unless they say otherwise, and x is never y.
 */
export interface PCMethod {
  /**
   * Prepares for `pc.matrix`: before the first use, and again whenever the matrix has changed. A numerical
   * failure, such as a zero pivot, is a ResolventError with the code PC_FAILED. It may be thrown on some
   * ranks only, after their last communication: core tells the others.
   */
  setUp?(change: { readonly samePattern: boolean }): void;
  /** Set if it uses `pc.operator` too. A change to that then calls for a new set-up as well. */
  readonly readsOperator?: boolean;
  /** y = B x */
  apply(x: Vec, y: Vec): void;
  /** y = B^T x */
  applyTranspose?(x: Vec, y: Vec): void;
  /** ys[k] = B xs[k], for less than their separate cost. It has a default. */
  applyMany?(xs: readonly Vec[], ys: readonly Vec[]): void;
  /** The two halves of B = R L, for symmetric preconditioning: L A R. */
  applySymmetricLeft?(x: Vec, y: Vec): void;
  applySymmetricRight?(x: Vec, y: Vec): void;
  /** r += alpha q, then z = B r, where z may be q. Returns this rank's share of (r . r, r . z, z . z). It has a default. */
  updateAndApply?(r: Vec, alpha: number, q: Vec, z: Vec): Float64Array;
  /** Takes `steps` of x += B (b - A x) in place, with A = `pc.matrix`, for less than their separate cost. */
  applyRichardson?(b: Vec, x: Vec, steps: number, zeroGuess: boolean): void;
  /** The entries of B, if it is diagonal. A smoother can then apply it in the same pass as the matrix. */
  readonly diagonal?: Vec;
  /** @experimental A system that an iterative method may solve in place of the given one. The type keeps and disposes of it. */
  splitSystem?(): SplitSystem;
  /** What a factorisation has found. Not collective. */
  factorStatistics?(): FactorStatistics;
  /** Lines for the description, beyond the settings. Not collective. */
  describe?(): string[];
  /** Must not wait for another rank. Inner solvers made by `pc.createKSP` are disposed for it. */
  dispose?(): void;
}

export interface PCType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'pc';
  readonly options?: Options;
  /** Whether it accepts a matrix that is not square. */
  readonly rectangular?: boolean;
  /** Called once the PC has its matrices. They may be replaced later, so read them from `pc` in `setUp`. */
  create(pc: PC, settings: Settings<Options>): PCMethod;
}

export const pcOptions = declareOptions({
  reuse: {
    type: 'boolean',
    default: false,
    flag: 'ksp_reuse_preconditioner',
    help: 'Keep the set-up when the matrix changes',
  },
});

export const pcKind: Kind<PCType, typeof pcOptions> = {
  name: 'pc',
  label: 'PC',
  summary: 'Preconditioners',
  options: pcOptions,
  requires: ['create'],
};

export function definePC<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<PCType<Options>, 'kind'>,
): PCType<Options> {
  return { kind: 'pc', ...type };
}

/** The settings of each PC type, by name. Plugins add to it by declaration merging. */
export interface PCTypes {}

export type PCSettings<Type extends string = string> = GivenSettings<typeof pcOptions> &
  SettingsOfType<PCTypes, Type>;

/** For the types that can take the operator in places where they would use the preconditioning matrix. */
export const useAmatOption = {
  type: 'boolean',
  default: false,
  flag: 'pc_use_amat',
  help: 'Use the operator, not the preconditioning matrix, for inner systems and residuals',
} as const;
