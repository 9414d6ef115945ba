import { existsSync, realpathSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { ResolventError, showValue } from '../errors.js';
import { assertKeys } from '../keys.js';
import type { PluginRequest } from './load.js';
import { packageAround, packagePathOf, readPackage } from './packages.js';

const PROGRAM = 'resolvent.program';

/** The main file. A worker thread inherits it, so that it has the same plugins as the thread that started it. */
const program = String(getEnvironmentData(PROGRAM) ?? process.argv[1] ?? '');
setEnvironmentData(PROGRAM, program);

/** A process can outlive its working directory. */
function workingDirectory(): string | undefined {
  try {
    return process.cwd();
  } catch {
    return undefined;
  }
}

/**
 * The package of the program that is running, so that a program loads nothing from a folder that it happens to be
 * started in. A tool, such as our command or a test runner, works for the package around the working directory.
 */
function projectOf(folder: string | undefined): string | undefined {
  const path = [program, `${program}.js`].find(existsSync);
  const file = path && realpathSync(path);
  const own = file && !file.split(sep).includes('node_modules') && packageAround(dirname(file));
  return own && readPackage(own).name !== 'resolvent' ? own : folder && packageAround(folder);
}

function listedIn(project: string): PluginRequest[] {
  const origin = packagePathOf(project);
  const { resolvent = {} } = readPackage(project);
  assertKeys(resolvent, ['plugins', 'addons'], `"resolvent" in ${origin}`);
  const { plugins = [] } = resolvent as { plugins?: unknown };
  if (!Array.isArray(plugins) || !plugins.every((each) => typeof each === 'string'))
    throw new ResolventError(
      'INVALID_OPTION',
      `"resolvent.plugins" in ${origin} is ${showValue(plugins)}, but must be an array of package names and paths.`,
    );
  return plugins.map((specifier) => ({ specifier, from: project, origin }));
}

/** A program may make a context for each small solve, so the search is not repeated. */
let last: { readonly folder: string | undefined; readonly requests: PluginRequest[] } | undefined;

/** The plugins that the user's package.json lists. */
export function projectPlugins(): PluginRequest[] {
  const folder = workingDirectory();
  if (!last || last.folder !== folder) {
    const project = projectOf(folder);
    last = { folder, requests: project ? listedIn(project) : [] };
  }
  return last.requests;
}
