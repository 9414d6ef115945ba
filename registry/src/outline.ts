import { explainOptions } from './help.js';
import type { Plugin, TypeDefinition } from './plugin.js';
import { optionsOfType } from './selection.js';

/** The names that a plugin holds, as plain data: enough to tell when it is needed, without loading it. */
export interface PluginOutline {
  readonly name: string;
  readonly kinds: readonly string[];
  /** Names and aliases, by kind. */
  readonly types: Readonly<Record<string, readonly string[]>>;
  readonly services: readonly string[];
  /** The options that start its tools. */
  readonly flags: readonly string[];
}

/** A plugin that loads when one of its names is first asked for. */
export interface DeferredPlugin<Context = never> extends PluginOutline {
  load(): Plugin<Context>;
}

/** The kind whose types are started by their options, and not chosen by name. */
export const TOOL = 'tool';

export const flagsOf = (type: TypeDefinition): string[] =>
  explainOptions(optionsOfType(type)).flatMap(({ flags }) => flags.map((flag) => flag.slice(1)));

export function outlineOf({ name, kinds = [], types = [], services = {} }: Plugin): PluginOutline {
  const names: Record<string, string[]> = Object.create(null);
  for (const type of types) (names[type.kind] ??= []).push(type.name, ...(type.aliases ?? []));
  return {
    name,
    kinds: kinds.map((kind) => kind.name),
    types: names,
    services: Object.keys(services),
    flags: types.filter(({ kind }) => kind === TOOL).flatMap(flagsOf),
  };
}

export const typeNamesIn = ({ types }: PluginOutline, kind: string): readonly string[] =>
  Object.hasOwn(types, kind) ? types[kind] : [];

/** Whether `plugin` can be registered only along with `other`, which defines a kind that it uses, or has a name of its. */
export function dependsOn(plugin: PluginOutline, other: PluginOutline): boolean {
  const meet = (a: readonly string[], b: readonly string[]): boolean => a.some((name) => b.includes(name));
  return (
    meet(other.kinds, [...plugin.kinds, ...Object.keys(plugin.types)]) ||
    meet(other.services, plugin.services) ||
    Object.entries(plugin.types).some(([kind, names]) => meet(names, typeNamesIn(other, kind)))
  );
}
