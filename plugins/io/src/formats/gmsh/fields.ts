import { quoted, type ResolventError } from '@resolvent/core';
import { malformed } from '../../errors.js';
import type { ByteReader } from '../../input/bytes.js';
import type { TextReader } from '../../input/text.js';
import { CHUNK_BYTES } from '../../system.js';

/** The numbers of one section, whether it is text or binary. They come in records, which in text are lines. */
export interface Fields {
  /** Starts a record. `what` names it in messages: "a node". */
  begin(what: string): void;
  /** A C `int`. */
  integer(): number;
  /** A C `size_t`. */
  size(): number;
  real(): number;
  /** Refuses a line that holds more. Without this call, the next record may share the line. */
  end(): void;
  /** Leaves the file's reader after the last record. */
  close(): void;
  /** An error at the field that was read last. */
  error(cause: string): ResolventError;
}

export class TextFields implements Fields {
  /** Lines that have been parsed: the count of each one's numbers, and then the numbers. */
  #lines: Float64Array = new Float64Array(0);
  #at = 0;
  #lineStart = 0;
  #lineEnd = 0;
  #lineNumber: number;
  #what = '';

  constructor(private readonly text: TextReader) {
    this.#lineNumber = text.lineNumber;
  }

  begin(what: string): void {
    this.#what = what;
    if (!this.#findNumber()) throw this.text.unexpectedLine({ width: 1, separator: ' ' }, what);
  }

  integer(): number {
    const value = this.real();
    if (value !== (value | 0)) throw this.#unfit(value, 'of 32 bits');
    return value | 0;
  }

  size(): number {
    const value = this.real();
    if (!Number.isSafeInteger(value) || value < 0) throw this.#unfit(value, 'from 0 to 2^53');
    return value;
  }

  real(): number {
    if (this.#at === this.#lineEnd)
      throw this.error(`${this.#line()} has too few numbers for ${this.#what}.`);
    return this.#lines[this.#at++];
  }

  end(): void {
    if (this.#at < this.#lineEnd) throw this.error(`${this.#line()} has too many numbers for ${this.#what}.`);
  }

  close(): void {
    if (this.#findNumber())
      throw this.error(
        `the section should end here, by the counts in its headers, but goes on with ${this.#line()}.`,
      );
  }

  error(cause: string): ResolventError {
    return malformed(this.text.where(this.#lineNumber), cause);
  }

  #findNumber(): boolean {
    for (let pass; this.#at === this.#lineEnd;) {
      if (this.#at === this.#lines.length) {
        this.#lines = this.text.numberLines();
        this.#at = this.#lineEnd = 0;
        if (this.#lines.length === 0) return false;
      }
      this.#lineStart = ++this.#at;
      this.#lineEnd = this.#at + (this.#lines[this.#at - 1] | 0);
      this.#lineNumber++;
      if (this.#at === this.#lineEnd) (pass ??= this.text.passing())();
    }
    return true;
  }

  #line(): string {
    return quoted(this.#lines.subarray(this.#lineStart, this.#lineEnd).join(' '));
  }

  #unfit(value: number, range: string): ResolventError {
    return this.error(`expected a whole number ${range} in ${this.#what}, but found ${value}.`);
  }
}

export interface BinaryLayout {
  readonly littleEndian: boolean;
  readonly sizeBytes: number;
}

export class BinaryFields implements Fields {
  /** Bytes from the reader's position on. */
  #view: DataView = new DataView(new ArrayBuffer(0));
  #length = 0;
  #at = 0;
  #lastField = 0;
  #what = '';
  readonly #room = Buffer.allocUnsafe(CHUNK_BYTES);

  constructor(
    private readonly bytes: ByteReader,
    private readonly layout: BinaryLayout,
  ) {}

  begin(what: string): void {
    this.#what = what;
  }

  integer(): number {
    const at = this.#take(4);
    return this.#view.getInt32(at, this.layout.littleEndian);
  }

  size(): number {
    const { littleEndian, sizeBytes } = this.layout;
    const at = this.#take(sizeBytes);
    if (sizeBytes === 4) return this.#view.getUint32(at, littleEndian);
    const low = this.#view.getUint32(littleEndian ? at : at + 4, littleEndian);
    const high = this.#view.getUint32(littleEndian ? at + 4 : at, littleEndian);
    if (high >= 2 ** 21) throw this.error(`${this.#what} has a count or a tag above 2^53.`);
    return high === 0 ? low : high * 2 ** 32 + low;
  }

  real(): number {
    const at = this.#take(8);
    return this.#view.getFloat64(at, this.layout.littleEndian);
  }

  end(): void {}

  close(): void {
    this.bytes.skip(this.#at);
    this.#at = this.#lastField = this.#length = 0;
  }

  error(cause: string): ResolventError {
    return malformed(this.bytes.where(this.#lastField), cause);
  }

  /** Where the next field lies in the view, which this may replace. */
  #take(length: number): number {
    if (this.#at + length > this.#length) this.#refill(length);
    this.#lastField = this.#at;
    this.#at += length;
    return this.#lastField;
  }

  #refill(least: number): void {
    this.close();
    const { buffer, byteOffset, length } = this.bytes.peekInto(this.#room);
    if (length < least) throw this.error(`the file is cut short: it ends in ${this.#what}.`);
    this.#view = new DataView(buffer, byteOffset, length);
    this.#length = length;
  }
}
