import { existsSync, mkdirSync, readdirSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { initialize, ResolventError } from 'resolvent';
import { invalid, messageOf } from 'resolvent/unstable';
import { commandOf, filesOf, TOOLS, type NewPlugin } from '../scaffold/files.js';
import { STARTERS } from '../scaffold/starters.js';
import type { Command } from './command.js';

const KINDS = Object.keys(STARTERS).join('|');
const SYNOPSIS = `resolvent new-plugin NAME --kind ${KINDS} [--native]`;

function parse(args: string[]): { name: string; kind: string; isNative: boolean } {
  let parsed;
  try {
    parsed = parseArgs({
      args,
      allowPositionals: true,
      options: { kind: { type: 'string' }, native: { type: 'boolean' } },
    });
  } catch (error) {
    invalid(`${messageOf(error).split('. ')[0]}. Usage: ${SYNOPSIS}`);
  }
  const { kind = '', native = false } = parsed.values;
  if (parsed.positionals.length !== 1) invalid(`Give one name. Usage: ${SYNOPSIS}`);
  if (!Object.hasOwn(STARTERS, kind)) invalid(`--kind must be one of ${KINDS}${kind && `, not "${kind}"`}.`);
  return { name: parsed.positionals[0], kind, isNative: native };
}

/** With links resolved as far as the path exists. */
const realPathOf = (path: string): string =>
  existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path));

function planOf(args: string[]): NewPlugin {
  const { name, kind, isNative } = parse(args);
  const isScoped = name.startsWith('@');
  const folder = resolve(isScoped ? basename(name) : name);
  const packageName = isScoped ? name : basename(folder);
  const type = basename(folder)
    .replace(/^resolvent-(plugin-)?/, '')
    .replace(/[.-]/g, '_');
  if (!/^(@[a-z0-9][a-z0-9._-]*\/)?[a-z][a-z0-9._-]{0,99}$/.test(packageName) || !/^[a-z]/.test(type))
    invalid(
      `"${packageName}" cannot name a plugin: begin with a letter, and use lower-case letters, digits and dashes.`,
    );
  if (
    isBuiltin(packageName) ||
    ['resolvent', ...TOOLS].includes(packageName) ||
    packageName.startsWith('@resolvent/')
  )
    invalid(
      `"${packageName}" is a name of Node's, of Resolvent's or of a tool that the plugin needs. Choose another.`,
    );
  using context = initialize({ options: '-skip_project_plugins', env: {}, comm: 'self' });
  if (context.registry.find(context.registry.kind(kind), type))
    invalid(`Resolvent has a ${STARTERS[kind].label} type "${type}" already. Choose another name.`);
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0))
    invalid(`${folder} exists, and is not an empty folder. Nothing was written.`);
  return { folder: realPathOf(folder), package: packageName, kind, type, isNative };
}

export const newPlugin: Command = {
  name: 'new-plugin',
  summary: 'Write a package with a new type, ready to test and publish',
  flags: ['--kind', '--native'],
  usage: () => `Usage: ${SYNOPSIS}

Writes a package into the folder NAME, with a small working method of that kind, a README and contract tests.
With --native, the method's inner loop is in C++.

NAME may have a scope, or be a path. The type is named after its last part, less any "resolvent-plugin-".`,

  run(argv) {
    const plugin = planOf(argv);
    const files = filesOf(plugin);
    try {
      for (const [path, text] of Object.entries(files)) {
        mkdirSync(dirname(join(plugin.folder, path)), { recursive: true });
        writeFileSync(join(plugin.folder, path), text, { flag: 'wx' });
      }
    } catch (cause) {
      throw new ResolventError('FILE_ACCESS', `Cannot write ${plugin.folder}: ${messageOf(cause)}`, {
        cause,
      });
    }
    console.log(`Wrote ${plugin.folder}, with the ${STARTERS[plugin.kind].label} type ${plugin.type} in src/method.ts. In that folder, run:

  npm install
  npm test
  ${commandOf(plugin, '.')}`);
  },
};
