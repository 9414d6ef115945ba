import {
  ResolventError,
  showValue,
  type OptionDeclarations,
  type Selection,
  type SettingsLayer,
  type TypeDefinition,
} from '@resolvent/registry';

/** Adds settings to earlier ones. They share a layer unless they name a new type, so that a loop adds no layers. */
export function withLayer(layers: readonly SettingsLayer[], layer: SettingsLayer): SettingsLayer[] {
  const given = Object.fromEntries(Object.entries(layer).filter(([, value]) => value !== undefined));
  const last = layers.at(-1);
  if (!last || (given.type !== undefined && given.type !== last.type)) return [...layers, given];
  return [...layers.slice(0, -1), { ...last, ...given }];
}

function sameValue(a: unknown, b: unknown): boolean {
  return (
    a === b ||
    (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((entry, k) => entry === b[k]))
  );
}

type AnySelection = Selection<TypeDefinition, OptionDeclarations>;

/** Whether a method that was made for one selection serves the other. */
export function sameChoice(a: AnySelection | undefined, b: AnySelection | undefined): boolean {
  return (
    a?.type === b?.type &&
    Object.entries(a?.settings ?? {}).every(([key, value]) => sameValue(value, b?.settings[key]))
  );
}

/** The printing monitors, then the user's. Cancelling leaves those that options ask for, which `byOptions` reads. */
export function monitorsInForce<Monitor, Common extends { readonly monitorCancel: boolean }>(
  common: Common & { readonly monitors: readonly Monitor[] | undefined },
  printing: (settings: Common) => Monitor[],
  byOptions: () => Common,
): Monitor[] {
  const { monitors = [] } = common;
  if (!Array.isArray(monitors) || !monitors.every((monitor) => typeof monitor === 'function'))
    throw new ResolventError('INVALID_OPTION', 'The setting "monitors" must be an array of functions.');
  return common.monitorCancel ? printing(byOptions()) : [...printing(common), ...monitors];
}

/** The settings of a solver's part, such as `pc`, checked to be an object. */
export function layerOfPart(name: string, layer: unknown): SettingsLayer {
  if (typeof layer === 'object' && layer !== null) return layer as SettingsLayer;
  throw new ResolventError(
    'INVALID_OPTION',
    `The setting "${name}" is ${showValue(layer)}, but must be an object, such as { type: '...' }.`,
  );
}
