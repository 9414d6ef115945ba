import { ResolventError, showValue } from './errors.js';
import { unknownSetting } from './keys.js';
import type { OptionsDatabase } from './options/database.js';
import {
  flagOf,
  type OptionDeclaration,
  type OptionDeclarations,
  type Settings,
} from './options/declaration.js';
import { acceptsValue, allowedValues } from './options/values.js';
import type { Kind, TypeDefinition } from './plugin.js';
import { remembered } from './remembered.js';
import { labelOf, type Registry } from './registry.js';

/** Settings given in code. */
export type SettingsLayer = Readonly<Record<string, unknown>>;

/** Declarations, and the stem of their option names. */
export interface OptionGroup<Declarations extends OptionDeclarations = OptionDeclarations> {
  readonly stem: string;
  readonly declarations: Declarations;
}

export interface SettingsSources {
  /** In rising precedence. The database overrides them all. */
  readonly layers: readonly SettingsLayer[];
  readonly database: OptionsDatabase | undefined;
  readonly prefix: string;
}

/** A type, chosen and configured. */
export interface Selection<Type extends TypeDefinition, Common extends OptionDeclarations> {
  readonly type: Type;
  /** The settings that the kind declares. */
  readonly common: Settings<Common>;
  /** The settings that the type declares. */
  readonly settings: Settings<OptionDeclarations>;
}

export const typeFlagOf = (kind: Kind): string => kind.typeFlag ?? `${kind.name}_type`;

const NO_OPTIONS: OptionDeclarations = {};
const TYPE_NAME: OptionDeclaration = { type: 'string', help: '' };

const typeGroups = new WeakMap<TypeDefinition, OptionGroup>();
const typeOptions = new WeakMap<Kind, OptionDeclarations>();

export function optionsOfKind(kind: Kind): OptionGroup {
  return { stem: kind.name, declarations: kind.options ?? NO_OPTIONS };
}

export function optionsOfType(type: TypeDefinition): OptionGroup {
  return remembered(typeGroups, type, () => ({
    stem: type.optionStem ?? `${type.kind}_${type.name}`,
    declarations: type.options ?? NO_OPTIONS,
  }));
}

function checked(key: string, declaration: OptionDeclaration, value: unknown): unknown {
  if (value === undefined || acceptsValue(declaration, value)) return value;
  throw new ResolventError(
    'INVALID_OPTION',
    `The setting "${key}" is ${showValue(value)}, but must be ${allowedValues(declaration)}.`,
  );
}

const defaults = new WeakMap<OptionDeclarations, Record<string, unknown>>();

const defaultsOf = (declarations: OptionDeclarations): Record<string, unknown> =>
  Object.fromEntries(Object.entries(declarations).map(([key, declaration]) => [key, declaration.default]));

/** The value of each declared setting: its default, overridden by code, overridden by the database. */
export function readSettings<Declarations extends OptionDeclarations>(
  { stem, declarations }: OptionGroup<Declarations>,
  { layers, database, prefix }: SettingsSources,
): Settings<Declarations> {
  const settings = Object.assign(
    {},
    remembered(defaults, declarations, () => defaultsOf(declarations)),
  );
  for (const layer of layers) {
    for (const key in layer) {
      if (Object.hasOwn(declarations, key))
        settings[key] = checked(key, declarations[key], layer[key]) ?? settings[key];
    }
  }
  database?.readGroup(declarations, stem, prefix).forEach((value, key) => (settings[key] = value));
  return settings as Settings<Declarations>;
}

function flagIn(type: TypeDefinition | undefined, key: string): string | undefined {
  if (!type?.options || !Object.hasOwn(type.options, key)) return undefined;
  return flagOf(optionsOfType(type).stem, key, type.options[key]);
}

/**
 * The part of a layer that applies to the type in force. A setting written for a type that has since been
 * overridden lapses with it, unless both types give it the same option name. Any other stray key is an error.
 */
function applicablePart(
  layer: SettingsLayer,
  kind: Kind,
  writtenFor: TypeDefinition | undefined,
  inForce: TypeDefinition,
): SettingsLayer {
  const part: Record<string, unknown> = {};
  for (const key of Object.keys(layer)) {
    const value = layer[key];
    if (key === 'type' || value === undefined || Object.hasOwn(kind.options ?? {}, key)) continue;
    const [written, current] = [flagIn(writtenFor, key), flagIn(inForce, key)];
    if (written === undefined && current === undefined) {
      const known = Object.keys({ type: true, ...kind.options, ...inForce.options }).sort();
      throw unknownSetting(`${labelOf(kind)} type ${inForce.name}`, key, known);
    }
    if (written === undefined || written === current) part[key] = value;
  }
  return part;
}

function typeNamedIn<Type extends TypeDefinition>(
  registry: Registry,
  kind: Kind<Type>,
  { type }: SettingsLayer,
): Type | undefined {
  const name = checked('type', TYPE_NAME, type) as string | undefined;
  return name === undefined ? undefined : registry.get(kind, name);
}

/** The type that the user has asked for, in code or by option, if any. */
export function requestedType<Type extends TypeDefinition>(
  registry: Registry,
  kind: Kind<Type>,
  { layers, database, prefix }: SettingsSources,
): Type | undefined {
  const inCode = layers.map((layer) => typeNamedIn(registry, kind, layer)).findLast(Boolean);
  if (inCode?.pinned) return inCode;
  const { typeFlagAliases: aliases = [] } = kind;
  const option = remembered(typeOptions, kind, () => ({
    type: { ...TYPE_NAME, flag: typeFlagOf(kind), aliases },
  }));
  const name = database?.readGroup(option, '', prefix).get('type') as string | undefined;
  const type = name === undefined ? inCode : registry.find(kind, name);
  if (type || name === undefined) return type;
  const flags = [typeFlagOf(kind), ...aliases].map((flag) => prefix + flag);
  return registry.get(kind, name, `-${database?.all(...flags).at(-1)?.name ?? flags[0]}`);
}

/** Chooses a type of a kind, and reads its settings. */
export function select<Type extends TypeDefinition, Common extends OptionDeclarations>(
  registry: Registry,
  kind: Kind<Type, Common>,
  sources: SettingsSources,
  defaultType: string,
): Selection<Type, Common> {
  const type = requestedType(registry, kind, sources) ?? registry.get(kind, defaultType);
  for (const [flag, reason] of Object.entries(type.needless ?? {}))
    sources.database?.markNeedless(sources.prefix + flag, reason);
  let writtenFor = registry.find(kind, defaultType);
  const layers = sources.layers.map((layer) => {
    writtenFor = typeNamedIn(registry, kind, layer) ?? writtenFor;
    return applicablePart(layer, kind, writtenFor, type);
  });
  return {
    type,
    common: readSettings(optionsOfKind(kind), sources) as Settings<Common>,
    settings: readSettings(optionsOfType(type), {
      layers,
      database: sources.database,
      prefix: sources.prefix,
    }),
  };
}
