import type { Context } from '@resolvent/core';
import type { Chemistry, Mechanism, MechanismSettings, MechanismSource } from '@resolvent/standard';

/** Collective. Reads a reaction mechanism in the format of CHEMKIN-II. */
export function loadMechanism(
  context: Context,
  source: MechanismSource,
  settings?: MechanismSettings,
): Mechanism {
  return context.service<Chemistry>('chemistry').loadMechanism(source, settings);
}
