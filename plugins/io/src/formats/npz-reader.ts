// NumPy's .npz is a zip archive of .npy files. SciPy spreads a sparse matrix over several of them.
import { quoted } from '@resolvent/core';
import { malformed, unsupported } from '../errors.js';
import { ByteReader } from '../input/bytes.js';
import type { Source } from '../input/source.js';
import {
  assertIndices,
  assertSizes,
  compressedBatches,
  denseBatches,
  inBatches,
  lengthsFrom,
  partByPart,
  verified,
  type Batch,
  type Order,
  type Shape,
  type StoredArray,
} from '../input/stored.js';
import { zipMembers } from '../input/zip.js';
import { BATCH_LENGTH } from '../system.js';
import { NpyArray } from './npy-array.js';

/** The members that make up a sparse matrix, in any of SciPy's formats. */
export const SPARSE_MEMBERS = [
  'format',
  'shape',
  'data',
  'indices',
  'indptr',
  'row',
  'col',
  'coords',
  'offsets',
  '_is_array',
];

interface Sparse extends Shape {
  readonly where: string;
  readonly data: NpyArray;
  /** Which part of complex data to read. */
  readonly part: number;
  /** A member, which must have this many entries. */
  member(name: string, size: number): NpyArray;
  has(name: string): boolean;
}

function compressed(
  matrix: Sparse,
  order: Order,
  entryCount = matrix.data.size,
  values = matrix.data.part(matrix.part),
): Iterable<Batch> {
  const { where, rowCount, columnCount, member } = matrix;
  const pointers = member('indptr', (order === 'by rows' ? rowCount : columnCount) + 1);
  return compressedBatches({
    ...{ where, rowCount, columnCount, order, entryCount, values },
    lengths: lengthsFrom(where, pointers.stream()),
    indices: member('indices', entryCount).stream(),
  });
}

function* coordinates({ where, rowCount, columnCount, data, part, member, has }: Sparse): Generator<Batch> {
  const [rowStream, columnStream] = has('coords')
    ? [0, data.size].map((first) => member('coords', 2 * data.size).stream(first))
    : ['row', 'col'].map((name) => member(name, data.size).stream());
  for (const values of inBatches(data.part(part), data.size)) {
    const [rows, columns] = [rowStream(values.length), columnStream(values.length)];
    assertIndices(where, rows, rowCount, 'row');
    assertIndices(where, columns, columnCount, 'column');
    yield { rows, columns, values };
  }
}

function shapeOf({ where, shape }: NpyArray, dimensions: number): readonly number[] {
  if (shape.length === dimensions) return shape;
  throw malformed(where, `it has ${shape.length} dimensions, but must have ${dimensions}.`);
}

function* blocks(matrix: Sparse): Generator<Batch> {
  const { where, data } = matrix;
  const [count, height, width] = shapeOf(data, 3);
  const grid = { ...matrix, rowCount: matrix.rowCount / height, columnCount: matrix.columnCount / width };
  assertSizes(where, grid.rowCount, grid.columnCount);
  if (data.isFortran) throw unsupported(where, "the blocks are in Fortran's order. Save the matrix as csr.");
  const [stream, size] = [data.part(matrix.part), height * width];
  for (const corners of compressed(grid, 'by rows', count, (length) => new Float64Array(length))) {
    const total = corners.rows.length * size;
    for (let done = 0; done < total; done += BATCH_LENGTH) {
      const values = stream(Math.min(BATCH_LENGTH, total - done));
      const block = (k: number): number => Math.floor((done + k) / size);
      yield {
        rows: values.map((_, k) => corners.rows[block(k)] * height + Math.floor(((done + k) % size) / width)),
        columns: values.map((_, k) => corners.columns[block(k)] * width + ((done + k) % width)),
        values,
      };
    }
  }
}

/** Entry (d, j) of the data lies in column j, on diagonal d. Zeros there are padding. */
function* diagonals({ where, rowCount, columnCount, data, part, member }: Sparse): Generator<Batch> {
  const [count, length] = shapeOf(data, 2);
  const offsets = member('offsets', count).stream()(count);
  if (!offsets.every(Number.isInteger))
    throw malformed(where, 'the offsets of the diagonals must be whole numbers.');
  const order = data.isFortran ? 'by columns' : 'by rows';
  for (const batch of denseBatches({ rowCount: count, columnCount: length }, order, data.part(part))) {
    const { columns, values } = batch;
    const rows = batch.rows.map((diagonal, k) => columns[k] - offsets[diagonal]);
    const isKept = (_: number, k: number): boolean =>
      values[k] !== 0 && rows[k] >= 0 && rows[k] < rowCount && columns[k] < columnCount;
    yield { rows: rows.filter(isKept), columns: columns.filter(isKept), values: values.filter(isKept) };
  }
}

const SPARSE_FORMATS = new Map<string, (matrix: Sparse) => Iterable<Batch>>([
  ['csr', (matrix) => compressed(matrix, 'by rows')],
  ['csc', (matrix) => compressed(matrix, 'by columns')],
  ['coo', coordinates],
  ['bsr', blocks],
  ['dia', diagonals],
]);

function sparseArray(where: string, members: ReadonlyMap<string, Source>): StoredArray {
  const member = (name: string, size?: number): NpyArray => {
    const source = members.get(name);
    if (!source) throw malformed(where, `the sparse matrix lacks its member ${name}.`);
    const array = new NpyArray(new ByteReader(source));
    if (array.size === (size ?? array.size)) return array;
    throw malformed(source.where, `it has ${array.size} entries, but must have ${size}.`);
  };
  const format = member('format').text();
  const read = SPARSE_FORMATS.get(format);
  if (!read) throw unsupported(where, `the sparse format ${quoted(format)} cannot be read.`);
  const [rowCount, columnCount] = member('shape', 2).stream()(2);
  assertSizes(where, rowCount, columnCount);
  const data = member('data');
  const array: StoredArray = {
    ...{ where, rowCount, columnCount, dense: false },
    entryCount: Math.max(data.size, data.shape[0] ?? 0),
    field: data.isComplex ? 'complex' : 'real',
    batches: () =>
      partByPart(data.isComplex, (part) =>
        read({ where, rowCount, columnCount, data, part, member, has: (name) => members.has(name) }),
      ),
  };
  return verified(array, ...SPARSE_MEMBERS.flatMap((name) => members.get(name) ?? []));
}

export function* readNpz(source: Source): Generator<StoredArray> {
  const members = new Map<string, Source>();
  for (const [name, member] of zipMembers(source))
    if (name.endsWith('.npy')) members.set(name.slice(0, -4), member);
  if (members.size === 0)
    throw malformed(
      source.where,
      'it is a zip archive, but holds no NumPy arrays. Unpack it; or, if it is a workbook, save it as CSV.',
    );

  const isSparse = members.has('format') && members.has('shape');
  if (isSparse) yield sparseArray(source.where, members);
  const named = [...members]
    .filter(([name]) => !(isSparse && SPARSE_MEMBERS.includes(name)))
    .map(([name, member]) => ({ name, member, array: new NpyArray(new ByteReader(member)) }));
  const readable = named.filter(({ array }) => array.isNumeric && array.shape.length <= 2);
  // If there is nothing else, what is wrong with the first array is the error to give.
  for (const { name, member, array } of readable.length > 0 || isSparse ? readable : named)
    yield verified(array.asStored(name), member);
}
