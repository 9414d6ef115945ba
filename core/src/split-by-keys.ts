import type { SettingsLayer } from '@resolvent/registry';

/** The entries whose keys are among those given, and the others. */
export function splitByKeys(all: object, keys: readonly string[]): [SettingsLayer, SettingsLayer] {
  const part = (isListed: boolean): SettingsLayer =>
    Object.fromEntries(Object.entries(all).filter(([key]) => keys.includes(key) === isListed));
  return [part(true), part(false)];
}
