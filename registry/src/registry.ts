import { quoted, ResolventError } from './errors.js';
import {
  dependsOn,
  flagsOf,
  outlineOf,
  TOOL,
  typeNamesIn,
  type DeferredPlugin,
  type PluginOutline,
} from './outline.js';
import { loading } from './loading/load.js';
import {
  assertPlugin,
  coreOf,
  secondCoreError,
  type Kind,
  type Plugin,
  type TypeDefinition,
} from './plugin.js';
import { didYouMean } from './suggest.js';

interface Registered<Definition> {
  readonly definition: Definition;
  readonly plugin: string;
}

type ServiceMaker = (context: never) => unknown;

export const labelOf = (kind: Kind): string => kind.label ?? kind.name;

/** The kinds and types that one context knows. */
export class Registry {
  readonly #plugins = new Set<Plugin>();
  readonly #kinds = new Map<string, Registered<Kind>>();
  /** By kind, then by name or alias. */
  readonly #types = new Map<string, Map<string, Registered<TypeDefinition>>>();
  readonly #services = new Map<string, Registered<ServiceMaker>>();
  readonly #deferred = new Set<DeferredPlugin>();
  readonly #installable: () => readonly PluginOutline[];
  /** The copy of core that defined the first plugin. */
  #core: string | undefined;

  /**
   * The order of the plugins does not matter, and one that is listed twice loads once. `installable` gives the
   * packages to point to when a name is unknown.
   */
  constructor(plugins: readonly Plugin[], installable: () => readonly PluginOutline[] = () => []) {
    this.#installable = installable;
    this.#register(plugins);
  }

