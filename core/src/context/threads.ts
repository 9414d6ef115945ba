import { loadOptions, readSettings } from '@resolvent/registry';
import { defaultThreads } from './execution.js';
import { contextOptions, type ContextSettings } from './settings.js';

/** For whoever shares the cores among contexts that are yet to be made. */
export interface ThreadPlan {
  /** What a context takes if it is not told. */
  readonly available: number;
  /** What the settings, or the options from any source, tell it. */
  readonly requested: number | undefined;
}

export function planThreads(settings: ContextSettings = {}): ThreadPlan {
  const { threads } = readSettings(
    { stem: '', declarations: { threads: contextOptions.threads } },
    { layers: [{ threads: settings.threads }], prefix: '', database: loadOptions(settings) },
  );
  return { available: defaultThreads(), requested: threads };
}
