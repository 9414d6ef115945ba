import type { GivenSettings, Kind, OptionDeclarations, Settings, TypeDefinition } from '@resolvent/registry';
import type { KSPSettings } from '../ksp/kind.js';
import type { ChoiceAmong, NoOptions, PartsOf, SettingsOfType } from '../typed-settings.js';
import type { Vec } from '../vec/vec.js';
import type { LineSearchSettings } from './line-search.js';
import { snesOptions } from './options.js';
import type { SNESReason } from './result.js';
import type { SNESRun } from './run.js';
import type { SNES } from './snes.js';
import type { NonlinearSystem } from './system.js';

/** What a SNES type does. Stopping, monitors, Jacobians and work vectors are core's business: see `SNESRun`. */
export interface SNESMethod {
  /** Collective. Moves `run.current` until there is a reason to stop, most simply by `run.iterate`. */
  solve(run: SNESRun): SNESReason;
  /** For a constrained method: moves x to the nearest point that is allowed. It is applied to every point. */
  project?(x: Vec): void;
  /** Likewise: turns the residual f at x, in place, into the one that is zero at a solution. */
  reformulate?(x: Vec, f: Vec): void;
  /** Lines for the description, beyond the settings. Not collective. */
  describe?(): string[];
  /** Must not wait for another rank. Inner solvers made by `snes.createSNES` are disposed for it. */
  dispose?(): void;
}

/** Declared as a method, so that a type with particular options is still a `SNESType`. */
type DefaultsFor<Options extends OptionDeclarations> = {
  of(settings: Settings<Options>): SNESSettings;
}['of'];

export interface SNESType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'snes';
  readonly options?: Options;
  /** Its own defaults for the common settings, and for the line search, KSP and nonlinear preconditioner. */
  readonly defaults?: SNESSettings | DefaultsFor<Options>;
  /** The sides on which it takes a nonlinear preconditioner. The first is the default. */
  readonly npcSides?: readonly ('left' | 'right')[];
  /** It steps along `run.direction`, so with a preconditioner on the left it can still search and test with F. */
  readonly usesDirection?: boolean;
  /** Whether it keeps x within the problem's bounds. */
  readonly bounded?: boolean;
  /** Collective. Called before the first solve on `snes.system`. */
  create(snes: SNES, settings: Settings<Options>): SNESMethod;
}

export const snesKind: Kind<SNESType, typeof snesOptions> = {
  name: 'snes',
  label: 'SNES',
  summary: 'Nonlinear solvers',
  options: snesOptions,
  requires: ['create'],
};

export function defineSNES<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<SNESType<Options>, 'kind'>,
): SNESType<Options> {
  return { kind: 'snes', ...type };
}

/** The settings of each SNES type, by name. Plugins add to it by declaration merging. */
export interface SNESTypes {}

/** The settings of the solvers that a SNES holds. */
export interface SNESParts {
  readonly ksp?: KSPSettings;
  readonly lineSearch?: LineSearchSettings;
  /** Giving these, or `-npc_snes_type`, turns nonlinear preconditioning on. */
  readonly npc?: InnerSNESLayer;
}

/** The settings of a SNES of any type, which are checked when it is made. */
export interface InnerSNESLayer extends GivenSettings<typeof snesOptions>, SNESParts, ChoiceAmong<SNESTypes> {
  readonly type?: string;
  readonly [setting: string]: unknown;
}

export type SNESSettings<Type extends string = string> = GivenSettings<typeof snesOptions> &
  PartsOf<Type, SNESParts> &
  SettingsOfType<SNESTypes, Type>;

/** How a method asks for a nonlinear solver inside itself. */
export interface InnerSNESSettings {
  /** Added to the outer prefix: `sub_`. */
  readonly prefix: string;
  /** The equations that it solves, if not the outer solver's. */
  readonly system?: NonlinearSystem;
  /** In rising precedence: what the method wants, then what the user gave in code. */
  readonly settings?: readonly (InnerSNESLayer | undefined)[];
}

/** For an inner solver that takes one iteration, and has no tolerance to compute a norm for. */
export const ONE_ITERATION = { maxIt: 1, atol: 0, rtol: 0, stol: 0 } as const;
