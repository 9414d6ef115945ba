import { definePlugin } from '@resolvent/core';
import { tune, type Tuner } from './tune.js';

export type { MatrixTraits } from './traits.js';
export type { Trial, TrialOutcome } from './trial.js';
export type { Tuner, TuneSettings, Tuning } from './tune.js';

export default definePlugin({ name: '@resolvent/tune', services: { tuner: (): Tuner => tune } });
