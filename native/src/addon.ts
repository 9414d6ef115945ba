// Finds, builds and loads the addons of any package. docs/native-addons.md is the manual.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withLightCalls } from './light-calls.js';

/** A native object, which an addon's function returned and others take. */
export interface Handle {
  /** Frees it. A second call does nothing, and any other use afterwards throws `DISPOSED`. */
  dispose(): void;
}

/** An entry of `resolvent.addons` in a package.json. */
export interface AddonDeclaration {
  /** What the addon gives its users. */
  readonly summary?: string;
  /** The outside library that it needs, if any. */
  readonly library?: string;
  /** The Debian packages that have the library and its headers, with spaces between. */
  readonly debian?: string;
}

type ErrorClass = new (code: string, message: string, options?: ErrorOptions) => Error;

export class NativeError extends Error {
  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

const require = createRequire(import.meta.url);
const LIBRARY_NOT_FOUND = 3;

/** Set by scripts/sanitized.js. Every array then has memory of its own, which is never reused, so that faults show. */
export const SANITIZED_FOLDER = process.env.RESOLVENT_SANITIZED_ADDONS;

/** The folder of the package that holds a module, which is given by URL or by path. */
function packageOf(module: string): string {
  const path = module.startsWith('file:') ? fileURLToPath(module) : module;
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, 'package.json')) && existsSync(join(folder, 'CMakeLists.txt'))) return folder;
  throw new NativeError('NATIVE_FAILED', `${path} is in no package that has a CMakeLists.txt.`);
}

export function declaredAddons(folder: string): Record<string, AddonDeclaration> {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).resolvent?.addons ?? {};
}

export const builtFile = (folder: string, name: string): string => join(folder, 'addons', `${name}.node`);
const prebuiltFile = (folder: string, name: string): string =>
  join(folder, 'prebuilds', `${process.platform}-${process.arch}`, `${name}.node`);

/** What it prints goes to stderr, unless it is an answer. The cause of a failure is returned. */
export function runBuilder(
  args: string[],
  { answers = false } = {},
): { status: number | null; stdout: string; stderr: string; error?: Error } {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  return spawnSync(process.execPath, [fileURLToPath(new URL('../build.js', import.meta.url)), ...args], {
    encoding: 'utf8',
    stdio: ['ignore', answers ? 'pipe' : 2, 'pipe'],
    maxBuffer: Infinity,
  });
}

/** Package managers may skip install scripts, and a library may be installed later than we are. */
function build(folder: string, name: string, Failure: ErrorClass, preface: string): void {
  const { status, stderr, error } = runBuilder([folder, '--need', name]);
  if (status === 0) return;
  const cause = stderr?.trim() || `The build of ${name}.node was stopped.`;
  if (status !== LIBRARY_NOT_FOUND)
    throw new Failure('NATIVE_FAILED', preface + cause, error && { cause: error });
  const { library = 'a library', debian } = declaredAddons(folder)[name] ?? {};
  const line = debian ? ` (on Debian: apt-get install ${debian})` : '';
  const cure = cause.includes('another MPI')
    ? 'Build the library and Resolvent with one MPI, which MPICXX chooses.'
    : `Install it with its headers${line}, and run again.`;
  throw new Failure('LIBRARY_UNAVAILABLE', `The addon ${name} needs ${library}, but ${cause}.\n${cure}`);
}

/** What was compiled here comes before what came with the package. */
export function openIfBuilt(folder: string, name: string): unknown {
  const sanitized = SANITIZED_FOLDER ? [join(SANITIZED_FOLDER, `${name}.node`)] : [];
  const file = [...sanitized, builtFile(folder, name), prebuiltFile(folder, name)].find(existsSync);
  return file && require(file);
}

function open(folder: string, name: string, Failure: ErrorClass): unknown {
  let preface = '';
  try {
    const functions = openIfBuilt(folder, name);
    if (functions) return functions;
  } catch (cause) {
    const [file, { message }] = [builtFile(folder, name), cause as Error];
    if (existsSync(file)) {
      throw new Failure(
        'NATIVE_FAILED',
        `${message}\nIf it was built for another system, or its library has changed, ` +
          `delete ${dirname(file)}: it is made again on first use.`,
        { cause },
      );
    }
    preface = `The prebuilt ${name}.node does not load here: ${message}\n`;
  }
  build(folder, name, Failure, preface);
  return open(folder, name, Failure);
}

const loaded = new Map<string, unknown>();

/**
 * The functions of an addon, which is compiled first if need be. Throws `LIBRARY_UNAVAILABLE`, with the line that
 * installs it, if the addon's library is not found.
 *
 * @param from Any module of the addon's package: `import.meta.url`, or `__filename`.
 * @param errorClass For the errors of loading and of the addon's functions. A plugin passes `ResolventError`.
 */
export function loadAddon<Functions>(name: string, from: string, errorClass?: ErrorClass): Functions {
  const key = `${from} ${name}`;
  if (!loaded.has(key)) {
    const functions = open(packageOf(from), name, errorClass ?? NativeError) as {
      $setErrorClass?(errorClass?: ErrorClass): void;
    };
    functions.$setErrorClass?.(errorClass);
    loaded.set(key, functions);
  }
  return loaded.get(key) as Functions;
}

/** Whether `loadAddon` has a file to load without compiling. */
export function isAddonBuilt(name: string, from: string): boolean {
  const folder = packageOf(from);
  return existsSync(builtFile(folder, name)) || existsSync(prebuiltFile(folder, name));
}

/** Compiles what has changed in the addons of the package in `folder`. Those whose libraries are missing are left out. */
export function buildAddons(folder: string): void {
  const { status, stderr } = runBuilder([resolve(folder)]);
  if (status !== 0) throw new NativeError('NATIVE_FAILED', stderr?.trim() || 'The build was stopped.');
  // The compiler's warnings.
  process.stderr.write(stderr);
}

/** An addon of this package. */
export const loadOwnAddon = <Functions>(name: string): Functions => loadAddon(name, import.meta.url);

let kernels: unknown;

/**
 * The kernel addon, loaded on first use. Each face names the functions that it calls. They are no part of the
 * API, since some of them trust index arrays that their face keeps private.
 */
export function addon<Functions>(): Functions {
  return (kernels ??= withLightCalls(loadOwnAddon('kernels'))) as Functions;
}
