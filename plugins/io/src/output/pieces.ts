import { ResolventError, widthOf, type Comm, type Mat, type Rows } from '@resolvent/core';
import { formatTable } from '@resolvent/native';
import { encodeNumbers, type NumberType } from '../numbers.js';
import { BATCH_LENGTH } from '../system.js';

/** One rank's rows of a matrix. */
export interface LocalRows extends Rows {
  readonly firstRow: number;
  readonly columnCount: number;
  /** The numbers in each value. */
  readonly width: number;
  /** On all ranks together. */
  readonly entryCount: number;
}

/** Collective. */
export function localRows(mat: Mat): LocalRows {
  const rows = mat.comm.agree(() => mat.getRows());
  const entryCount = mat.comm.sum(rows.columns.length);
  return {
    ...rows,
    firstRow: mat.ownership.start,
    columnCount: mat.columnCount,
    width: widthOf(mat.scalar),
    entryCount,
  };
}

/** Collective. The rows of the transpose, for formats that list a matrix by columns. */
export function localColumns(mat: Mat): LocalRows {
  const { context, rowLayout, columnLayout } = mat;
  const { rowPointers, columns, values, firstRow } = localRows(mat);
  const rows = new Float64Array(columns.length);
  for (let row = 0; row < rowLayout.localSize; row++)
    rows.fill(firstRow + row, rowPointers[row], rowPointers[row + 1]);
  using transpose = context.createMat({ rows: columnLayout, columns: rowLayout, ignoreOptions: true });
  return localRows(transpose.setTriplets({ rows: columns, columns: rows, values }).assemble());
}

/** Collective. The rows of a matrix that is to be written with its zeros, unless those would fill a disk. */
export function localRowsInFull(mat: Mat): LocalRows {
  const rows = localRows(mat);
  const size = mat.rowCount * mat.columnCount;
  if (size <= Math.max(2 ** 27, 16 * rows.entryCount)) return rows;
  throw new ResolventError(
    'UNSUPPORTED',
    `This format lists every zero, which would make ${size} numbers of a matrix ` +
      `with ${rows.entryCount} entries. Choose a sparse one: .mtx, .bin, .npz or .mat.`,
  );
}

/** Collective. The offset, among the entries of all ranks, at which each of this rank's rows ends. */
export function rowEnds({ rowPointers, columns }: Rows, comm: Comm): Float64Array {
  const [before] = comm.exclusiveSum(Float64Array.of(columns.length));
  return new Float64Array(rowPointers.subarray(1)).map((end) => before + end);
}

export function* slices<Numbers extends Float64Array | Int32Array>(numbers: Numbers): Generator<Numbers> {
  for (let at = 0; at < numbers.length; at += BATCH_LENGTH)
    yield numbers.subarray(at, at + BATCH_LENGTH) as Numbers;
}

export function* binaryPieces(numbers: Float64Array | Int32Array, type: NumberType): Generator<Buffer> {
  for (const slice of slices(numbers)) yield encodeNumbers(slice, type);
}

/** One value, of so many numbers, on each line. */
export function* valueLines(values: Float64Array, width = 1): Generator<Uint8Array> {
  for (const slice of slices(values)) yield formatTable(slice, width);
}

/** Lines of "row column value", counting from 1. */
export function* tripletLines({
  rowPointers,
  columns,
  values,
  width,
  firstRow,
}: LocalRows): Generator<Uint8Array> {
  for (let k = 0, row = 0; k < columns.length;) {
    const table = new Float64Array((2 + width) * Math.min(BATCH_LENGTH, columns.length - k));
    for (let at = 0; at < table.length; k++) {
      while (k >= rowPointers[row + 1]) row++;
      table[at++] = firstRow + row + 1;
      table[at++] = columns[k] + 1;
      for (let part = 0; part < width; part++) table[at++] = values[width * k + part];
    }
    yield formatTable(table, 2 + width);
  }
}

/** Whole rows with their zeros, a few at a time. */
export function* denseRows({
  rowPointers,
  columns,
  values,
  width,
  columnCount,
}: LocalRows): Generator<Float64Array> {
  const rowCount = rowPointers.length - 1;
  const step = Math.ceil(BATCH_LENGTH / columnCount);
  for (let first = 0; first < rowCount && columnCount > 0; first += step) {
    const last = Math.min(first + step, rowCount);
    const block = new Float64Array((last - first) * columnCount * width);
    for (let row = first; row < last; row++) {
      for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) {
        const place = width * ((row - first) * columnCount + columns[k]);
        for (let part = 0; part < width; part++) block[place + part] = values[width * k + part];
      }
    }
    yield block;
  }
}

export function* denseLines(rows: LocalRows, separator: string): Generator<Uint8Array> {
  for (const block of denseRows(rows)) yield formatTable(block, rows.width * rows.columnCount, separator);
}

export function* densePieces(rows: LocalRows, type: NumberType): Generator<Buffer> {
  for (const block of denseRows(rows)) yield encodeNumbers(block, type);
}
