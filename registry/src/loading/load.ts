import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf, ResolventError } from '../errors.js';
import { assertPlugin, secondCoreError, type Plugin } from '../plugin.js';
import { coresOf, exportedFile, installedPackage, isPackage, requireFrom } from './packages.js';

/** A plugin that the user has asked for. */
export interface PluginRequest {
  /** A package's name, or the path of a file or a folder. */
  readonly specifier: string;
  /** The folder to look from. */
  readonly from: string;
  /** Where it was asked for. */
  readonly origin: string;
}

interface Location {
  /** What to hand to `require`. */
  readonly entry: string;
  /** Its package, unless it is a lone file. */
  readonly folder?: string;
}

function locatePath(path: string): Location {
  if (isPackage(path)) return { entry: exportedFile(path) ?? path, folder: realpathSync(path) };
  if (existsSync(path) || existsSync(`${path}.js`)) return { entry: path };
  throw new Error(`There is no file or folder ${path}.`);
}

function locate({ specifier, from }: PluginRequest): Location {
  if (specifier === '') throw new Error('The name is empty.');
  if (specifier.startsWith('file:')) return locatePath(fileURLToPath(specifier));
  const path = resolve(from, specifier);
  if (specifier.startsWith('.') || isAbsolute(specifier)) return locatePath(path);
  if (/\.[cm]?js$/.test(specifier) && existsSync(path)) return { entry: path };

  const [name] = /^(@[^/]*\/)?[^/]*/.exec(specifier) as RegExpExecArray;
  const folder = installedPackage(name, from);
  if (folder) return { entry: exportedFile(folder, `.${specifier.slice(name.length)}`) ?? specifier, folder };
  try {
    // Node knows more places: NODE_PATH, a package's own name, the hooks of package managers.
    return { entry: requireFrom(from).resolve(specifier) };
  } catch {
    const cure = existsSync(path) ? `For the path, write ./${specifier}` : `Run "npm install ${name}"`;
    throw new Error(`No package ${name} is installed in or above ${from}. ${cure}.`);
  }
}

function whyNotLoaded(cause: unknown): string {
  if (codeOf(cause) === 'ERR_REQUIRE_ASYNC_MODULE')
    return 'It uses top-level await. Import it in your program, and pass it to initialize({ plugins }).';
  return messageOf(cause).split('\nRequire stack:')[0];
}

/** Runs `load`, and names the plugin in whatever it throws. */
export function loading<Value>(plugin: string, load: () => Value): Value {
  try {
    return load();
  } catch (cause) {
    throw new ResolventError(
      'PLUGIN_LOAD_FAILED',
      `Cannot load the plugin ${plugin}: ${whyNotLoaded(cause)}`,
      {
        cause,
      },
    );
  }
}

function loadPlugin(request: PluginRequest, core: string): Plugin {
  const title = `"${request.specifier}" (${request.origin})`;
  const { entry, folder } = loading(title, () => locate(request));
  const other = folder && loading(title, () => coresOf(folder)).find((each) => each !== core);
  if (other) throw secondCoreError(title, other, core);

  const exported = loading(title, () => requireFrom(request.from)(entry));
  const plugin: unknown = exported?.default ?? exported;
  if (typeof plugin !== 'object' || typeof (plugin as Plugin | null)?.name !== 'string')
    throw new ResolventError(
      'INVALID_PLUGIN',
      `${title} is no plugin: its default export must be an object with a name, as in definePlugin({ name, types }).`,
    );
  assertPlugin(plugin);
  return plugin;
}

/** Loads the default exports of files, folders or packages. `core` is the folder of the copy of core that is in use. */
export const loadPlugins = (requests: readonly PluginRequest[], core: string): Plugin[] =>
  requests.map((request) => loadPlugin(request, core));
