import { definePlugin, type Context } from '@resolvent/core';
import { scriptFolder } from './connection.js';
import { Engine, engineOptions, type EngineSettings } from './engine.js';
import type { EngineError } from './errors.js';

export type { Engine, EngineError, EngineSettings };

/** The service `engines`. */
export interface Engines {
  /** Holds resolventSolve.m. */
  readonly scriptFolder: string;
  start(settings?: EngineSettings): Engine;
}

const engines = (context: Context): Engines => ({
  scriptFolder: scriptFolder(),
  start: (settings = {}) => context.own(new Engine(context, settings)),
});

/** @internal For the reference. */
export const untypedOptions = { 'Octave and MATLAB': engineOptions };

export default definePlugin({ name: '@resolvent/octave', services: { engines } });
