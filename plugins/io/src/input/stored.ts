import { malformed } from '../errors.js';
import { decodeInPlace, sizeOf, type NumberType } from '../numbers.js';
import { Room } from '../room.js';
import { BATCH_LENGTH } from '../system.js';
import type { ByteReader } from './bytes.js';
import type { Source } from './source.js';

/** Some entries of a stored array, until the next are read. Indices count from 0, and lie within its shape. */
export interface Batch {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
  readonly values: Float64Array;
  /** Whether the values are imaginary parts. A complex array gives its real parts in other batches. */
  readonly imaginary?: boolean;
  /** The line of entry k, in a text. */
  where?(k: number): string;
}

export const firstOf = ({ rows, columns, values }: Batch, count: number): Batch => ({
  rows: rows.subarray(0, count),
  columns: columns.subarray(0, count),
  values: values.subarray(0, count),
});

/** A matrix or a vector in a file, of which only the header has been read. A vector has one row or one column. */
export interface StoredArray {
  readonly where: string;
  readonly name?: string;
  /** Present if the format tells the two apart. */
  readonly kind?: 'mat' | 'vec';
  readonly rowCount: number;
  readonly columnCount: number;
  readonly field: 'real' | 'complex';
  /** A dense array lists each entry once, zeros too. In a sparse one, repeats add up. */
  readonly dense: boolean;
  /** How many entries a sparse one lists, at the most. */
  readonly entryCount?: number;
  /** Settings that the file suggests for the object. */
  readonly preferred?: { readonly blockSize?: number; readonly type?: string };
  /** Its columns, if they have names by which they can be read alone. */
  readonly parts?: readonly StoredArray[];
  /** Advice for someone who expected something else here. */
  readonly hint?: string;
  /** Reads the entries. It is called once at most, and before the next array is asked for. */
  batches(): Iterable<Batch>;
}

/** The same array, whose reading ends with a look at the checksums of these sources. */
export function verified(array: StoredArray, ...sources: Source[]): StoredArray {
  return {
    ...array,
    *batches() {
      yield* array.batches();
      for (const source of sources) source.verify?.();
    },
  };
}

/** The batches of a real array, or those of each part of a complex one in turn. Part 1 is the imaginary. */
export function* partByPart(isComplex: boolean, read: (part: number) => Iterable<Batch>): Generator<Batch> {
  yield* read(0);
  if (isComplex) for (const batch of read(1)) yield { ...batch, imaginary: true };
}

/** One part of each of a list of complex numbers. */
export const partOf = (numbers: Float64Array, part: number): Float64Array =>
  new Float64Array(numbers.length / 2).map((_, k) => numbers[2 * k + part]);

export type Shape = Pick<StoredArray, 'rowCount' | 'columnCount'>;
export type Order = 'by rows' | 'by columns';

/** Gives the next `count` numbers of a list, in an array that the next call overwrites. */
export type NumberStream = (count: number) => Float64Array;

export function numberStream(reader: ByteReader, type: NumberType, what: string): NumberStream {
  const [stored, decoded] = [new Room(), new Room()];
  return (count) => {
    const room = Buffer.from(stored.take(count).buffer, 0, count * sizeOf(type));
    const bytes = reader.take(room.length, what, room);
    if (bytes !== room) room.set(bytes);
    return decodeInPlace(room, type, decoded.take(count));
  };
}

export function* inBatches(stream: NumberStream, count: number): Generator<Float64Array> {
  for (let done = 0; done < count; done += BATCH_LENGTH) yield stream(Math.min(BATCH_LENGTH, count - done));
}

export function assertSizes(where: string, ...sizes: number[]): void {
  const stray = sizes.find((size) => !Number.isSafeInteger(size) || size < 0);
  if (stray !== undefined) throw malformed(where, `the header is damaged: ${stray} cannot be a size.`);
}

/** `what` is "row" or "column". */
export function assertIndices(where: string, indices: Float64Array, size: number, what: string): void {
  for (let k = 0; k < indices.length; k++) {
    if (!(indices[k] >= 0 && indices[k] < size && Number.isInteger(indices[k])))
      throw malformed(where, `${what} index ${indices[k]} is out of range: it must be 0 to ${size - 1}.`);
  }
}

function oriented(order: Order, outer: Float64Array, inner: Float64Array, values: Float64Array): Batch {
  return order === 'by rows'
    ? { rows: outer, columns: inner, values }
    : { rows: inner, columns: outer, values };
}

/** Places the values of a dense array, of which `done` have gone before. */
export function denseBatch(shape: Shape, order: Order, done: number, values: Float64Array): Batch {
  const length = order === 'by rows' ? shape.columnCount : shape.rowCount;
  const [outer, inner] = [new Float64Array(values.length), new Float64Array(values.length)];
  for (let k = 0, i = Math.floor(done / length), j = done % length; k < values.length; k++) {
    outer[k] = i;
    inner[k] = j;
    if (++j < length) continue;
    i++;
    j = 0;
  }
  return oriented(order, outer, inner, values);
}

export function* denseBatches(shape: Shape, order: Order, stream: NumberStream): Generator<Batch> {
  let done = 0;
  for (const values of inBatches(stream, shape.rowCount * shape.columnCount)) {
    yield denseBatch(shape, order, done, values);
    done += values.length;
  }
}

/** Compressed rows or columns, as three lists that are read side by side. */
export interface CompressedArray extends Shape {
  readonly where: string;
  readonly order: Order;
  readonly entryCount: number;
  /** The number of entries in each row, or column. */
  readonly lengths: NumberStream;
  readonly indices: NumberStream;
  readonly values: NumberStream;
}

/** The differences between the numbers of a list of offsets. */
export function lengthsFrom(where: string, pointers: NumberStream): NumberStream {
  let [previous] = pointers(1);
  if (previous !== 0) throw malformed(where, `the offsets must start at 0, not at ${previous}.`);
  return (count) => pointers(count).map((pointer) => -previous + (previous = pointer));
}

export function* compressedBatches(array: CompressedArray): Generator<Batch> {
  const { where, order, entryCount, rowCount, columnCount } = array;
  const [outerCount, innerCount, outerName, innerName] =
    order === 'by rows' ? [rowCount, columnCount, 'row', 'column'] : [columnCount, rowCount, 'column', 'row'];
  const mismatch = (): Error =>
    malformed(where, `the ${outerName} lengths do not add up to the ${entryCount} entries declared.`);
  const complete = (outer: Float64Array): Batch => {
    const inner = array.indices(outer.length);
    assertIndices(where, inner, innerCount, innerName);
    return oriented(order, outer, inner, array.values(outer.length));
  };

  const outer = new Float64Array(Math.min(BATCH_LENGTH, entryCount));
  let [index, filled, total] = [0, 0, 0];
  for (const lengths of inBatches(array.lengths, outerCount)) {
    for (let k = 0; k < lengths.length; k++, index++) {
      total += lengths[k];
      if (!(lengths[k] >= 0 && Number.isInteger(lengths[k]) && total <= entryCount)) throw mismatch();
      for (let left = lengths[k]; left > 0; left--) {
        outer[filled++] = index;
        if (filled < BATCH_LENGTH) continue;
        yield complete(outer);
        filled = 0;
      }
    }
  }
  if (total !== entryCount) throw mismatch();
  yield complete(outer.subarray(0, filled));
}
