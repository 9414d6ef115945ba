import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { messageOf, ResolventError } from '../errors.js';

/** What loading needs of a package.json. */
export interface PackageFile {
  readonly name?: string;
  readonly exports?: unknown;
  readonly dependencies?: object;
  readonly peerDependencies?: object;
  readonly resolvent?: unknown;
}

/** A folder, and then each one around it. */
function* outwardsFrom(folder: string): Generator<string> {
  yield folder;
  if (dirname(folder) !== folder) yield* outwardsFrom(dirname(folder));
}

export const packagePathOf = (folder: string): string => join(folder, 'package.json');

export const isPackage = (folder: string): boolean => existsSync(packagePathOf(folder));

export function readPackage(folder: string): PackageFile {
  const path = packagePathOf(folder);
  try {
    // Node allows a byte order mark here, and trimming removes it.
    return JSON.parse(readFileSync(path, 'utf8').trim()) ?? {};
  } catch (cause) {
    throw new ResolventError('FILE_FORMAT', `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** The nearest package that holds a folder. */
export function packageAround(folder: string): string | undefined {
  for (const each of outwardsFrom(folder)) if (isPackage(each)) return each;
  return undefined;
}

/** Where a package is installed, as seen from a folder. */
export function installedPackage(name: string, from: string): string | undefined {
  const folders = [...outwardsFrom(from)].map((each) => join(each, 'node_modules', name));
  const found = folders.find(isPackage);
  return found && realpathSync(found);
}

/** Node's `require` can load an ES module, but passes over the exports that a package offers only to `import`. */
function targetOf(exported: unknown, subpath: string): string | undefined {
  if (typeof exported === 'string') return subpath === '.' ? exported : undefined;
  const entries = Object.entries(exported ?? {});
  if (entries.some(([key]) => key.startsWith('.'))) return targetOf(new Map(entries).get(subpath), '.');
  return entries
    .filter(([key]) => Array.isArray(exported) || ['node', 'import', 'default'].includes(key))
    .map(([, target]) => targetOf(target, subpath))
    .find(Boolean);
}

/** The file that a package's `exports` give to `import`, if any. */
export function exportedFile(folder: string, subpath = '.'): string | undefined {
  const target = targetOf(readPackage(folder).exports, subpath);
  return target && join(folder, target);
}

export const requireFrom = (folder: string): NodeJS.Require => createRequire(join(folder, 'index.js'));

/** The folders of the copies of core that a package reaches through its dependencies. */
export function coresOf(folder: string): string[] {
  const { dependencies, peerDependencies } = readPackage(folder);
  const names = Object.keys({ ...dependencies, ...peerDependencies });
  const holders = [
    names.includes('@resolvent/core') && folder,
    names.includes('resolvent') && installedPackage('resolvent', folder),
  ];
  return holders.flatMap((holder) => (holder && installedPackage('@resolvent/core', holder)) || []);
}
