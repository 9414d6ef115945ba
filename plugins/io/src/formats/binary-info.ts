// FILE.info, which accompanies a PETSc binary file: options for loading it, and the names of its objects.
import { closeSync, existsSync, openSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { quoted, type Mat, type Vec, type Viewer } from '@resolvent/core';
import { accessing, malformed } from '../errors.js';
import { fileSource } from '../input/source.js';
import type { StoredArray } from '../input/stored.js';
import { plainText } from '../input/text.js';
import { FileSink } from '../output/file-sink.js';
import { VariableNames } from '../output/names.js';

type Preferences = Record<'mat' | 'vec', { blockSize?: number; type?: string }>;

const infoPath = (file: string): string => `${file.replace(/\.gz$/i, '')}.info`;

/** PETSc adds a line for each object. */
const MOST_MEGABYTES = 32;
const MOST_REPORTED = 10;

function textOf(path: string): string {
  const status = existsSync(path) ? statSync(path) : undefined;
  if (!status?.isFile()) return '';
  if (status.size > MOST_MEGABYTES * 2 ** 20)
    throw malformed(
      path,
      `it is longer than the limit of ${MOST_MEGABYTES} MB. Use -viewer_binary_skip_info.`,
    );
  const descriptor = openSync(path, 'r');
  try {
    return Buffer.concat([...plainText(fileSource(path, descriptor, status.size)).chunks(0)]).toString();
  } finally {
    closeSync(descriptor);
  }
}

/** Heeds only the options that describe the objects, since a data file should not steer a program. */
export function readInfo(file: string, { context }: Viewer): Record<string, StoredArray['preferred']> {
  const path = infoPath(file);
  const preferences: Preferences = { mat: {}, vec: {} };
  const ignored = new Set<string>();
  for (const [, option, value = ''] of accessing('read', path, () => textOf(path))
    .replace(/#.*/g, '')
    .matchAll(/(?<!\S)-([a-z]\w*)(?:[ \t]+(?!-[a-z])(\S+))?/gi)) {
    const kind = /^(mat|vec)load_block_size$/.exec(option)?.[1] as 'mat' | 'vec' | undefined;
    if (kind && !/^[1-9]\d{0,8}$/.test(value))
      throw malformed(path, `-${option} must be a whole number >= 1, not ${quoted(value)}.`);
    if (kind) preferences[kind].blockSize = Number(value);
    else if (option === 'mat_type') preferences.mat.type = value;
    else if (ignored.size < MOST_REPORTED) ignored.add(option);
  }
  const { type } = preferences.mat;
  if (type !== undefined && !context.registry.find(context.registry.kind('mat'), type)) {
    context.warn(`-mat_type ${quoted(type)} in ${path} is ignored: there is no such type.`, context.self);
    delete preferences.mat.type;
  }
  for (const option of ignored)
    context.warn(`-${option} in ${path} is ignored. To apply it, use -options_file ${path}.`, context.self);
  return preferences;
}

export class InfoWriter {
  readonly #names = new VariableNames();
  readonly #file: string;
  #lines: string[] = [];
  #append: boolean;
  #hasScript = false;

  constructor(private readonly viewer: Viewer) {
    this.#file = viewer.file ?? '';
    this.#append = viewer.mode === 'append';
  }

  note(object: Mat | Vec, blockSize: number): void {
    if (blockSize > 1) this.#lines.push(`-${object.label.toLowerCase()}load_block_size ${blockSize}`);
    if (this.viewer.format !== 'binary_matlab') return;
    // These are the statements that PETSc's own MATLAB reader looks for.
    if (!this.#hasScript) {
      const name = basename(this.#file).replace(/\p{C}/gu, '?').replaceAll("'", "''");
      this.#lines.push(`#$$ Set.filename = '${name}';`, '#$$ fd = PetscOpenFile(Set.filename);');
    }
    this.#hasScript = true;
    this.#lines.push(`#$$ Set.${this.#names.next(object)} = PetscBinaryRead(fd);`);
  }

  /** Writes what is new. An older file is replaced even by nothing, since it describes other objects. */
  commit(): void {
    const path = infoPath(this.#file);
    const isStale = !this.#append && existsSync(path);
    if (this.#lines.length === 0 && !isStale) return;
    const sink = new FileSink(path, this.#append);
    try {
      sink.write(Buffer.from(this.#lines.map((line) => `${line}\n`).join('')));
      sink.commit();
    } finally {
      sink.close();
    }
    [this.#lines, this.#append] = [[], true];
  }
}
