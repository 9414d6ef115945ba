import { existsSync, realpathSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { ResolventError, showValue } from '../errors.js';
import { assertKeys } from '../keys.js';
import type { PluginRequest } from './load.js';
import { packageAround, packagePathOf, readPackage } from './packages.js';

/**
 * The package of the program that is running, so that a program loads nothing from a folder that it happens to be
 * started in. A tool, such as our command or a test runner, works for the package around the working directory.
 */
function projectOf(program: string, workingDirectory: string): string | undefined {
  const file = existsSync(program) ? realpathSync(program) : undefined;
  const own = file && !file.split(sep).includes('node_modules') && packageAround(dirname(file));
  return own && readPackage(own).name !== 'resolvent' ? own : packageAround(workingDirectory);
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
let last: { readonly key: string; readonly requests: PluginRequest[] } | undefined;

/** The plugins that the user's package.json lists. */
export function projectPlugins(): PluginRequest[] {
  const [program, workingDirectory] = [process.argv[1] ?? '', process.cwd()];
  const key = `${program}\0${workingDirectory}`;
  if (last?.key !== key) {
    const project = projectOf(program, workingDirectory);
    last = { key, requests: project ? listedIn(project) : [] };
  }
  return last.requests;
}
