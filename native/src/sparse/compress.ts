import { addon } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments, type CsrPattern } from '../csr.js';
import { onGlobalRows, type GivenPattern, type GivenRows, type GlobalRows } from './global-rows.js';

export interface TripletChunk {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** One rank's rows in two blocks: the columns that it owns, and the others. */
export interface SplitRows<Block = Csr> {
  readonly own: Block;
  readonly others: Block;
  /** The global index of each column of `others`, ascending. */
  readonly ghosts: Float64Array;
}

export interface SplitPattern extends SplitRows<CsrPattern> {
  /** Where each entry of `others` lies in the whole rows. */
  readonly places: Int32Array;
}

interface SplitArrays extends Partial<Arrays> {
  readonly otherPointers: Int32Array;
  readonly otherColumns: Int32Array;
  readonly otherValues: Float64Array;
  readonly ghosts: Float64Array;
  readonly places: Int32Array;
}

type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;

interface Kernels {
  mergeTriplets(
    ...args: [...base: CsrArguments, add: boolean, ...chunks: (Int32Array | Float64Array)[]]
  ): Arrays;
  joinColumns(...blocks: [...CsrArguments, number, ...CsrArguments, Float64Array]): GlobalRows;
}

export function emptyCsr(rowCount: number, columnCount: number): Csr {
  const rowPointers = new Int32Array(rowCount + 1);
  return { rowCount, columnCount, rowPointers, columns: new Int32Array(0), values: new Float64Array(0) };
}

function trimmed({ rowPointers, columns, values }: Arrays, columnCount: number): Csr {
  const rowCount = rowPointers.length - 1;
  const count = rowPointers[rowCount];
  return {
    rowCount,
    columnCount,
    rowPointers,
    columns: columns.subarray(0, count),
    values: values.subarray(0, count),
  };
}

/** The entries of `base` and then of the chunks. Of those that repeat, `add` keeps the sum; otherwise the last is kept. */
export function mergeTriplets(base: Csr, chunks: readonly TripletChunk[], add: boolean): Csr {
  const arrays = chunks.flatMap(({ rows, columns, values }) => [rows, columns, values]);
  return trimmed(addon<Kernels>().mergeTriplets(...csrArguments(base), add, ...arrays), base.columnCount);
}

export function compressTriplets(
  rowCount: number,
  columnCount: number,
  chunks: readonly TripletChunk[],
  add: boolean,
): Csr {
  return mergeTriplets(emptyCsr(rowCount, columnCount), chunks, add);
}

/** A quick test that the pointers never decrease, and that all columns are indices below `columnCount`. It may err towards no. */
export function isPatternSound({ rowPointers, columns }: GivenPattern, columnCount: number): boolean {
  return onGlobalRows('isPatternSound', [], { rowPointers, columns }, columnCount);
}

/**
 * Splits rows at the owned columns, `start` to `end`. Their columns may come in any order, and repeats add up.
 * If they need no change, `own` shares their arrays.
 */
export function splitRows(rows: GivenRows, start: number, end: number): SplitRows {
  const split = onGlobalRows<SplitArrays>('splitColumns', [], rows, start, end);
  const { otherPointers: rowPointers, otherColumns: columns, otherValues: values, ghosts } = split;
  return {
    own: trimmed((split.columns ? split : rows) as Arrays, end - start),
    others: trimmed({ rowPointers, columns, values }, ghosts.length),
    ghosts,
  };
}

/** Likewise, for a pattern alone. It gives nothing unless the columns of each row strictly ascend. */
export function splitPattern(pattern: GivenPattern, start: number, end: number): SplitPattern | undefined {
  const rows = { rowPointers: pattern.rowPointers, columns: pattern.columns, values: new Float64Array(0) };
  const split = onGlobalRows<SplitArrays | undefined>('splitColumns', [], rows, start, end);
  if (!split) return undefined;
  const { rowPointers, columns } = (split.columns ? split : rows) as Arrays;
  const { otherPointers, otherColumns, ghosts, places } = split;
  const rowCount = rowPointers.length - 1;
  return {
    own: { rowCount, columnCount: end - start, rowPointers, columns },
    others: { rowCount, columnCount: ghosts.length, rowPointers: otherPointers, columns: otherColumns },
    ghosts,
    places,
  };
}

export function joinRows({ own, others, ghosts }: SplitRows, start: number): GlobalRows {
  return addon<Kernels>().joinColumns(...csrArguments(own), start, ...csrArguments(others), ghosts);
}
