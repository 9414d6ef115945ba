import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { excerpt, messageOf, ResolventError } from '../errors.js';
import { OptionsDatabase } from './database.js';
import { splitWords, WordReader, type GivenOption } from './words.js';

export interface OptionSources {
  /** An option string from the program. Every other source overrides it. */
  readonly options?: string;
  /** The command line, without the names of Node and the script. */
  readonly argv?: readonly string[];
  /** Where `PETSC_OPTIONS`, `RESOLVENT_OPTIONS` and `HOME` (for `.petscrc`) are looked up. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

const ENVIRONMENT_VARIABLES = ['PETSC_OPTIONS', 'RESOLVENT_OPTIONS'];

/** For all the files together, each counted as often as it is named. docs/limits.md states them. */
const MOST = { megabytes: 4, options: 10_000, depth: 32 };

const pastLimit = (path: string, limit: string): ResolventError =>
  new ResolventError('INVALID_OPTION', `With ${path}, the options files are past the limit of ${limit}.`);

/** Only as much as fits in `room`, since a pipe or a device may have no end. */
function readStart(path: string, room: Buffer): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    let done = 0;
    for (let count; (count = readSync(descriptor, room, done, room.length - done, null)) > 0;) done += count;
    return room.subarray(0, done);
  } catch (cause) {
    const message = `Cannot read the options file ${excerpt(path, 400)}: ${excerpt(messageOf(cause), 400)}`;
    throw new ResolventError('FILE_ACCESS', message, { cause });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** UTF-16 shows by its byte-order mark, or by the zero beside its first character. */
function decoded(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 2);
  const wide = /^(fffe|..00)/.test(head) ? 'utf-16le' : /^(feff|00..)/.test(head) ? 'utf-16be' : undefined;
  return new TextDecoder(wide ?? 'utf-8').decode(bytes);
}

/** Reads options files, with the files that they name in turn, and collects their `alias` lines. */
class OptionFiles {
  readonly aliases = new Map<string, string>();
  readonly #open: string[] = [];
  #bytesLeft = MOST.megabytes * 2 ** 20;
  #room: Buffer | undefined;
  #optionsLeft = MOST.options;

  namedIn(options: readonly GivenOption[]): GivenOption[] {
    return options.flatMap(({ name, value, source }) => {
      if (name !== 'options_file') return [];
      if (value === undefined)
        throw new ResolventError('INVALID_OPTION', `-options_file in ${source} needs a file name.`);
      return this.read(value);
    });
  }

  read(path: string): GivenOption[] {
    if (this.#open.includes(resolve(path)))
      throw new ResolventError('INVALID_OPTION', `The options file ${path} includes itself.`);
    if (this.#open.length === MOST.depth) throw pastLimit(path, `${MOST.depth} files within one another`);
    const bytes = readStart(path, (this.#room ??= Buffer.allocUnsafe(this.#bytesLeft + 1)));
    if ((this.#bytesLeft -= bytes.length) < 0) throw pastLimit(path, `${MOST.megabytes} MB`);
    const reader = new WordReader();
    for (const [index, line] of decoded(bytes)
      .split(/\r\n|\r|\n/)
      .entries()) {
      const source = `${path}, line ${index + 1}`;
      if (/^\s*alias\s/.test(line)) this.#addAlias(splitWords(line, source), source);
      else reader.readText(line, source);
      if (reader.options.length > this.#optionsLeft) throw pastLimit(path, `${MOST.options} options`);
    }
    this.#optionsLeft -= reader.options.length;
    this.#open.push(resolve(path));
    const options = reader.options.flatMap((option) => [option, ...this.namedIn([option])]);
    this.#open.pop();
    return options;
  }

  #addAlias([, ...names]: string[], source: string): void {
    if (names.length !== 2 || !names.every((name) => name.startsWith('-'))) {
      throw new ResolventError('INVALID_OPTION', `Expected "alias -new_name -old_name" in ${source}.`);
    }
    const [alias, name] = names.map((word) => word.slice(1).toLowerCase());
    this.aliases.set(alias, name);
  }
}

/** Gathers all sources, in rising precedence: the program, files, the environment, the command line. */
export function loadOptions({ options = '', argv = [], env = process.env }: OptionSources): OptionsDatabase {
  if (
    typeof options !== 'string' ||
    !Array.isArray(argv) ||
    !argv.every((word) => typeof word === 'string')
  ) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      '"options" must be a string, and "argv" an array of strings.',
    );
  }
  const program = new WordReader().readText(options, 'the option string').options;
  const environment = ENVIRONMENT_VARIABLES.flatMap(
    (name) => new WordReader().readText(env[name] ?? '', name).options,
  );
  const commandLine = new WordReader().read(argv, 'the command line');
  const direct = [...program, ...environment, ...commandLine.options];

  const files = new OptionFiles();
  const personal = env.HOME && join(env.HOME, '.petscrc');
  const skipPersonal = new OptionsDatabase(direct).getBoolean('skip_petscrc');
  const fromFiles = [
    ...(personal && !skipPersonal && existsSync(personal) ? files.read(personal) : []),
    ...files.namedIn(direct),
  ];

  const database = new OptionsDatabase(
    [...program, ...fromFiles, ...environment, ...commandLine.options].map((option) => ({
      ...option,
      name: files.aliases.get(option.name) ?? option.name,
    })),
    commandLine.positionals,
  );
  for (const name of ['skip_petscrc', 'options_file']) database.has(name);
  return database;
}
