import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  loadPlugins,
  markCore,
  projectPlugins,
  Registry,
  ResolventError,
  showValue,
  type OptionsDatabase,
} from '@resolvent/registry';
import { installablePlugins } from './catalogue.js';
import { corePlugin } from './core-plugin.js';
import type { Plugin } from './settings.js';

/** The folder of this copy of core, which is bundled into dist/index.js. */
const thisCore = (): string => dirname(dirname(fileURLToPath(import.meta.url)));

/** Gives a plugin the type that an editor needs, and notes which copy of core it imports. A plain object serves too. */
export function definePlugin(plugin: Plugin): Plugin {
  return markCore(plugin, thisCore());
}

/** The registry of a context: the plugins given in code, those in the user's package.json, and those of `-plugin`. */
export function createRegistry(given: readonly Plugin[], options: OptionsDatabase): Registry {
  if (!Array.isArray(given))
    throw new ResolventError('INVALID_ARGUMENT', `"plugins" must be an array, not ${showValue(given)}.`);
  const listed = options.getBoolean('skip_project_plugins') ? [] : projectPlugins();
  const named = options
    .all('plugin')
    .flatMap(({ value = '', source }) =>
      value.split(',').map((part) => ({ specifier: part.trim(), from: process.cwd(), origin: source })),
    );
  const loaded = loadPlugins([...listed, ...named], thisCore());
  return new Registry([definePlugin(corePlugin), ...given, ...loaded], installablePlugins);
}
