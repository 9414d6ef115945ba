import { ResolventError, type Selection, type SettingsLayer } from '@resolvent/registry';
import { layerOfPart, monitorsInForce } from '../configuration.js';
import type { ResolventObject } from '../object.js';
import { kspKind, type kspOptions, type KSPSettings, type KSPType } from './kind.js';
import { printingMonitors } from './monitors.js';
import { chooseNorm, type NormChoice } from './norms.js';
import type { KSPMonitor } from './progress.js';
import { asksForViews } from './views.js';

/** A solver's type and settings, and what follows from them. */
export interface Configuration extends Selection<KSPType, typeof kspOptions>, NormChoice {
  readonly layers: readonly SettingsLayer[];
  readonly monitors: readonly KSPMonitor[];
  readonly hasViews: boolean;
}

export function splitLayer({ pc = {}, ...own }: KSPSettings): [own: SettingsLayer, pc: SettingsLayer] {
  return [own, layerOfPart('pc', pc)];
}

export function configurationOf(
  { context, prefix, ignoreOptions }: ResolventObject,
  layers: readonly SettingsLayer[],
): Configuration {
  const request = { prefix, ignoreOptions, layers, defaultType: 'gmres' };
  const { type, common, settings } = context.select(kspKind, request);
  if (type.ignoresGuess && common.initialGuessNonzero) {
    throw new ResolventError(
      'UNSUPPORTED',
      `KSP type ${type.name} cannot use an initial guess. Try -${prefix}ksp_type richardson with -${prefix}ksp_max_it 1.`,
    );
  }
  const byOptions = (): typeof common =>
    context.select(kspKind, { ...request, layers: [{ type: type.name }] }).common;
  const monitors = monitorsInForce(common, printingMonitors, byOptions);
  const { side, normType } = chooseNorm(type, common, prefix);
  return { type, common, settings, side, normType, layers, monitors, hasViews: asksForViews(common) };
}
