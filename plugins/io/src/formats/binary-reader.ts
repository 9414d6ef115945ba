import { complexValues, malformed } from '../errors.js';
import { ByteReader, headOf } from '../input/bytes.js';
import type { Source } from '../input/source.js';
import {
  assertSizes,
  compressedBatches,
  denseBatches,
  numberStream,
  type Batch,
  type StoredArray,
} from '../input/stored.js';
import { decodeNumbers, sizeOf, type NumberType } from '../numbers.js';

export const VEC_CLASS = 1211214;
export const MAT_CLASS = 1211216;
/** Stands for the number of entries in a matrix that lists them all, row by row. */
export const DENSE_MARK = -1;

/** The class of the object that begins with these bytes, and the type of its integers. */
function classOf(head: Buffer): { id: number; integer: NumberType } | undefined {
  for (const integer of ['>i4', '>i8'] as const) {
    if (head.length < sizeOf(integer)) break;
    const [id] = decodeNumbers(head.subarray(0, sizeOf(integer)), integer);
    if (id >= 1211200 && id < 1211300) return { id, integer };
  }
  return undefined;
}

export const isBinary = (source: Source): boolean => classOf(headOf(source, 8)) !== undefined;

const isBoundary = (reader: ByteReader): boolean => reader.atEnd || classOf(reader.peek(8)) !== undefined;

/** Nothing marks complex values, but they leave as many bytes again before the next object. */
function assertReal(afterValues: ByteReader, count: number): void {
  if (isBoundary(afterValues)) return;
  const last = afterValues.ahead(8 * count - 1);
  if (last.atEnd) return;
  last.skip(1);
  if (isBoundary(last)) throw complexValues(afterValues.source.where);
}

/** Also gives the length of the object after its header. */
function readObject(reader: ByteReader): [StoredArray, number] {
  const { where } = reader.source;
  const { id, integer } = classOf(reader.peek(8)) ?? {};
  if (!integer || (id !== VEC_CLASS && id !== MAT_CLASS))
    throw malformed(
      where,
      `expected a matrix or a vector in PETSc's binary format at byte ${reader.position}.`,
    );
  const header = numberStream(reader, integer, 'a header')(id === VEC_CLASS ? 2 : 4);
  const [, rowCount, columnCount = 1, listed = DENSE_MARK] = header;
  const dense = listed === DENSE_MARK;
  const entryCount = dense ? rowCount * columnCount : listed;
  assertSizes(where, rowCount, columnCount, entryCount);
  const indexBytes = dense ? 0 : (rowCount + entryCount) * sizeOf(integer);
  const length = indexBytes + 8 * entryCount;
  reader.assertRoomFor(length, `${rowCount} rows and ${entryCount} entries of 64 bits`);

  const shape = { where, rowCount, columnCount };
  function* batches(): Generator<Batch> {
    const valueReader = reader.ahead(indexBytes);
    const values = numberStream(valueReader, '>f8', 'the values');
    if (dense) yield* denseBatches(shape, 'by rows', values);
    else {
      const lengths = numberStream(reader.ahead(0), integer as NumberType, 'the row lengths');
      const columnReader = reader.ahead(rowCount * sizeOf(integer as NumberType));
      const indices = numberStream(columnReader, integer as NumberType, 'the columns');
      yield* compressedBatches({ ...shape, order: 'by rows', entryCount, lengths, indices, values });
    }
    assertReal(valueReader, entryCount);
  }
  const kind = id === VEC_CLASS ? 'vec' : 'mat';
  return [
    { ...shape, kind, field: 'real', dense, entryCount: dense ? undefined : entryCount, batches },
    length,
  ];
}

export function* readBinary(source: Source): Generator<StoredArray> {
  const reader = new ByteReader(source);
  do {
    const [array, length] = readObject(reader);
    yield array;
    reader.skip(length);
  } while (!reader.atEnd);
}
