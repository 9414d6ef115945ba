import { quoted, type Execution } from '@resolvent/core';
import type { TableDialect } from '@resolvent/native';
import { malformed } from '../errors.js';
import { headOf } from '../input/bytes.js';
import type { Source } from '../input/source.js';
import { denseBatch, type Batch, type StoredArray } from '../input/stored.js';
import { plainText, TextReader, type Table } from '../input/text.js';

export type DecimalMark = 'point' | 'comma';

const SAMPLE_BYTES = 1 << 16;
const MOST_COLUMNS = 4e6;
const MOST_NAMED_COLUMNS = 1e5;
/** Zero bytes do not count: they are what a crash leaves of the part of a file that was never written. */
const EMPTY = /^[\s,;\x01-\x1f]*$/; // eslint-disable-line no-control-regex
/** What stands where a number should: it is data, though it cannot be read. */
const MISSING = /^(nan?|n\/a|null|none|inf(inity)?|#(n\/a|[a-z/0]+[!?]))$/i;
const NUMBER = /^[-+]?[.,]?\d[-+.,\de]*$/i;
/** As "about 1.5" and "x,2" do. */
const ENDS_AS_DATA = /(^\S+\s+[-+]?\d+\.\d*|[,;\t][-+]?[\d.]*)\d$/;
const RULE = /^[-=_*,;\s]+$/;
/** For unnamed columns beside an index. */
const PANDAS_HEADER = /^,0(,[\d,]*\d)?$/;
const ONE_COMMA = /^"?([-+]?\d+)(?:,(\d+(?:e[-+]?\d+)?))?"?$/i;
const DECIMAL_ADVICE = 'If the comma is a decimal mark, say so with -viewer_decimal_mark comma.';

/** Any text may be a table, if no other format claims it. */
export const isText = (source: Source): 'perhaps' | false =>
  headOf(plainText(source), 1024).every((byte) => byte >= 9) && 'perhaps';

const unquoted = (field: string): string => field.trim().replace(/^"(.*)"$/s, '$1');

const isWord = (field: string): boolean =>
  /^[^-+.\d\u2212]*[\p{L}\ufffd]/u.test(field) && !MISSING.test(field);

/** A title or a header has a word in it, and no cell that is a number. Damaged data is not to be skipped. */
function isHeading(line: string): boolean {
  const fields = line
    .slice(0, SAMPLE_BYTES)
    .split(/[\s,;]+/)
    .map(unquoted);
  if (/^[%#]/.test(line)) return !MISSING.test(fields[0]);
  if (RULE.test(line) || PANDAS_HEADER.test(line)) return true;
  return fields.some(isWord) && !NUMBER.test(fields[0]) && !ENDS_AS_DATA.test(line);
}

/** Reads past all that is above the numbers, and returns the last line of it. */
function skipHeadings(text: TextReader): string {
  let header = '';
  for (let line; (line = text.skipLines(EMPTY)) !== undefined && isHeading(line); text.passLine())
    header = line;
  return header;
}

/** Whether lines such as 1,5 hold one number with a decimal comma. Unless something shows it, they hold two. */
function showsDecimalComma(lines: readonly string[], header: string): boolean {
  const parts = lines.map((line) => ONE_COMMA.exec(line) ?? []);
  // 1,234 may be a thousand and more.
  if (parts.every(([, , fraction]) => fraction === undefined || /^\d{3}$/.test(fraction))) return false;
  const isTelling = ([line = '', whole, fraction]: readonly string[]): boolean =>
    fraction === undefined || line.startsWith('"') || whole === '-0' || /^0\d|e/i.test(fraction);
  return parts.some(isTelling) || /^[^\s,%#]+$/.test(header);
}

function separatorIn(lines: readonly string[], header: string, mark: DecimalMark | undefined): string {
  if (lines[0].includes(';')) return ';';
  if (mark === 'comma' || !lines.some((line) => line.includes(','))) return ' ';
  if (mark === 'point') return ',';
  if (lines.every((line) => ONE_COMMA.test(line))) return showsDecimalComma(lines, header) ? ' ' : ',';
  return lines.some((line) => /\d[ \t]+[-+]?\d/.test(line)) ? ' ' : ',';
}

function fieldsOf(line: string, separator: string): string[] {
  const fields = line.split(separator !== ' ' ? separator : /\s+/, MOST_COLUMNS + 1).map(unquoted);
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

/** How the table is written, judged from its first lines. */
function dialectOf(text: TextReader, header: string, mark: DecimalMark | undefined): TableDialect {
  const sample = text.bytes.peek(SAMPLE_BYTES);
  const whole = sample
    .toString()
    .split('\n')
    .slice(1, sample.length < SAMPLE_BYTES ? undefined : -1);
  const lines = [text.peekLine() ?? '', ...whole]
    .map((line) => line.replace(/(^|\s)(%|#\s).*/, '').trim())
    .filter((line, k) => k === 0 || !EMPTY.test(line));
  const separator = separatorIn(lines, header, mark);
  const hasComma = separator !== ',' && lines.some((line) => line.includes(','));
  return {
    separator,
    width: Math.max(1, fieldsOf(lines[0], separator).length),
    decimalComma: mark ? mark === 'comma' : hasComma,
  };
}

/** A table of numbers, with whatever title and header stand above it. It is read twice: first for its length. */
export function* readColumns(
  source: Source,
  execution: Execution,
  warn: (text: string) => void,
  mark?: DecimalMark,
): Generator<StoredArray> {
  const { where } = source;
  const start = new TextReader(source, execution);
  const header = skipHeadings(start);
  if (start.bytes.atEnd) throw malformed(where, 'it holds no numbers, and is in no format that can be read.');
  const dialect = dialectOf(start, header, mark);
  const { width, separator } = dialect;
  if (width > MOST_COLUMNS)
    throw malformed(
      where,
      `it has more columns than the limit of ${MOST_COLUMNS}. Write a vector down one column.`,
    );
  const hint = separator === ',' && ONE_COMMA.test(start.peekLine() ?? '') ? DECIMAL_ADVICE : undefined;

  function* tables(text = new TextReader(source, execution)): Generator<Table> {
    skipHeadings(text);
    yield* text.tables(dialect);
    if (text.skipLines(EMPTY) === undefined) return;
    const error = text.unexpectedLine(dialect, width === 1 ? 'one number' : `${width} numbers`);
    if (hint) error.message += ` ${hint}`;
    throw error;
  }
  let rowCount = 0;
  for (const { numbers } of tables())
    source.limits.assertExpansion(where, 8 * width * (rowCount += numbers.length / width));

  /** The columns from `first` on, `columnCount` of them. */
  const arrayOf = (first: number, columnCount: number, name?: string): StoredArray => ({
    where,
    name,
    rowCount,
    columnCount,
    field: 'real',
    dense: true,
    *batches(): Generator<Batch> {
      const text = new TextReader(source, execution);
      let done = 0;
      for (const table of tables(text)) {
        const isKept = (_: number, k: number): boolean =>
          k % width >= first && k % width < first + columnCount;
        const values = columnCount === width ? table.numbers : table.numbers.filter(isKept);
        const batch = denseBatch(this, 'by rows', done, values);
        if ((done += values.length) > rowCount * columnCount) break;
        yield { ...batch, where: (k) => table.where(Math.floor(k / columnCount)) };
      }
      if (done !== rowCount * columnCount) throw malformed(where, 'it has changed while it was being read.');
      // A lone line is more likely typed than cut.
      if (text.lineNumber > 1) text.warnIfCut(warn);
    },
  });

  const names = fieldsOf(header.replace(/^[%#]\s*/, ''), separator);
  if (names.length !== width || width === 1) return yield { ...arrayOf(0, width), hint };
  // R and pandas number the rows in a first column, whose heading is empty.
  const first = names[0] === '' ? 1 : 0;
  if (width > MOST_NAMED_COLUMNS) return yield arrayOf(first, width - first);
  const parts = names.map((name, column) => arrayOf(column, 1, name)).slice(first);
  yield {
    ...arrayOf(first, width - first),
    parts,
    hint: `Name a column, as in ${quoted(`FILE#${names.at(-1)}`)}.`,
  };
}
