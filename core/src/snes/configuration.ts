import { ResolventError, type Selection, type SettingsLayer } from '@resolvent/registry';
import { unsupported } from '../checks.js';
import { layerOfPart, monitorsInForce, withLayer } from '../configuration.js';
import type { ResolventObject } from '../object.js';
import { snesKind, type SNESType } from './kind.js';
import { printingMonitors, type SNESMonitor } from './monitors.js';
import type { snesOptions } from './options.js';
import type { NonlinearProblem } from './problem.js';

const PARTS = ['ksp', 'lineSearch', 'npc'] as const;

/** The settings given in code, in rising precedence: the solver's own, and those of each of its parts. */
export type Layers = Readonly<Record<'own' | (typeof PARTS)[number], readonly SettingsLayer[]>>;

const NO_LAYERS: Layers = { own: [], ksp: [], lineSearch: [], npc: [] };

/** A solver's type and settings, and what follows from them. */
export interface Configuration extends Selection<SNESType, typeof snesOptions> {
  /** The user's, over the type's defaults. */
  readonly layers: Layers;
  /** A type has a line search if its defaults name one. */
  readonly usualLineSearch: string | undefined;
  readonly monitors: readonly SNESMonitor[];
  /** There is none without a nonlinear preconditioner. */
  readonly npcSide: 'left' | 'right' | undefined;
  /** Whether x - M(x) takes the place of F. */
  readonly isPreconditioned: boolean;
}

export function withSettings(layers: Layers, settings: SettingsLayer): Layers {
  const { ksp, lineSearch, npc, ...own } = settings;
  const parts = { ksp, lineSearch, npc };
  const added = PARTS.filter((part) => parts[part] !== undefined).map((part) => {
    const layer = layerOfPart(part, parts[part]);
    // A KSP has a PC's settings inside its own, so its layers are not merged.
    return [part, part === 'ksp' ? [...layers.ksp, layer] : withLayer(layers[part], layer)];
  });
  return { ...layers, own: withLayer(layers.own, own), ...Object.fromEntries(added) };
}

export function layersOf(settings: readonly SettingsLayer[]): Layers {
  return settings.reduce<Layers>(withSettings, NO_LAYERS);
}

function preconditioningOf({
  type,
  common,
}: Selection<SNESType, typeof snesOptions>): Pick<Configuration, 'npcSide' | 'isPreconditioned'> {
  const { name, npcSides = [], usesDirection } = type;
  const { npcSide = npcSides[0], functionType = usesDirection ? 'unpreconditioned' : 'preconditioned' } =
    common;
  if (!npcSides.includes(npcSide))
    unsupported(`SNES type ${name} takes no nonlinear preconditioner${npcSide ? ` on the ${npcSide}` : ''}.`);
  if (npcSide === 'left' && functionType === 'unpreconditioned' && !usesDirection)
    unsupported(`With a preconditioner on the left, SNES type ${name} needs the preconditioned function.`);
  return { npcSide, isPreconditioned: npcSide === 'left' && functionType === 'preconditioned' };
}

export function configurationOf(
  { context, prefix, ignoreOptions }: ResolventObject,
  given: Layers,
  { lower, upper }: NonlinearProblem,
): Configuration {
  const isBounded = (lower ?? upper) !== undefined;
  const request = { prefix, ignoreOptions, defaultType: isBounded ? 'vinewtonrsls' : 'newtonls' };
  const { type, settings } = context.select(snesKind, { ...request, layers: given.own });
  const { name, bounded } = type;
  const defaults = typeof type.defaults === 'function' ? type.defaults(settings) : type.defaults;
  if (isBounded && !bounded)
    unsupported(`SNES type ${name} would ignore the bounds. Use vinewtonrsls or vinewtonssls.`);

  const beneath = withSettings(NO_LAYERS, defaults ?? {});
  const stacked = (part: keyof Layers): SettingsLayer[] => [...beneath[part], ...given[part]];
  const layers = {
    own: stacked('own'),
    ksp: stacked('ksp'),
    lineSearch: stacked('lineSearch'),
    npc: stacked('npc'),
  };
  const selection = context.select(snesKind, { ...request, layers: layers.own });
  const { common } = selection;
  if (common.lagJacobian === 0 || common.lagPreconditioner === 0)
    throw new ResolventError('INVALID_OPTION', 'A lag cannot be 0: 1 rebuilds at every iteration.');

  const hasNPC =
    layers.npc.length > 0 || context.requestedType(snesKind, { prefix: `${prefix}npc_`, ignoreOptions });
  const byOptions = (): typeof common =>
    context.select(snesKind, { ...request, layers: [{ type: name }] }).common;
  return {
    ...selection,
    ...(hasNPC ? preconditioningOf(selection) : { npcSide: undefined, isPreconditioned: false }),
    layers,
    usualLineSearch: defaults?.lineSearch?.type,
    monitors: monitorsInForce(common, printingMonitors, byOptions),
  };
}
