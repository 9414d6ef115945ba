import { ResolventError, showValue } from './errors.js';
import type { OptionDeclarations } from './options/declaration.js';
import { acceptsValue, OPTION_TYPES } from './options/values.js';
import type { DeferredPlugin } from './outline.js';
import { nearest } from './suggest.js';

/** One way of being a kind of object: `cg` is a type of the kind `ksp`. Each kind says what else a type has. */
export interface TypeDefinition {
  readonly kind: string;
  readonly name: string;
  /** One line, for `resolvent types` and the reference. */
  readonly summary?: string;
  readonly aliases?: readonly string[];
  readonly options?: OptionDeclarations;
  /** What its option names begin with. The default is the kind and the name, as in `ksp_gmres`. */
  readonly optionStem?: string;
  /** Options of PETSc's that could have no effect here, each with the reason. Whoever gives one is told it. */
  readonly needless?: Readonly<Record<string, string>>;
  /** Takes the place of a type of the same name, which is otherwise an error. */
  readonly replaces?: boolean;
  /** Once code has chosen this type, no option can choose another: no other could stand in for it. */
  readonly pinned?: boolean;
}

declare const typesOfKind: unique symbol;

/** A family of interchangeable types. */
export interface Kind<
  Type extends TypeDefinition = TypeDefinition,
  Common extends OptionDeclarations = OptionDeclarations,
> {
  readonly name: string;
  /** The name as messages show it. */
  readonly label?: string;
  readonly summary?: string;
  /** The option that chooses the type. The default is the name followed by `_type`. */
  readonly typeFlag?: string;
  /** Other names of that option. */
  readonly typeFlagAliases?: readonly string[];
  /** The options that all its types share. */
  readonly options?: Common;
  /** The functions that each of its types must have. */
  readonly requires?: readonly string[];
  /** Never present: it carries the type. */
  readonly [typesOfKind]?: Type;
}

/** The version of the interfaces that plugins are written to. It rises only with a change that could break one. */
export const API_VERSION = 1;

/** A plugin is a value. Listing it in `initialize({ plugins })`, or naming it in `-plugin`, turns it on. */
export interface Plugin<Context = never> {
  readonly name: string;
  /** The `API_VERSION` that it was written for, as a literal number. With any other, it is refused. */
  readonly apiVersion?: number;
  /** Plugins to load before this one. */
  readonly plugins?: readonly Plugin<Context>[];
  /** @experimental Plugins to load when they are first needed. */
  readonly deferred?: readonly DeferredPlugin<Context>[];
  readonly kinds?: readonly Kind[];
  readonly types?: readonly TypeDefinition[];
  /** Makers of what a plugin shares within one context. Each runs at most once there, on first use. */
  readonly services?: Readonly<Record<string, (context: Context) => unknown>>;
}

const NAME = /^[a-z0-9][a-z0-9_]*$/;

function declarationFault(options: OptionDeclarations = {}): string | undefined {
  for (const [key, declaration] of Object.entries(options)) {
    if (key === 'type') return '"type" cannot be the key of an option';
    if (!OPTION_TYPES.includes(declaration?.type))
      return `option "${key}" needs a type, one of ${OPTION_TYPES.join(', ')}`;
    if (declaration.default !== undefined && !acceptsValue(declaration, declaration.default)) {
      return `option "${key}" does not allow its own default, ${showValue(declaration.default)}`;
    }
  }
  return undefined;
}

const MANIFEST_KEYS = ['name', 'apiVersion', 'plugins', 'deferred', 'kinds', 'types', 'services'];

function manifestFault(plugin: Plugin): string | undefined {
  const stray = Object.keys(plugin).find(
    (key) => !MANIFEST_KEYS.includes(key) && nearest(key, MANIFEST_KEYS),
  );
  if (stray) return `"${stray}" should be "${nearest(stray, MANIFEST_KEYS)}"`;
  for (const [name, make] of Object.entries(plugin.services ?? {}))
    if (typeof make !== 'function') return `the service "${name}" must be a function that makes it`;
  for (const list of ['plugins', 'deferred', 'kinds', 'types'] as const) {
    if (!Array.isArray(plugin[list] ?? [])) return `"${list}" must be an array`;
  }
  for (const definition of [...(plugin.kinds ?? []), ...(plugin.types ?? [])]) {
    if (typeof definition?.name !== 'string' || !NAME.test(definition.name)) {
      return `${showValue(definition?.name)} is no name for a kind or type: use lower-case letters, digits and _`;
    }
    const fault = declarationFault(definition.options);
    if (fault) return `in "${definition.name}", ${fault}`;
  }
  return undefined;
}

function assertApiVersion({ name, apiVersion = API_VERSION }: Plugin): void {
  if (apiVersion === API_VERSION) return;
  if (!Number.isInteger(apiVersion))
    throw new ResolventError(
      'INVALID_PLUGIN',
      `Plugin ${name} is not valid: "apiVersion" must be a whole number, such as ${API_VERSION}, not ${showValue(apiVersion)}.`,
    );
  throw new ResolventError(
    'PLUGIN_API_MISMATCH',
    `Plugin ${name} needs version ${apiVersion} of the plugin API, but this Resolvent has ` +
      `version ${API_VERSION}. Update ${apiVersion > API_VERSION ? 'Resolvent' : 'the plugin'}.`,
  );
}

export function assertPlugin(plugin: unknown): asserts plugin is Plugin {
  const name = (plugin as Plugin | undefined)?.name;
  if (typeof plugin !== 'object' || typeof name !== 'string') {
    throw new ResolventError(
      'INVALID_PLUGIN',
      `A plugin is an object with a name, not ${showValue(plugin)}.`,
    );
  }
  // First, since the manifest of another version may be sound by that version's rules.
  assertApiVersion(plugin as Plugin);
  const fault = manifestFault(plugin as Plugin);
  if (fault) throw new ResolventError('INVALID_PLUGIN', `Plugin ${name} is not valid: ${fault}.`);
}

/** In the registry of symbols, so that every copy of this package reads the same mark. */
const CORE = Symbol.for('resolvent.core');

/** A plugin, marked with the folder of the copy of core that defined it. */
export const markCore = <Marked extends Plugin>(plugin: Marked, core: string): Marked => ({
  ...plugin,
  [CORE]: core,
});

export const coreOf = (plugin: Plugin): string | undefined => Reflect.get(plugin, CORE);

export function secondCoreError(plugin: string, its: string, ours: string): ResolventError {
  return new ResolventError(
    'SECOND_CORE',
    `Plugin ${plugin} brings a second copy of Resolvent's core, whose vectors and matrices would not mix with this one's.
  Its copy:    ${its}
  This one is: ${ours}
The plugin must list Resolvent in "peerDependencies", and not in "dependencies"; then run "npm dedupe".
For a plugin in a folder of its own, run "npx resolvent" there, or install what "npm pack" makes of it.`,
  );
}
