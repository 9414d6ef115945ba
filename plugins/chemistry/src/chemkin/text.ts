import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, messageOf, quoted, ResolventError } from '@resolvent/core';

const MOST_BYTES = 32 * 2 ** 20;
const MOST_LINES = 500_000;
const LONGEST_LINE = 4096;

/** The contents of a file, and what messages call it. */
export interface Text {
  readonly name: string;
  readonly content: string;
}

/** A line that is not blank, without its comment. */
export class Line {
  constructor(
    readonly file: string,
    readonly number: number,
    readonly text: string,
  ) {
    if (text.length > LONGEST_LINE)
      this.refuse(`a line may have ${LONGEST_LINE} characters, besides its comment.`);
  }

  /** They are not kept, since they take many times the room of the text. */
  get words(): string[] {
    return this.text.trim().split(/\s+/);
  }

  /** For what is not valid CHEMKIN. */
  fail(cause: string): never {
    throw new ResolventError('FILE_FORMAT', `${this.file}, line ${this.number}: ${cause}`);
  }

  /** For what may be valid, but is not implemented. */
  refuse(cause: string): never {
    throw new ResolventError('UNSUPPORTED', `${this.file}, line ${this.number}: ${cause}`);
  }

  real(word: string, what: string): number {
    return realOf(word) ?? this.fail(`${what} must be a number, not ${quoted(word.trim())}.`);
  }

  /** Reads the line as names, each of which may have values between slashes. */
  *items(): Generator<{ name: string; values: string[] | undefined }> {
    const item = /\s*([^\s/]+)\s*(?:\/([^/]*)\/)?/y;
    for (let at = 0; at < this.text.length; at = item.lastIndex) {
      const [, name, values] =
        item.exec(this.text) ?? this.fail('a slash has no name before it, or no partner.');
      yield { name, values: values?.trim().split(/\s*,\s+|\s+/) };
    }
  }
}

/** Fortran may write D for E, and a blank for the exponent's plus sign. */
export function realOf(word: string): number | undefined {
  const parts = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ED]([+ -]?\d+))?$/i.exec(word.trim());
  const value = parts ? Number(`${parts[1]}e${parts[2]?.trim() ?? 0}`) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

export function* linesOf({ name, content }: Text): Generator<Line> {
  if (content.length > MOST_BYTES) throw tooLarge(name);
  let number = 0;
  for (const [, whole] of content.replace(/^\ufeff/, '').matchAll(/([^\r\n]*)(?:\r{0,2}\n|\r|$)/g)) {
    if (++number > MOST_LINES) new Line(name, number, '').refuse(`a file may have ${MOST_LINES} lines.`);
    // DOS ends a file with Ctrl-Z.
    const text = whole.split('!', 1)[0].replaceAll('\x1a', '').trimEnd();
    if (text !== '') yield new Line(name, number, text);
  }
}

const tooLarge = (name: string): ResolventError =>
  new ResolventError('UNSUPPORTED', `${name}: a mechanism's file may have ${MOST_BYTES / 2 ** 20} MB.`);

/** In pieces, since a pipe does not tell its size. */
function bytesOf(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const pieces: Buffer[] = [];
    const room = Buffer.alloc(2 ** 16);
    for (let total = 0, count; (count = readSync(descriptor, room)) > 0;) {
      if ((total += count) > MOST_BYTES) throw tooLarge(file);
      pieces.push(Buffer.from(room.subarray(0, count)));
    }
    return Buffer.concat(pieces);
  } finally {
    closeSync(descriptor);
  }
}

/** Without a byte-order mark, UTF-16 shows by the zeros between its ASCII characters. */
function encodingOf(bytes: Buffer): string {
  const head = bytes.toString('latin1', 0, 4);
  if (/^(\xff\xfe|([^\0]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[^\0]){2})/.test(head) ? 'utf-16be' : 'utf-8';
}

export function readText(file: string): Text {
  try {
    let bytes = bytesOf(file);
    if (bytes[0] === 0x1f && bytes[1] === 0x8b)
      bytes = process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength: MOST_BYTES });
    return { name: file, content: new TextDecoder(encodingOf(bytes)).decode(bytes) };
  } catch (error) {
    if (error instanceof ResolventError) throw error;
    if (error instanceof RangeError) throw tooLarge(file);
    if (codeOf(error)?.startsWith('Z_'))
      throw new ResolventError(
        'FILE_FORMAT',
        `${file}: the compressed data is damaged or cut short (${messageOf(error)}).`,
        { cause: error },
      );
    throw new ResolventError('FILE_ACCESS', `Cannot read ${file}: ${messageOf(error)}.`, { cause: error });
  }
}
