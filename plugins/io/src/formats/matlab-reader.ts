// MATLAB's Level 5 MAT-file: a header, then elements, each a tag with its type and length, and then its data.
import { malformed, unsupported } from '../errors.js';
import { ByteReader, headOf } from '../input/bytes.js';
import { resumable } from '../input/resumable.js';
import { decompressed, sliceOf, type Source } from '../input/source.js';
import {
  assertSizes,
  compressedBatches,
  denseBatches,
  lengthsFrom,
  numberStream,
  partByPart,
  verified,
  type Batch,
  type NumberStream,
  type Shape,
  type StoredArray,
} from '../input/stored.js';
import { decodeNumbers, isNumberType, sizeOf, type NumberType } from '../numbers.js';

export const HEADER_BYTES = 128;
export const VERSION = 0x0100;
export const ELEMENT = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14, compressed: 15 };
export const CLASS = { struct: 2, sparse: 5, double: 6, uint64: 15 };

/** By the code of an element's type. */
const NUMBERS = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8'];
const FLAG = { logical: 0x200, complex: 0x800 };
const LONGEST_SMALL_ELEMENT = 1 << 20;
/** MATLAB's own have 63 characters. */
const LONGEST_NAME = 2048;
const DEEPEST_STRUCT = 8;

export const isMatFile = (source: Source): boolean => {
  const head = headOf(source, HEADER_BYTES).toString('latin1');
  return /^(IM|MI)$/.test(head.slice(126)) && head.slice(124, 126).includes('\0');
};

interface Element {
  readonly type: number;
  readonly length: number;
  /** Where its data starts. */
  readonly position: number;
}

/** Goes through a run of elements. It passes an element's data only when the next tag is wanted. */
class Elements {
  #unread = 0;

  constructor(
    readonly reader: ByteReader,
    readonly order: '<' | '>',
  ) {}

  get where(): string {
    return this.reader.source.where;
  }

  get atEnd(): boolean {
    this.#catchUp();
    return this.reader.atEnd;
  }

  next(): Element {
    const { reader } = this;
    this.#catchUp();
    const word = (): number =>
      reader.take(4, 'a tag')[this.order === '<' ? 'readUInt32LE' : 'readUInt32BE']();
    // Up to four bytes of data can share eight with a short tag.
    const first = word();
    const isShort = first > 0xffff;
    const [type, length] = isShort ? [first & 0xffff, first >>> 16] : [first, word()];
    reader.assertRoomFor(length, `an element of ${length} bytes`);
    this.#unread = isShort ? 4 : type === ELEMENT.compressed ? length : 8 * Math.ceil(length / 8);
    return { type, length, position: reader.position };
  }

  peek(): Element {
    this.#catchUp();
    return new Elements(this.reader.ahead(0), this.order).next();
  }

  /** The elements inside the one whose tag was just read. */
  inside(): Elements {
    return new Elements(this.reader.ahead(0), this.order);
  }

  /** The data of the next element, which is part of an array's description. */
  nextBytes(): [Buffer, Element] {
    const element = this.next();
    const bytes = this.reader.peek(Math.min(element.length, LONGEST_SMALL_ELEMENT));
    if (bytes.length < element.length) throw malformed(this.where, "an array's description is damaged.");
    return [bytes, element];
  }

  nextNumbers(): Float64Array {
    const [bytes, element] = this.nextBytes();
    return decodeNumbers(bytes, this.#typeOf(element));
  }

  /** The numbers in an element from the `first` on. It must have at least `count` in all. */
  stream(element: Element, count: number, what: string, first = 0): NumberStream {
    const type = this.#typeOf(element);
    if (element.length < count * sizeOf(type))
      throw malformed(
        this.where,
        `${what} number ${element.length / sizeOf(type)}, but the header claims ${count}.`,
      );
    return numberStream(
      new ByteReader(this.reader.source, element.position + first * sizeOf(type)),
      type,
      what,
    );
  }

  #typeOf({ type, length }: Element): NumberType {
    const name = this.order + NUMBERS[type];
    if (isNumberType(name) && length % sizeOf(name) === 0) return name;
    throw malformed(
      this.where,
      `an element is damaged: ${length} bytes of type ${type} are no list of numbers.`,
    );
  }

  #catchUp(): void {
    this.reader.skip(this.#unread);
    this.#unread = 0;
  }
}

