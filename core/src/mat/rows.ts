import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumbers } from '../checks.js';
import type { Layout, Range } from '../comm/layout.js';
import { widthOf, type Scalar } from '../complex/scalar.js';

/** One rank's rows in compressed form, as a user gives them. Columns are global and in any order; repeats add up. */
export interface RowArrays {
  readonly rowPointers: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** Where such rows have entries. */
export type RowPattern = Omit<RowArrays, 'values'>;

/** Entries with their global rows and columns, in any order. */
export interface Triplets {
  readonly rows: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** One rank's rows, as a matrix gives them. Columns are global, and strictly ascend in each row. */
export interface Rows extends RowArrays {
  readonly rowPointers: Int32Array;
  readonly columns: Float64Array;
  readonly values: Float64Array;
}

/** The stored entries of one row. Columns are global, and strictly ascend. */
export type Row = Pick<Rows, 'columns' | 'values'>;

/** A matrix that lies wholly on one rank, numbered from 0. Columns strictly ascend in each row. */
export interface Csr extends RowArrays {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly rowPointers: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/**
 * One rank's rows, over the columns that it owns and some ghosts, which are numbered together from 0 in their
 * global order.
 */
export interface LocalRows extends Csr {
  /** Their global indices, ascending. */
  readonly ghosts: Float64Array;
}

/** This loop meets one class of array, and so stays fast. */
function areWithin(indices: Int32Array, size: number): boolean {
  for (let k = 0; k < indices.length; k++) if (indices[k] < 0 || indices[k] >= size) return false;
  return true;
}

export function assertIndices(
  indices: ArrayLike<number>,
  layout: Layout,
  what: string,
  allowNegative = false,
): void {
  const { size } = layout;
  if (indices instanceof Int32Array && areWithin(indices, size)) return;
  for (let k = 0; k < indices.length; k++) {
    const index = indices[k];
    if (!(Math.floor(index) === index && index < size && (index >= 0 || allowNegative)))
      layout.assertContains(index, what);
  }
}

export function assertRowArrays(
  rows: RowArrays,
  rowLayout: Layout,
  columnLayout: Layout,
  scalar: Scalar,
  isSound?: (pattern: RowPattern) => boolean,
): void {
  assertPattern(rows, rowLayout, columnLayout, isSound);
  assertNumbers(
    rows.values,
    `values, with one ${scalar === 'real' ? 'entry' : 'pair'} for each column,`,
    widthOf(scalar) * rows.columns.length,
  );
}

/** `isSound` may vouch for the entries of the two arrays, which spares the loops over them. */
export function assertPattern(
  { rowPointers, columns }: RowPattern,
  rowLayout: Layout,
  columnLayout: Layout,
  isSound?: (pattern: RowPattern) => boolean,
): void {
  assertNumbers(
    rowPointers,
    'rowPointers, with one entry for each local row and one more,',
    rowLayout.localSize + 1,
  );
  assertNumbers(columns, 'columns');
  const [first, last] = [rowPointers[0], rowPointers[rowLayout.localSize]];
  if (first !== 0 || last !== columns.length) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `rowPointers must run from 0 to the number of entries, ${columns.length}, not from ${first} to ${last}.`,
    );
  }
  if (isSound?.({ rowPointers, columns })) return;
  for (let row = 1; row <= rowLayout.localSize; row++) {
    if (!Number.isInteger(rowPointers[row]) || rowPointers[row] < rowPointers[row - 1]) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `rowPointers must be whole numbers that never decrease, but entry ${row} is ${showValue(rowPointers[row])}.`,
      );
    }
  }
  assertIndices(columns, columnLayout, 'Column');
}

/** The entries of `rows` whose columns lie in a range, numbered from its start. */
export function columnsWithin({ rowPointers, columns, values }: Rows, { start, end }: Range): Csr {
  const within = (column: number): boolean => column >= start && column < end;
  const rowCount = rowPointers.length - 1;
  const kept = new Int32Array(rowCount + 1);
  for (let row = 0; row < rowCount; row++) {
    kept[row + 1] = kept[row];
    for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) if (within(columns[k])) kept[row + 1]++;
  }
  const block = { columns: new Int32Array(kept[rowCount]), values: new Float64Array(kept[rowCount]) };
  for (let k = 0, place = 0; k < columns.length; k++) {
    if (!within(columns[k])) continue;
    block.columns[place] = columns[k] - start;
    block.values[place++] = values[k];
  }
  return { rowCount, columnCount: end - start, rowPointers: kept, ...block };
}

/** That they are three lists of numbers, of lengths that agree. */
export function assertTriplets(triplets: Triplets, scalar: Scalar): void {
  const { rows, columns, values } = triplets ?? {};
  assertNumbers(rows, 'rows');
  assertNumbers(columns, 'columns, with one entry for each of rows,', rows.length);
  assertNumbers(
    values,
    `values, with one ${scalar === 'real' ? 'entry' : 'pair'} for each of rows,`,
    widthOf(scalar) * rows.length,
  );
}

export const withZeros = (pattern: RowPattern, scalar: Scalar): RowArrays => ({
  ...pattern,
  values: new Float64Array(widthOf(scalar) * pattern.columns.length),
});
