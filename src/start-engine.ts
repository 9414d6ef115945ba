import type { Context } from '@resolvent/core';
import type { Engine, Engines, EngineSettings } from '@resolvent/standard';

/** Collective. Starts Octave or MATLAB, which runs until it or the context is disposed. */
export function startEngine(context: Context, settings?: EngineSettings): Engine {
  return context.service<Engines>('engines').start(settings);
}
