import { basename, dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where a program is, without the frames of the library and of Node. */
export interface Whereabouts {
  /** The function of the library that the program called, such as `KSP.solve`. */
  readonly entry: string;
  /** The program's own frames, innermost first. */
  readonly frames: readonly string[];
}

const DEEPEST = 100;

/** The folder that holds this package and its fellows: `plugins` in a checkout, `@resolvent` in an installation. */
const HOME = dirname(dirname(dirname(fileURLToPath(import.meta.url))));
const [ROOT, PACKAGES] =
  basename(HOME) === 'plugins'
    ? [dirname(HOME), /^((core|registry|native|plugins\/[^/]+)\/)?(dist|src)\//]
    : [HOME, /^[^/]+\/(dist|src)\//];

function fileOf(frame: string): string | undefined {
  const file = /\(?((?:file:\/\/|node:|\/).*):\d+:\d+\)?$/.exec(frame)?.[1];
  return file?.startsWith('file:') ? fileURLToPath(file) : file;
}

const isLibrary = (file: string): boolean =>
  (file.startsWith(ROOT + sep) && PACKAGES.test(file.slice(ROOT.length + 1))) ||
  /\/node_modules\/resolvent\/(dist|src)\//.test(file);

export function isUsersFrame(frame: string): boolean {
  const file = fileOf(frame);
  return file !== undefined && !file.startsWith('node:') && !isLibrary(file);
}

export const framesOf = (stack: string): string[] =>
  stack.split('\n').flatMap((line) => /^\s+at (.*)/.exec(line)?.[1] ?? []);

export function whereabouts(): Whereabouts {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = DEEPEST;
  const frames = framesOf(new Error().stack ?? '');
  Error.stackTraceLimit = limit;
  const entry = frames[frames.findIndex(isUsersFrame) - 1] ?? '';
  // The bundler puts _ before some names of classes.
  return { entry: /^_?(.*?) \(/.exec(entry)?.[1] ?? 'the library', frames: frames.filter(isUsersFrame) };
}

/** The innermost few of the program's frames, each on a new line. */
export const formatFrames = (frames: readonly string[], most = 4): string =>
  frames
    .slice(0, most)
    .map((frame) => `\n    at ${frame}`)
    .join('');