function* sparseBatches(
  elements: Elements,
  where: string,
  shape: Shape,
  isLogical: boolean,
  [rows, pointers]: readonly Element[],
): Generator<Batch> {
  const values = elements.next();
  const pointersFrom = (first: number): NumberStream =>
    elements.stream(pointers, shape.columnCount + 1, 'the column offsets', first);
  const [entryCount] = pointersFrom(shape.columnCount)(1);
  assertSizes(where, entryCount);
  yield* compressedBatches({
    ...{ ...shape, where, entryCount, order: 'by columns' },
    lengths: lengthsFrom(where, pointersFrom(0)),
    indices: elements.stream(rows, entryCount, 'the row indices'),
    // MATLAB tags the values of a logical matrix as doubles, but stores bytes. All are true.
    values: isLogical
      ? (count) => new Float64Array(count).fill(1)
      : elements.stream(values, entryCount, 'the values'),
  });
}

/** A walk through the variables of a file. `pass` counts each, and each field. */
interface Walk {
  readonly file: string;
  pass(): void;
}

function* fieldArrays(elements: Elements, walk: Walk, struct: string): Generator<StoredArray> {
  const [width] = elements.nextNumbers();
  const [names] = elements.nextBytes();
  for (let at = 0; width > 0 && at < names.length; at += width) {
    walk.pass();
    const field = names.toString('latin1', at, at + Math.min(width, LONGEST_NAME)).split('\0')[0];
    if (elements.next().length > 0) yield* variableArrays(elements.inside(), walk, `${struct}.${field}`);
  }
}

/** A numeric variable; or those in the fields of a struct, as `Problem.A`. Others are passed over. */
function* variableArrays(elements: Elements, walk: Walk, fieldName?: string): Generator<StoredArray> {
  const [flags] = elements.nextNumbers();
  const arrayClass = flags & 0xff;
  const isNumeric = arrayClass >= CLASS.sparse && arrayClass <= CLASS.uint64;
  if (!isNumeric && arrayClass !== CLASS.struct) return;
  const [rowCount = NaN, columnCount = NaN, ...higher] = elements.nextNumbers();
  const ownName = elements.nextBytes()[0].toString('latin1', 0, LONGEST_NAME);
  const name = fieldName ?? ownName;
  const where = `${walk.file}, variable ${name}`;
  assertSizes(where, rowCount, columnCount);
  // MATLAB keeps the state of objects in a variable without a name.
  if (name === '' || higher.some((size) => size !== 1)) return;
  if (!isNumeric) {
    if (rowCount * columnCount === 1 && name.split('.').length < DEEPEST_STRUCT)
      yield* fieldArrays(elements, walk, name);
    return;
  }

  const shape = { rowCount, columnCount };
  const isLogical = (flags & FLAG.logical) !== 0;
  // Octave gives a sparse logical matrix the class of a full one. Its row indices give it away.
  const dense = arrayClass !== CLASS.sparse && !(isLogical && elements.peek().type === ELEMENT.int32);
  if (dense) elements.reader.assertRoomFor(rowCount * columnCount, `${rowCount} x ${columnCount} entries`);
  yield {
    ...{ ...shape, where, name, dense },
    entryCount: dense ? undefined : Math.ceil(elements.peek().length / 4),
    field: flags & FLAG.complex ? 'complex' : 'real',
    batches() {
      const pattern = dense ? [] : [elements.next(), elements.next()];
      // The imaginary parts are the element after the real ones.
      return partByPart((flags & FLAG.complex) !== 0, () =>
        dense
          ? denseBatches(
              shape,
              'by columns',
              elements.stream(elements.next(), rowCount * columnCount, 'the values'),
            )
          : sparseBatches(elements, where, shape, isLogical, pattern),
      );
    },
  };
}

export function* readMatFile(source: Source): Generator<StoredArray> {
  const { where } = source;
  if (!isMatFile(source)) throw malformed(where, 'expected a MAT-file of version 5 to 7.');
  const reader = new ByteReader(source);
  const header = reader.take(HEADER_BYTES, 'the header');
  const order = header.toString('latin1', 126) === 'IM' ? '<' : '>';
  if (decodeNumbers(header.subarray(124, 126), `${order}u2`)[0] !== VERSION)
    throw unsupported(
      where,
      "it is a MAT-file of version 7.3, which is HDF5. Save it with save(..., '-v7').",
    );

  const walk = { file: where, pass: source.limits.passing(where, 'variables and fields') };
  for (const elements = new Elements(reader, order); !elements.atEnd;) {
    walk.pass();
    const { type, length, position } = elements.next();
    if (type === ELEMENT.matrix) yield* variableArrays(elements.inside(), walk);
    else if (type === ELEMENT.compressed) {
      const content = resumable(decompressed(sliceOf(source, position, length), 'Inflate'));
      const inner = new Elements(new ByteReader(content), order);
      if (inner.next().type !== ELEMENT.matrix) continue;
      for (const array of variableArrays(inner.inside(), walk)) yield verified(array, content);
    } else throw malformed(where, `expected a variable at byte ${position}: the file is damaged.`);
  }
}
