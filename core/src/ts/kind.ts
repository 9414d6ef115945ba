import type { GivenSettings, Kind, OptionDeclarations, Settings, TypeDefinition } from '@resolvent/registry';
import type { InnerSNESLayer } from '../snes/kind.js';
import type { NoOptions, PartsOf, SettingsOfType } from '../typed-settings.js';
import type { Vec } from '../vec/vec.js';
import type { ReverseStep } from './adjoint/reverse-step.js';
import type { TrajectorySettings } from './adjoint/trajectory.js';
import type { ControllerSettings } from './controller.js';
import { tsOptions } from './options.js';
import type { TSReason } from './result.js';
import type { TSRun } from './run.js';
import type { TS } from './ts.js';

/** What is carried from step to step, besides the state. These are the live arrays: a snapshot copies them. */
export interface TSMemory {
  readonly numbers?: Float64Array;
  readonly vectors?: readonly Vec[];
  /** Whether numbers from a checkpoint can be its own. A method needs it if they hold an order, a count or an index. */
  accepts?(numbers: readonly number[]): boolean;
}

/** What a TS type does. Step control, ending, events and solves are core's business: see `TSRun`. All is collective. */
export interface TSMethod {
  /** The error estimate of the last attempt is of the size h^order. */
  readonly order: number;
  /** It is as stable as forward Euler at this many times the step; by default 1. */
  readonly stabilityFactor?: number;
  /**
   * Attempts a step of `run.h` from `run.start` at `run.t`, into `run.end`. It may be attempted again with another h,
   * so it changes neither `run.start` nor its memory.
   */
  step(): void;
  /** Writes a solution of another order for the last attempt. Returns false if it has none this time. */
  embedded?(into: Vec): boolean | undefined;
  /** The solution at `run.t + x run.h`, before or after `accept`. Without it, core interpolates between the ends. */
  interpolate?(x: number, into: Vec): void;
  /** The last attempt stands: it may go into the memory. */
  accept?(): void;
  /** The state or the problem has jumped, so the memory is void. It is also called before the first step. */
  restart?(): void;
  /** The step to attempt next, for a method that chooses its own. It is called once before each step. */
  chooseStep?(): number;
  /**
   * For a method that controls its own steps: takes the next one from `run.start` at `run.t`, no further than `reach`,
   * and returns its length. `step` then only gives the state within it.
   */
  lead?(reach: number): number;
  /** Whether it carries more from step to step than `memory` shows. Checkpoints are then refused. */
  readonly hasHiddenMemory?: boolean;
  /** A reason of its own to end the run, tested after each step. */
  converged?(): TSReason | undefined;
  /** It is restored after a call of `restart`. */
  readonly memory?: TSMemory;
  /** The vectors that the last attempt was built from. Each type says which. */
  readonly stages?: readonly Vec[];
  /**
   * From a method that estimates it: the true solution less the state, as of the last step that stands. The state plus
   * `auxiliaryWeight` times that is the method's auxiliary solution.
   */
  readonly globalError?: { readonly estimate: Vec; readonly auxiliaryWeight: number };
  /** Visits the nodes of its own rule for an integral over the last attempt: the fraction of the step, the weight, the state. */
  quadrature?(visit: (x: number, weight: number, u: Vec) => void): void;
  /** For adjoints: the transpose of the derivative of `step` and `quadrature`. Such a `step` must not depend on its memory. */
  reverse?(back: ReverseStep): void;
  /** Whether its one stage is the end of the step, so that an adjoint need not take the step again. */
  readonly isEndTheStage?: boolean;
  /** Lines for the description, beyond the settings. Not collective. */
  describe?(): string[];
  /** Frees what it holds outside the heap, when its run is disposed. Must not wait for another rank. */
  dispose?(): void;
}

/** Declared as a method, so that a type with particular options is still a `TSType`. */
type From<Options extends OptionDeclarations, Value> = {
  of(settings: Settings<Options>, ts: TS): Value;
}['of'];

export interface TSType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'ts';
  readonly options?: Options;
  /** Its own defaults for the common settings, the controller and the SNES. */
  readonly defaults?: TSSettings | From<Options, TSSettings>;
  /** Whether it takes G explicitly, apart from F. Otherwise its implicit part is F - G. */
  readonly imex?: boolean | From<Options, boolean>;
  /** Whether it is for problems of second order, and for no others. */
  readonly secondOrder?: boolean;
  /** Collective. Called at the start of each run. */
  create(run: TSRun, settings: Settings<Options>): TSMethod;
}

export const tsKind: Kind<TSType, typeof tsOptions> = {
  name: 'ts',
  label: 'TS',
  summary: 'Time steppers',
  options: tsOptions,
  requires: ['create'],
};

export function defineTS<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<TSType<Options>, 'kind'>,
): TSType<Options> {
  return { kind: 'ts', ...type };
}

/** The settings of each TS type, by name. Plugins add to it by declaration merging. */
export interface TSTypes {}

/** The settings of what a TS holds. */
export interface TSParts {
  readonly adapt?: ControllerSettings;
  readonly snes?: InnerSNESLayer;
  /** Giving it has the trajectory saved. */
  readonly trajectory?: TrajectorySettings;
}

export type TSSettings<Type extends string = string> = GivenSettings<typeof tsOptions> &
  PartsOf<Type, TSParts> &
  SettingsOfType<TSTypes, Type>;
