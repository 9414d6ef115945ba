import { closeSync, existsSync, fstatSync, openSync } from 'node:fs';
import { accessing, malformed } from '../errors.js';
import { CHUNK_BYTES, openScratchFile, readSome, writeAll } from '../system.js';
import { headOf } from './bytes.js';
import { resumable } from './resumable.js';
import { decompressed, fileSource, type Source } from './source.js';

export interface InputFile extends Source, Disposable {
  /** What follows the # in FILE#NAME. */
  readonly selection?: string;
}

const FOREIGN_SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^BZh\d/, 'it is compressed with bzip2. Unpack it, or use gzip.'],
  [/^\xfd7zXZ/, 'it is compressed with xz. Unpack it, or use gzip.'],
  [/^\(\xb5\/\xfd/, 'it is compressed with zstd. Unpack it, or use gzip.'],
  [/^.{257}ustar/s, 'it is a tar archive. Unpack it, and name the file inside.'],
  [/^\x89HDF/, 'it is an HDF5 file, which cannot be read.'],
  [/^(# Created by Octave|Octave-1-)/, "it is in Octave's own format. Save it with save('-v7', ...)."],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer. Run "git lfs pull" to get the data.'],
  [/^$/, 'the file is empty.'],
];

/** A pipe can be read only once, and in order, so it is kept in a scratch file. */
function spool(file: string, pipe: number): number {
  const isDevice = fstatSync(pipe).isCharacterDevice() && !process.getBuiltinModule('node:tty').isatty(pipe);
  if (isDevice && readSome(pipe, 1, null).length > 0)
    throw malformed(file, 'it is a device, which may have no end.');
  const copy = openScratchFile();
  try {
    for (let chunk; (chunk = readSome(pipe, CHUNK_BYTES, null)).length > 0;) writeAll(copy, chunk);
    return copy;
  } catch (error) {
    closeSync(copy);
    throw error;
  }
}

function contentOf(file: string, descriptor: number, allowHuge: boolean): Source {
  const raw = fileSource(file, descriptor, fstatSync(descriptor).size, allowHuge);
  const source = headOf(raw, 2).toString('hex') === '1f8b' ? resumable(decompressed(raw, 'Gunzip')) : raw;
  const head = headOf(source, 512).toString('latin1');
  for (const [signature, cause] of FOREIGN_SIGNATURES) if (signature.test(head)) throw malformed(file, cause);
  return source;
}

/** Opens files for reading, and sees through gzip. One serves a context. */
export class InputFiles {
  static readonly service = '@resolvent/io/input-files';

  /** A pipe that was read to learn its format, kept for the viewer that will want its content. */
  readonly #pipes = new Map<string, number>();

  open(file: string, allowHuge: boolean): InputFile {
    return this.#open(file, { allowHuge });
  }

  inspect<Value>(file: string, look: (source: Source) => Value): Value {
    using source = this.#open(file, { keepPipe: true });
    return look(source);
  }

  #open(given: string, { keepPipe = false, allowHuge = false }): InputFile {
    const [, file = given, selection] = (!existsSync(given) && /^(.+)#([^#]+)$/s.exec(given)) || [];
    return accessing('read', file, () => {
      let isPipe = this.#pipes.has(file);
      let descriptor = this.#pipes.get(file) ?? openSync(file, 'r');
      this.#pipes.delete(file);
      try {
        if (!fstatSync(descriptor).isFile()) {
          const pipe = descriptor;
          [descriptor, isPipe] = [spool(file, pipe), true];
          closeSync(pipe);
        }
        const close = (): unknown =>
          isPipe && keepPipe ? this.#pipes.set(file, descriptor) : closeSync(descriptor);
        return { ...contentOf(file, descriptor, allowHuge), selection, [Symbol.dispose]: close };
      } catch (error) {
        closeSync(descriptor);
        throw error;
      }
    });
  }
}
