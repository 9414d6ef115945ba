import { definePlugin } from '@resolvent/core';
import { tune, tuneOptions, type Tuner } from './tune.js';

export type { MatrixTraits } from './traits.js';
export type { Trial, TrialOutcome } from './trial.js';
export type { Tuner, TuneSettings, Tuning } from './tune.js';

/** @internal For the reference. */
export const untypedOptions = { Tuning: tuneOptions };

export default definePlugin({ name: '@resolvent/tune', services: { tuner: (): Tuner => tune } });