  /** Those that have been loaded. */
  plugins(): Plugin[] {
    return [...this.#plugins];
  }

  kinds(): Kind[] {
    this.#load(({ kinds }) => kinds.length > 0);
    return [...this.#kinds.values()].map(({ definition }) => definition);
  }

  kind(name: string): Kind {
    this.#load(({ kinds }) => kinds.includes(name));
    const kind = this.#kinds.get(name)?.definition;
    if (kind) return kind;
    const known = this.kinds()
      .map((each) => each.name)
      .sort();
    const hint = this.#installHint(({ kinds }) => kinds.includes(name)) || didYouMean(name, known);
    throw new ResolventError(
      'UNKNOWN_KIND',
      `Unknown kind "${name}".${hint}\nRegistered: ${known.join(', ')}.`,
    );
  }

  /** The types of a kind, by name. */
  types<Type extends TypeDefinition>(kind: Kind<Type>): Type[] {
    this.#load((plugin) => typeNamesIn(plugin, kind.name).length > 0);
    return this.#loadedTypes(kind.name) as Type[];
  }

  /** @experimental The tools that have an option for which `isGiven` holds. It is asked about every option of every tool. */
  tools(isGiven: (flag: string) => boolean): TypeDefinition[] {
    const hasOne = (flags: readonly string[]): boolean => flags.filter(isGiven).length > 0;
    this.#load(({ flags }) => hasOne(flags));
    return this.#loadedTypes(TOOL).filter((tool) => hasOne(flagsOf(tool)));
  }

  find<Type extends TypeDefinition>(kind: Kind<Type>, name: string): Type | undefined {
    const key = name.toLowerCase();
    if (!this.#types.get(kind.name)?.has(key))
      this.#load((plugin) => typeNamesIn(plugin, kind.name).includes(key));
    const types = this.#types.get(kind.name);
    const named = types?.get(key);
    // An alias follows its type when that is replaced.
    return named && (types?.get(named.definition.name)?.definition as Type);
  }

  /** Like `find`, but an unknown name throws. `origin` tells the user where it came from. */
  get<Type extends TypeDefinition>(kind: Kind<Type>, name: string, origin?: string): Type {
    const type = this.find(kind, name);
    if (type) return type;
    const known = this.types(kind).map((type) => type.name);
    const elsewhere = this.kinds().filter((other) => this.find(other, name));
    const hint =
      this.#installHint((plugin) => typeNamesIn(plugin, kind.name).includes(name.toLowerCase())) ||
      didYouMean(name, known) ||
      (elsewhere.length > 0 ? ` It is a type of ${elsewhere.map(labelOf).join(' and ')}.` : '');
    throw new ResolventError(
      'UNKNOWN_TYPE',
      `Unknown ${labelOf(kind)} type ${quoted(name)}${origin ? ` in ${origin}` : ''}.${hint}\nRegistered: ${known.join(', ') || 'none'}.`,
    );
  }

  /** The name of the plugin that registered a type. */
  providerOf({ kind, name }: TypeDefinition): string | undefined {
    return this.#types.get(kind)?.get(name)?.plugin;
  }

  /** @experimental */
  hasService(name: string): boolean {
    return this.#services.has(name) || [...this.#deferred].some(({ services }) => services.includes(name));
  }

  /** @experimental The function that makes a service. */
  service(name: string): ServiceMaker {
    const provides = ({ services }: PluginOutline): boolean => services.includes(name);
    this.#load(provides);
    const service = this.#services.get(name);
    if (service) return service.definition;
    throw new ResolventError(
      'MISSING_CAPABILITY',
      `No plugin provides the service "${name}".${this.#installHint(provides)}`,
    );
  }

  #loadedTypes(kind: string): TypeDefinition[] {
    return [...(this.#types.get(kind) ?? [])]
      .filter(([name, type]) => name === type.definition.name)
      .map(([, { definition }]) => definition)
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #installHint(provides: (plugin: PluginOutline) => boolean): string {
    const name = this.#installable().find(provides)?.name;
    return name ? ` It comes with ${name}: run "npm install ${name}", and load it with -plugin ${name}.` : '';
  }

  #load(isWanted: (plugin: PluginOutline) => boolean): void {
    const plugins = this.#take(isWanted);
    if (plugins.length > 0) this.#register(plugins);
  }

  #take(isWanted: (plugin: PluginOutline) => boolean): Plugin[] {
    const wanted = [...this.#deferred].filter(isWanted);
    const plugins = wanted.map((each) => loading(each.name, () => each.load()));
    for (const each of wanted) this.#deferred.delete(each);
    return plugins;
  }

  /** With them comes every deferred plugin that bears on them, so no outcome depends on what was loaded when. */
  #register(listed: readonly Plugin[]): void {
    const added = new Set<Plugin>();
    const collect = (plugin: Plugin): void => {
      if (this.#plugins.has(plugin)) return;
      assertPlugin(plugin);
      this.#assertOneCore(plugin);
      this.#plugins.add(plugin);
      added.add(plugin);
      for (const each of plugin.deferred ?? []) this.#deferred.add(each);
      plugin.plugins?.forEach(collect);
    };
    listed.forEach(collect);
    for (const plugin of added) {
      const outline = outlineOf(plugin);
      this.#take((other) => dependsOn(outline, other)).forEach(collect);
    }

    for (const { name, kinds = [], services = {} } of added) {
      for (const kind of kinds) this.#addKind(kind, name);
      for (const [service, make] of Object.entries(services)) this.#addService(service, make, name);
    }
    const types = [...added].flatMap(({ name, types = [] }) =>
      types.map((definition) => ({ definition, plugin: name })),
    );
    for (const type of types) if (!type.definition.replaces) this.#addType(type);
    for (const type of types) if (type.definition.replaces) this.#addType(type);
  }

  #assertOneCore(plugin: Plugin): void {
    const core = coreOf(plugin);
    if (core && core !== (this.#core ??= core)) throw secondCoreError(plugin.name, core, this.#core);
  }

  #addService(name: string, definition: ServiceMaker, plugin: string): void {
    const earlier = this.#services.get(name);
    if (earlier)
      throw new ResolventError(
        'DUPLICATE_NAME',
        `Plugins ${earlier.plugin} and ${plugin} both provide the service "${name}".`,
      );
    this.#services.set(name, { definition, plugin });
  }

  #addKind(definition: Kind, plugin: string): void {
    const earlier = this.#kinds.get(definition.name);
    if (earlier && earlier.definition !== definition) {
      throw new ResolventError(
        'DUPLICATE_NAME',
        `Plugins ${earlier.plugin} and ${plugin} both define the kind "${definition.name}".`,
      );
    }
    this.#kinds.set(definition.name, { definition, plugin });
    if (!earlier) this.#types.set(definition.name, new Map());
  }

  #addType(type: Registered<TypeDefinition>): void {
    const { definition, plugin } = type;
    const refuse = (fault: string): ResolventError =>
      new ResolventError('INVALID_PLUGIN', `The type "${definition.name}" of plugin ${plugin} ${fault}`);
    const types = this.#types.get(definition.kind);
    if (!types)
      throw refuse(
        `has the unknown kind "${definition.kind}".${didYouMean(String(definition.kind), this.#kinds.keys())}`,
      );
    const kind = this.kind(definition.kind);
    for (const member of kind.requires ?? []) {
      if (typeof Reflect.get(definition, member) !== 'function') throw refuse(`has no function "${member}".`);
    }
    for (const name of [definition.name, ...(definition.aliases ?? [])]) {
      const earlier = types.get(name);
      if (earlier && (!definition.replaces || earlier.definition.replaces)) {
        throw new ResolventError(
          'DUPLICATE_NAME',
          `Plugins ${earlier.plugin} and ${plugin} both register the ${labelOf(kind)} type "${name}". ` +
            'Rename one, or give just one "replaces: true".',
        );
      }
      types.set(name, type);
    }
  }
}
