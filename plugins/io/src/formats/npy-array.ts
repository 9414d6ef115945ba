// NumPy's .npy: a header that is a Python dictionary, then the numbers.
import { quoted } from '@resolvent/core';
import { malformed, unsupported } from '../errors.js';
import { ByteReader, headOf } from '../input/bytes.js';
import type { Source } from '../input/source.js';
import {
  assertSizes,
  denseBatches,
  numberStream,
  partByPart,
  partOf,
  type NumberStream,
  type StoredArray,
} from '../input/stored.js';
import { encodeNumbers, isNumberType } from '../numbers.js';

const MAGIC = '\x93NUMPY';
const LONGEST_HEADER = 1 << 16;
const ALIGNMENT = 64;

export const isNpy = (source: Source): boolean => headOf(source, 6).toString('latin1') === MAGIC;

/** An array of any type and shape, of which the header has been read. */
export class NpyArray {
  readonly where: string;
  readonly type: string;
  readonly shape: readonly number[];
  readonly size: number;
  readonly isFortran: boolean;
  readonly #start: ByteReader;

  /** Leaves the reader at the numbers. */
  constructor(reader: ByteReader) {
    const where = (this.where = reader.source.where);
    const lead = reader.take(8, 'a header');
    if (lead.toString('latin1', 0, 6) !== MAGIC) throw malformed(where, 'expected a NumPy array.');
    const [length] = numberStream(reader, lead[6] === 1 ? '<u2' : '<u4', 'a header')(1);
    if (length > LONGEST_HEADER)
      throw malformed(where, `the header is damaged, or longer than the limit of ${LONGEST_HEADER} bytes.`);
    const header = reader.take(length, 'a header').toString('latin1');
    const type = /'descr':\s*(?:'([^']*)'|\[)/.exec(header);
    const shape = /'shape':\s*\(([^)]*)\)/.exec(header);
    if (!type || !shape) throw malformed(where, `the header is damaged: ${quoted(header.trim())}.`);
    this.type = (type[1] ?? 'structured').replace(/^\|b1$/, '<u1').replace(/^\|(?=[iu]1)/, '<');
    this.shape = (shape[1].match(/[^\s,L]+/g) ?? []).map(Number);
    this.size = this.shape.reduce((product, each) => product * each, 1);
    this.isFortran = /'fortran_order':\s*True/.test(header);
    assertSizes(where, ...this.shape, this.size);
    this.#start = reader.ahead(0);
    reader.assertRoomFor(this.byteLength, `${this.size} entries`);
  }

  get isComplex(): boolean {
    return this.type[1] === 'c';
  }

  get isNumeric(): boolean {
    return /^[<>][fiuc]/.test(this.type);
  }

  get byteLength(): number {
    return this.size * Number(/\d+/.exec(this.type)?.[0] ?? 0) * (this.type[1] === 'U' ? 4 : 1);
  }

  /** The numbers as they are stored, from entry `first` on. */
  stream(first = 0): NumberStream {
    if (isNumberType(this.type))
      return numberStream(this.#start.ahead(first * Number(this.type[2])), this.type, 'the values');
    const advice = this.type === '|O' ? ' For a sparse matrix, use scipy.sparse.save_npz.' : '';
    throw unsupported(this.where, `NumPy's type ${quoted(this.type)} cannot be read.${advice}`);
  }

  /** The real parts of the numbers, or for 1 their imaginary parts. */
  part(part: number): NumberStream {
    const type = ({ c8: 'f4', c16: 'f8' } as const)[this.type.slice(1)];
    if (!type) return this.stream();
    const pairs = numberStream(
      this.#start.ahead(0),
      `${this.type[0] === '>' ? '>' : '<'}${type}`,
      'the values',
    );
    return (count) => partOf(pairs(2 * count), part);
  }

  /** The content of a short ASCII string. */
  text(): string {
    return this.#start.peek(Math.min(this.byteLength, ALIGNMENT)).toString('latin1').replaceAll('\0', '');
  }

  asStored(name?: string): StoredArray {
    const { where, shape } = this;
    if (shape.length > 2)
      throw unsupported(where, `the array has ${shape.length} dimensions, and not 1 or 2.`);
    this.part(0);
    const [rowCount = 1, columnCount = 1] = shape;
    return {
      where,
      name,
      kind: shape.length === 1 ? 'vec' : undefined,
      rowCount,
      columnCount,
      field: this.isComplex ? 'complex' : 'real',
      dense: true,
      batches: () =>
        partByPart(this.isComplex, (part) =>
          denseBatches({ rowCount, columnCount }, this.isFortran ? 'by columns' : 'by rows', this.part(part)),
        ),
    };
  }
}

export function npyHeader(type: string, shape: readonly number[]): Buffer {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${type}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const lead = Buffer.from(`${MAGIC}\x01\x00`, 'latin1');
  const length = ALIGNMENT * Math.ceil((dictionary.length + 11) / ALIGNMENT) - 10;
  return Buffer.concat([
    lead,
    encodeNumbers([length], '<u2'),
    Buffer.from(`${dictionary.padEnd(length - 1)}\n`),
  ]);
}

/** Several arrays may follow one another, as `numpy.save` leaves them in an open file. */
export function* readNpy(source: Source): Generator<StoredArray> {
  const reader = new ByteReader(source);
  do {
    const array = new NpyArray(reader);
    yield array.asStored();
    reader.skip(array.byteLength);
  } while (!reader.atEnd);
}
