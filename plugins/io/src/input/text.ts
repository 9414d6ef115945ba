import type { Execution, ResolventError } from '@resolvent/core';
import { parseLines, parseTable, type TableDialect } from '@resolvent/native';
import { malformed, quoted } from '../errors.js';
import { Room } from '../room.js';
import { CHUNK_BYTES } from '../system.js';
import { ByteReader, headOf } from './bytes.js';
import { derivedSource, sliceOf, type Source } from './source.js';

const NEWLINE = 0x0a;
const RETURN = 0x0d;
const LONGEST_LINE_BYTES = 1 << 28;

/** Without a byte-order mark, UTF-16 shows by the zeros between its ASCII characters. */
function wideEncodingOf(head: string): string | undefined {
  if (/^(\xff\xfe|([\t-\xff]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[\t-\xff]){2})/.test(head) ? 'utf-16be' : undefined;
}

/** The text with one byte for each ASCII character, no byte-order mark, and a newline in each line's end. */
export function plainText(source: Source): Source {
  const head = headOf(source, 4096).toString('latin1');
  const encoding = wideEncodingOf(head);
  const { where, mostBytes } = source;
  if (encoding) {
    const narrow = derivedSource(where, 2 * mostBytes, function* () {
      const decoder = new TextDecoder(encoding);
      for (const chunk of source.chunks(0)) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    });
    return plainText(narrow);
  }
  if (head.startsWith('\xef\xbb\xbf')) return plainText(sliceOf(source, 3, Infinity));
  if (head.includes('\n') || !/\r./s.test(head)) return source;
  return derivedSource(where, mostBytes, function* () {
    for (const chunk of source.chunks(0))
      yield Buffer.from(chunk.map((byte) => (byte === RETURN ? NEWLINE : byte)));
  });
}

/** Reads a text by lines, or by blocks of lines of numbers, and knows where it is. */
export class TextReader {
  /** The number of the line last read. */
  lineNumber = 0;
  /** Whether the text has been found to end in a line of numbers, with no newline. A cut inside the last would look so. */
  endsInNumber = false;
  readonly bytes: ByteReader;
  #chunk: Buffer | undefined;
  readonly #room = new Room();

  constructor(
    source: Source,
    private readonly execution: Execution,
  ) {
    this.bytes = new ByteReader(plainText(source));
  }

  where(lineNumber = this.lineNumber): string {
    return `${this.bytes.source.where}, line ${Math.max(1, lineNumber)}`;
  }

  error(cause: string): ResolventError {
    return malformed(this.where(), cause);
  }

  /** The next line, trimmed, which stays unread. */
  peekLine(): string | undefined {
    return this.bytes.atEnd ? undefined : this.peekLineBytes().toString().trim();
  }

  peekLineBytes(): Buffer {
    return this.#wholeLines(256, 'indexOf');
  }

  skipLine(): void {
    this.bytes.skip(this.peekLineBytes().length);
    this.lineNumber++;
  }

  /** Skips the lines that match, and returns the next, which stays unread. */
  skipLines(pattern: RegExp): string | undefined {
    for (let line; (line = this.peekLine()) !== undefined; this.skipLine())
      if (!pattern.test(line)) return line;
    return undefined;
  }

  /** Skips to the first match of a pattern in ASCII that spans no lines, and tells whether there is one. */
  skipTo(pattern: RegExp): boolean {
    for (let length = 4096; !this.bytes.atEnd; length = Math.min(4 * length, CHUNK_BYTES)) {
      const text = this.#wholeLines(length, 'lastIndexOf').toString('latin1');
      const found = text.search(pattern);
      const passed = found < 0 ? text : text.slice(0, found);
      for (let at = -1; (at = passed.indexOf('\n', at + 1)) >= 0;) this.lineNumber++;
      this.bytes.skip(passed.length);
      if (found >= 0) return true;
    }
    return false;
  }

  /**
   * Reads some lines that hold only numbers, and gives each line's count and then its numbers, until the next call.
   * There are none at the end of the text, or at a line of another form.
   */
  numberLines(): Float64Array {
    if (this.bytes.atEnd) return new Float64Array(0);
    const text = this.#wholeLines(CHUNK_BYTES, 'lastIndexOf');
    const parsed = parseLines(this.execution, text, this.#room.take(text.length));
    this.bytes.skip(parsed.byteCount);
    this.lineNumber += parsed.lineCount;
    return parsed.numbers;
  }

  /** The numbers of one line, if it holds just those that the dialect asks for. */
  parse(line: string, dialect: TableDialect): Float64Array | undefined {
    const { numbers } = parseTable(this.execution, Buffer.from(`${line}\n`), dialect);
    return numbers.length > 0 ? numbers : undefined;
  }

  /** Reads lines of numbers, until `most` are read, the text ends, or a line is of another form. */
  *tables(dialect: TableDialect, most = Infinity): Generator<Table> {
    const room = new Room();
    while (most > 0 && !this.bytes.atEnd) {
      const text = this.#wholeLines(CHUNK_BYTES, 'lastIndexOf');
      let parsed = parseTable(this.execution, text, dialect, room.take(text.length >> 1));
      const firstLine = this.lineNumber + 1;
      const linesOf = (count: number): Buffer => this.#firstRecords(text, dialect, count);
      const stopped = parsed.byteCount < text.length;
      const surplus = parsed.numbers.length - most * dialect.width;
      // What looks like a comment after the last record may be the banner of another object.
      if (surplus > 0 || (surplus === 0 && text.includes('%%')))
        parsed = parseTable(this.execution, linesOf(most), dialect);
      this.bytes.skip(parsed.byteCount);
      this.lineNumber += parsed.lineCount;
      most -= parsed.numbers.length / dialect.width;
      yield {
        numbers: parsed.numbers,
        where: (record) =>
          this.where(firstLine + parseTable(this.execution, linesOf(record + 1), dialect).lineCount - 1),
      };
      if (stopped) return;
    }
  }

  /** The error for the next line, which does not hold what was expected. */
  unexpectedLine({ separator, decimalComma }: TableDialect, expected: string): ResolventError {
    const line = this.peekLine();
    if (line === undefined) return this.error(`the file is cut short: expected ${expected}.`);
    const fields = line.split(separator === ' ' ? /[ \t]+/ : separator);
    const stray = fields.find((field) => !this.parse(field, { width: 1, separator, decimalComma }));
    const why =
      stray?.trim() && !stray.startsWith('$')
        ? ` ${quoted(stray)} is not a number that a double can hold.`
        : '';
    return malformed(
      this.where(this.lineNumber + 1),
      `expected ${expected}, but found ${quoted(line)}.${why}`,
    );
  }

  /** The shortest run of lines that holds `count` records, found by bisection. */
  #firstRecords(text: Buffer, dialect: TableDialect, count: number): Buffer {
    const through = (offset: number): Buffer => text.subarray(0, text.indexOf(NEWLINE, offset) + 1);
    let [low, high] = [0, text.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      const { numbers } = parseTable(this.execution, through(middle), dialect);
      if (numbers.length >= count * dialect.width) high = middle;
      else low = middle + 1;
    }
    return through(low);
  }

  /** The first line or all the whole lines in about `length` bytes, and at least one. */
  #wholeLines(length: number, find: 'indexOf' | 'lastIndexOf'): Buffer {
    for (; length <= LONGEST_LINE_BYTES; length *= 2) {
      const bytes =
        length === CHUNK_BYTES
          ? this.bytes.peekInto((this.#chunk ??= Buffer.allocUnsafe(length)))
          : this.bytes.peek(length);
      const end = bytes[find](NEWLINE) + 1;
      if (end > 0) return bytes.subarray(0, end);
      if (bytes.length >= length) continue;
      const text = bytes.toString('latin1');
      this.endsInNumber = /^\s*[-+.\d]/.test(text) && /[.\d]/.test(text.slice(-1));
      return Buffer.concat([bytes, Buffer.of(NEWLINE)]);
    }
    throw malformed(this.where(this.lineNumber + 1), 'the line is too long: it has no end in 256 MB.');
  }
}

/** The numbers of a run of lines, until the next run is read. A line that holds numbers is a record. */
export interface Table {
  readonly numbers: Float64Array;
  where(record: number): string;
}
