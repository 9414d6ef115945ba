import { quoted, type Execution } from '@resolvent/core';
import { malformed, unsupported } from '../errors.js';
import { headOf } from '../input/bytes.js';
import type { Source } from '../input/source.js';
import { denseBatch, firstOf, partOf, type Batch, type Shape, type StoredArray } from '../input/stored.js';
import { plainText, TextReader, type Table } from '../input/text.js';
import { Room } from '../room.js';

const BANNER = /^%%?\s*MatrixMarket\b/i;
const COMMENT_OR_BLANK = /^([%#]|\p{Cc}?$)/u;
/** Up to the next matrix. */
const FILLER = /^(?!%%MatrixMarket\s+(matrix|vector)\s)(%|#\s|\p{Cc}?$)/iu;

/** The numbers that make one value. */
const FIELD_WIDTHS = new Map(Object.entries({ real: 1, double: 1, integer: 1, pattern: 0, complex: 2 }));
/** The factor from an entry to its mirror image. */
const MIRRORS = new Map(Object.entries({ general: 0, symmetric: 1, 'skew-symmetric': -1, hermitian: 1 }));

interface Header extends Shape {
  readonly dense: boolean;
  readonly valueWidth: number;
  readonly mirror: number;
  /** Whether a mirror image is conjugated too. */
  readonly conjugates: boolean;
  /** The lines of entries. */
  readonly count: number;
}

/** A file that is named as one but lacks the banner gets this reader's error, not another's guess. */
export const isMatrixMarket = (source: Source): boolean | 'perhaps' =>
  /^\s*%%?\s*MatrixMarket\b/im.test(headOf(plainText(source), 4096).toString()) ||
  (/\.(mtx|mm)(\.gz)?$/i.test(source.where) && 'perhaps');

function readBanner(text: TextReader): Pick<Header, 'dense' | 'valueWidth' | 'mirror' | 'conjugates'> {
  const banner = text.skipLines(/^(?!%%?\s*MatrixMarket\b)([%#]|$)/i) ?? '';
  text.skipLine();
  if (!BANNER.test(banner)) throw text.error(`expected "%%MatrixMarket", but found ${quoted(banner)}.`);
  const words = banner.replace(BANNER, '').trim().toLowerCase().split(/\s+/, 4);
  const [object, format, field, symmetry] = words;
  const choices = [['matrix'], ['coordinate', 'array'], [...FIELD_WIDTHS.keys()], [...MIRRORS.keys()]];
  if (object === 'vector') throw unsupported(text.where(), 'write a vector as a "matrix" of one column.');
  choices.forEach((allowed, k) => {
    if (allowed.includes(words[k])) return;
    const found = words[k] ? quoted(words[k]) : 'nothing';
    throw text.error(`expected ${allowed.join(' or ')} in the banner, but found ${found}.`);
  });
  if (format === 'array' && field === 'pattern') throw text.error('an array cannot be a pattern.');
  return {
    dense: format === 'array',
    valueWidth: FIELD_WIDTHS.get(field) as number,
    mirror: MIRRORS.get(symmetry) as number,
    conjugates: symmetry === 'hermitian',
  };
}

function readHeader(text: TextReader): Header {
  const banner = readBanner(text);
  const { dense, mirror, valueWidth } = banner;
  const line = text.skipLines(COMMENT_OR_BLANK);
  const expected = `the size line, "rows columns${dense ? '' : ' entries'}"`;
  if (line === undefined) throw text.error(`the file is cut short: expected ${expected}.`);
  const dialect = { width: dense ? 2 : 3, separator: ' ' };
  const sizes = text.parse(line, dialect);
  if (!sizes?.every((size) => Number.isSafeInteger(size) && size >= 0))
    throw text.unexpectedLine(dialect, expected);
  text.skipLine();

  const [rowCount, columnCount, listed] = sizes;
  if (mirror && rowCount !== columnCount)
    throw text.error(`a ${rowCount} x ${columnCount} matrix cannot have the symmetry that the banner gives.`);
  const count = !dense ? listed : mirror ? (rowCount * (rowCount + mirror)) / 2 : rowCount * columnCount;
  // A small shortfall is found by reading, which can say where the file ends.
  const leastBytes = 2 * count * (valueWidth + (dense ? 0 : 2));
  if (leastBytes > text.bytes.source.mostBytes + 2 ** 20)
    throw text.error(`the header claims ${count} entries, but the file is too short for that.`);
  return { ...banner, rowCount, columnCount, count };
}

function* entryTables(text: TextReader, { dense, valueWidth, count }: Header): Generator<Table> {
  const dialect = { width: valueWidth + (dense ? 0 : 2), separator: ' ' };
  let found = 0;
  for (const table of text.tables(dialect, count)) {
    found += table.numbers.length / dialect.width;
    yield table;
  }
  const next = text.skipLines(FILLER);
  const atEnd = next === undefined || BANNER.test(next);
  if (found === count && atEnd) return;
  if (atEnd) throw text.error(`the file is cut short: it has ${found} of the ${count} entries declared.`);
  const value = ['', ' value', ' real imaginary'][valueWidth];
  const entry = !dense ? `"row column${value}"` : valueWidth === 1 ? 'one value' : '"real imaginary"';
  throw text.unexpectedLine(dialect, found < count ? entry : `no more than the ${count} entries declared`);
}

function badIndex(where: string, what: string, index: number, size: number): Error {
  const hint = index === 0 ? ' Matrix Market counts from 1: this file seems to count from 0.' : '';
  return malformed(where, `${what} index ${index} is out of range: it must be 1 to ${size}.${hint}`);
}

function coordinateBatch(
  { numbers, where }: Table,
  { rowCount, columnCount, valueWidth }: Header,
  room: Room,
): Batch {
  const width = 2 + valueWidth;
  const { rows, columns, values } = room.takeBatch(numbers.length / width);
  for (let k = 0; k < rows.length; k++) {
    const row = numbers[k * width];
    const column = numbers[k * width + 1];
    if (!(row >= 1 && row <= rowCount && Number.isInteger(row)))
      throw badIndex(where(k), 'row', row, rowCount);
    if (!(column >= 1 && column <= columnCount && Number.isInteger(column)))
      throw badIndex(where(k), 'column', column, columnCount);
    rows[k] = row - 1;
    columns[k] = column - 1;
    values[k] = valueWidth ? numbers[k * width + 2] : 1;
  }
  return { rows, columns, values, where };
}

/** Imaginary parts end their lines. Each batch has indices of its own, since its taker may move them. */
function withImaginaryParts(batch: Batch, { numbers }: Table, { dense, valueWidth }: Header): Batch[] {
  if (valueWidth < 2) return [batch];
  const { rows, columns, where } = batch;
  const values = rows.map((_, k) => numbers[(dense ? 2 : 4) * (k + 1) - 1]);
  return [batch, { rows: rows.slice(), columns: columns.slice(), values, where, imaginary: true }];
}

function* listedBatches(text: TextReader, header: Header): Generator<Batch> {
  const room = new Room();
  const below = header.mirror < 0 ? 1 : 0;
  let [done, row, column] = [0, below, 0];
  for (const table of entryTables(text, header)) {
    if (!header.dense) {
      yield* withImaginaryParts(coordinateBatch(table, header, room), table, header);
      continue;
    }
    const values = header.valueWidth === 2 ? partOf(table.numbers, 0) : table.numbers;
    const batch = denseBatch(header, 'by columns', done, values);
    done += values.length;
    // With symmetry, each column of an array starts at the diagonal.
    for (let k = 0; header.mirror && k < values.length; k++) {
      [batch.rows[k], batch.columns[k]] = [row, column];
      if (++row === header.rowCount) row = ++column + below;
    }
    yield* withImaginaryParts({ ...batch, where: table.where }, table, header);
  }
}

/** Fills in the other triangle. A file that lists both is refused, since mirroring would double them. */
function* mirrored(batches: Iterable<Batch>, header: Header): Generator<Batch> {
  const room = new Room();
  let side = 0;
  for (const batch of batches) {
    const { rows, columns, values, imaginary } = batch;
    const mirror = imaginary && header.conjugates ? -1 : header.mirror;
    const image = room.takeBatch(rows.length);
    const fault = (k: number, cause: string): Error =>
      malformed(batch.where?.(k) ?? '', `entry (${rows[k] + 1}, ${columns[k] + 1}) ${cause}`);
    let count = 0;
    for (let k = 0; k < rows.length; k++) {
      const own = Math.sign(rows[k] - columns[k]);
      if (own === 0 && mirror < 0 && values[k] !== 0)
        throw fault(
          k,
          header.conjugates ? 'must be real in a Hermitian matrix.' : 'must be 0 in a skew-symmetric matrix.',
        );
      if (own === 0) continue;
      if (own !== (side ||= own)) {
        throw fault(
          k,
          'is across the diagonal from those before it. ' +
            'A symmetric file lists one triangle: if this one lists both, its banner must say "general".',
        );
      }
      image.rows[count] = columns[k];
      image.columns[count] = rows[k];
      image.values[count++] = mirror * values[k];
    }
    yield batch;
    yield { ...firstOf(image, count), imaginary };
  }
}

export function* readMatrixMarket(
  source: Source,
  execution: Execution,
  warn: (text: string) => void,
): Generator<StoredArray> {
  const text = new TextReader(source, execution);
  do {
    const header = readHeader(text);
    const { rowCount, columnCount, dense, mirror, valueWidth } = header;
    let read = false;
    yield {
      where: text.where(),
      rowCount,
      columnCount,
      dense,
      entryCount: dense ? undefined : header.count,
      field: valueWidth === 2 ? 'complex' : 'real',
      *batches() {
        read = true;
        yield* mirror ? mirrored(listedBatches(text, header), header) : listedBatches(text, header);
        if (header.count > 0) text.warnIfCut(warn);
      },
    };
    if (!read) for (const skipped = entryTables(text, header); !skipped.next().done;);
  } while (!text.bytes.atEnd);
}
