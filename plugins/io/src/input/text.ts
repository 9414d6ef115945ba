import { quoted, type Execution, type ResolventError } from '@resolvent/core';
import { parseLines, parseTable, type TableDialect } from '@resolvent/native';
import { malformed } from '../errors.js';
import { Room } from '../room.js';
import { CHUNK_BYTES } from '../system.js';
import { ByteReader, headOf } from './bytes.js';
import { derivedSource, sliceOf, type Source } from './source.js';

const NEWLINE = 0x0a;
const RETURN = 0x0d;
/** A message looks for the faulty field among so many. */
const MOST_FIELDS_TRIED = 1 << 14;
const FEW_RECORDS = 256;

/** Without a byte-order mark, UTF-16 shows by the zeros between its ASCII characters. */
function wideEncodingOf(head: string): string | undefined {
  if (/^(\xff\xfe|([\t-\xff]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[\t-\xff]){2})/.test(head) ? 'utf-16be' : undefined;
}

function narrowed(source: Source): Source {
  const encoding = wideEncodingOf(headOf(source, 4).toString('latin1'));
  if (!encoding) return source;
  return derivedSource(source, 2 * source.mostBytes, function* () {
    const decoder = new TextDecoder(encoding);
    for (const chunk of source.chunks(0)) yield Buffer.from(decoder.decode(chunk, { stream: true }));
    yield Buffer.from(decoder.decode());
  });
}

/** The text with one byte for each ASCII character, no byte-order mark, and a newline in each line's end. */
export function plainText(source: Source): Source {
  const narrow = narrowed(source);
  const head = headOf(narrow, 4096).toString('latin1');
  const marks = /^(\xef\xbb\xbf)+/.exec(head)?.[0];
  const bare = marks ? sliceOf(narrow, marks.length, Infinity) : narrow;
  if (head.includes('\n') || !/\r./s.test(head)) return bare;
  return derivedSource(bare, bare.mostBytes, function* () {
    for (const chunk of bare.chunks(0))
      yield Buffer.from(chunk.map((byte) => (byte === RETURN ? NEWLINE : byte)));
  });
}

/** Reads a text by lines, or by blocks of lines of numbers, and knows where it is. */
export class TextReader {
  /** The number of the line last read. */
  lineNumber = 0;
  /** Whether the text has been found to end in a line of numbers, with no newline. A cut inside the last would look so. */
  #endsInNumber = false;
  readonly bytes: ByteReader;
  #chunk: Buffer | undefined;
  /** Where the last run of lines without data ends, and what counts them. */
  #filler: { end: number; readonly pass: () => void } | undefined;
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

  /** Gives a function to call for each of a run of lines without data. */
  passing(): () => void {
    const { limits, where } = this.bytes.source;
    return limits.passing(where, 'lines in a row without data');
  }

  /** Skips a line that holds no data. There is a limit on how many may follow one another. */
  passLine(): void {
    const { position } = this.bytes;
    if (position !== this.#filler?.end)
      this.#filler = {
        end: position,
        pass: this.passing(),
      };
    this.#filler.pass();
    this.skipLine();
    this.#filler.end = this.bytes.position;
  }

  /** Skips the lines that match, and returns the next, which stays unread. */
  skipLines(pattern: RegExp): string | undefined {
    for (let line; (line = this.peekLine()) !== undefined; this.passLine())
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
    const { limits } = this.bytes.source;
    for (let gap = 0; most > 0 && !this.bytes.atEnd;) {
      // A few records may be one of many small objects, and should not cost a whole chunk.
      const text = this.#wholeLines(most < FEW_RECORDS ? 4096 : CHUNK_BYTES, 'lastIndexOf');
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
      gap = parsed.numbers.length > 0 ? 0 : gap + parsed.byteCount;
      if (gap > limits.lineBytes) throw limits.tooLong(this.where(), 'the run of lines without a number');
      most -= parsed.numbers.length / dialect.width;
      yield {
        numbers: parsed.numbers,
        where: (record) =>
          this.where(firstLine + parseTable(this.execution, linesOf(record + 1), dialect).lineCount - 1),
      };
      if (stopped) return;
    }
  }

  /** For when all has been read. */
  warnIfCut(warn: (text: string) => void): void {
    if (this.#endsInNumber && this.bytes.atEnd)
      warn(`${this.where()} has no newline. If the file was cut short there, its last number is wrong.`);
  }

  /** The error for the next line, which does not hold what was expected. */
  unexpectedLine({ separator, decimalComma }: TableDialect, expected: string): ResolventError {
    const line = this.peekLine();
    if (line === undefined) return this.error(`the file is cut short: expected ${expected}.`);
    const fields = line.split(separator === ' ' ? /[ \t]+/ : separator, MOST_FIELDS_TRIED);
    const stray = fields.find((field) => !this.parse(field, { width: 1, separator, decimalComma }));
    const why =
      stray?.trim() && !stray.startsWith('$')
        ? ` ${quoted(stray)} is not a number that a double can hold.`
        : '';
    const { length } = this.peekLineBytes();
    const cut =
      this.bytes.peek(length).length < length ? ' The line has no end: the file may be cut short.' : '';
    return malformed(
      this.where(this.lineNumber + 1),
      `expected ${expected}, but found ${quoted(line)}.${why}${cut}`,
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
    const { limits } = this.bytes.source;
    for (; length <= limits.lineBytes; length *= 2) {
      const bytes =
        length === CHUNK_BYTES
          ? this.bytes.peekInto((this.#chunk ??= Buffer.allocUnsafe(length)))
          : this.bytes.peek(length);
      const end = bytes[find](NEWLINE) + 1;
      if (end > 0) return bytes.subarray(0, end);
      if (bytes.length >= length) continue;
      const text = bytes.toString('latin1');
      this.#endsInNumber = /^\s*"?[-+.,\d]/.test(text) && /[.\d]/.test(text.slice(-1));
      return Buffer.concat([bytes, Buffer.of(NEWLINE)]);
    }
    throw limits.tooLong(this.where(this.lineNumber + 1), 'the line');
  }
}

/** The numbers of a run of lines, until the next run is read. A line that holds numbers is a record. */
export interface Table {
  readonly numbers: Float64Array;
  where(record: number): string;
}
