import type { ResolventObject } from '@resolvent/core';
import type { TypeTraits } from './settings.js';
import type { Trial } from './trial.js';

/** One thing that every type of a kind promises. */
export interface TypePromise {
  /** What `waive` calls it. */
  readonly name: string;
  /** The title of its test. */
  readonly title: string;
  /** The rule, and how to keep it. It follows the message of a failure. */
  readonly advice: string;
  /** Where it is checked: in one process, under mpiexec, or by default both. */
  readonly on?: 'one rank' | 'several ranks';
  /** It is not checked again for each variant. */
  readonly once?: boolean;
  applies?(traits: TypeTraits): boolean;
  /** Collective. Throws if the promise is broken. */
  check(trial: Trial): void;
}

/** An object of the type on trial, with a problem to work on. */
export interface Specimen {
  readonly object: ResolventObject;
  /** What it was lent, which must outlive it. */
  readonly lent: readonly ResolventObject[];
  /** Collective. Does its work from the start, checks the outcome, and returns numbers that depend on the way there. */
  use(): number[];
}

export interface KindContract {
  /** Collective. `more` overrides the settings of the trial. */
  specimen(trial: Trial, more?: object): Specimen;
  readonly promises: readonly TypePromise[];
}

/** A broken promise that all ranks know of, so that they are still in step. */
export class Breach extends Error {
  override name = 'Breach';
}
