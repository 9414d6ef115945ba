import { addon } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import { allocate } from '../memory.js';

/** What to do about small pivots. The size of a row is its largest magnitude. */
export interface PivotRule {
  /** A pivot counts as zero up to this fraction of its row's size. */
  readonly zero: number;
  readonly mustBePositive?: boolean;
  /** What is added to the diagonal: a number, a fraction of each row's size, and a fraction of the entry's magnitude. */
  readonly shift?: { readonly absolute?: number; readonly ofRow?: number; readonly ofDiagonal?: number };
  /** Shift only the pivots that fail, away from zero. */
  readonly onlyWhereNeeded?: boolean;
}

/** What ILUT keeps. */
export interface Thresholds {
  /** An entry is dropped when it is under this fraction of the 2-norm of the matrix's row. */
  readonly drop: number;
  /** Columns are exchanged when the pivot is under this fraction of the largest entry to its right. */
  readonly exchange: number;
  /** Each row of L, and of U, keeps at most this many entries beside the diagonal. */
  readonly keep: number;
}

export interface PivotOutcome {
  /** The row whose pivot stopped the work, or -1. */
  readonly failedRow: number;
  readonly pivot: number;
}

/** A is near (I + L) (D + U), unless a pivot failed. */
export interface IncompleteFactors extends PivotOutcome {
  /** L + D + U, in one matrix. */
  readonly entries: Csr;
  readonly inversePivots: Float64Array;
  /** The order of the columns of A, where they may have been exchanged. */
  readonly columnOrder?: Int32Array;
}

export type Pattern = Omit<Csr, 'values'>;

type RuleArguments = [number, boolean, number, number, number, boolean];
type PivotArguments = [inversePivots: Float64Array, ...RuleArguments];
type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;

interface Kernels {
  keepDiagonalBlocks(...args: [...CsrArguments, ends: Int32Array]): void;
  factorOnPattern(
    ...args: [execution: number, ...CsrArguments, ...CsrArguments, ...PivotArguments]
  ): PivotOutcome;
  factorByThreshold(
    ...args: [...CsrArguments, drop: number, exchange: number, keep: number, ...PivotArguments]
  ): PivotOutcome & Arrays & { columnOrder: Int32Array };
  levelPattern(
    ...args: [...CsrArguments, levels: number, addDiagonal: boolean, growth: number]
  ): Omit<Arrays, 'values'>;
  largeDiagonalOrder(...args: [...CsrArguments, tolerance: number]): { order: Int32Array };
  mirrorUpperInPlace(...args: CsrArguments): boolean;
  mirrorUpper(...args: CsrArguments): Arrays;
  renumberMatrix(...args: [...CsrArguments, rowOrder: Int32Array, columnOrder: Int32Array]): Arrays;
  renumberVector(order: Int32Array, back: boolean, from: Float64Array, to: Float64Array): void;
}

function ruleArguments({ zero, mustBePositive, shift = {}, onlyWhereNeeded }: PivotRule): RuleArguments {
  const { absolute = 0, ofRow = 0, ofDiagonal = 0 } = shift;
  return [zero, mustBePositive ?? false, absolute, ofRow, ofDiagonal, onlyWhereNeeded ?? false];
}

/** The steps of an incomplete factorisation. An order gives the old index of each new one. */
export const incompleteKernels = {
  /** Only the diagonal blocks that end at these rows, in the matrix's own arrays, which it overwrites. */
  keepDiagonalBlocks(matrix: Csr, ends: Int32Array): Csr {
    addon<Kernels>().keepDiagonalBlocks(...csrArguments(matrix), ends);
    const count = matrix.rowPointers[matrix.rowCount];
    return {
      ...matrix,
      columns: matrix.columns.subarray(0, count),
      values: matrix.values.subarray(0, count),
    };
  },

  /** The entries of L + D + U up to a level of fill. `growth` is a guess at how much larger than the matrix that is. */
  levelPattern(matrix: Csr, levels: number, addDiagonal: boolean, growth = 1): Pattern {
    const { rowCount, columnCount } = matrix;
    const arrays = addon<Kernels>().levelPattern(...csrArguments(matrix), levels, addDiagonal, growth);
    return { rowCount, columnCount, ...arrays };
  },

  /** Factors whose product equals the matrix on a pattern. Without one, they overwrite the matrix. */
  factorOnPattern(
    execution: Execution,
    matrix: Csr,
    pattern: Pattern | undefined,
    rule: PivotRule,
  ): IncompleteFactors {
    const entries = pattern ? { ...pattern, values: allocate(Float64Array, pattern.columns.length) } : matrix;
    const inversePivots = allocate(Float64Array, matrix.rowCount);
    const outcome = addon<Kernels>().factorOnPattern(
      encodeExecution(execution),
      ...csrArguments(matrix),
      ...csrArguments(entries),
      inversePivots,
      ...ruleArguments(rule),
    );
    return { ...outcome, entries, inversePivots };
  },

  factorByThreshold(matrix: Csr, { drop, exchange, keep }: Thresholds, rule: PivotRule): IncompleteFactors {
    const inversePivots = allocate(Float64Array, matrix.rowCount);
    const { failedRow, pivot, columnOrder, ...arrays } = addon<Kernels>().factorByThreshold(
      ...csrArguments(matrix),
      drop,
      exchange,
      Math.min(keep, matrix.rowCount),
      inversePivots,
      ...ruleArguments(rule),
    );
    return { failedRow, pivot, entries: { ...matrix, ...arrays }, inversePivots, columnOrder };
  },

  /** An order of the columns that keeps off the diagonal, if it can, entries up to this fraction of their row's size. */
  largeDiagonalOrder: (matrix: Csr, tolerance: number): Int32Array =>
    addon<Kernels>().largeDiagonalOrder(...csrArguments(matrix), tolerance).order,

  /** The symmetric matrix with the same upper triangle, and its whole diagonal stored. It may overwrite the given one. */
  mirrorUpper(matrix: Csr): Csr {
    const [kernels, args] = [addon<Kernels>(), csrArguments(matrix)];
    return kernels.mirrorUpperInPlace(...args) ? matrix : { ...matrix, ...kernels.mirrorUpper(...args) };
  },

  renumber: (matrix: Csr, rowOrder: Int32Array, columnOrder: Int32Array): Csr => ({
    ...matrix,
    ...addon<Kernels>().renumberMatrix(...csrArguments(matrix), rowOrder, columnOrder),
  }),

  /** to[i] = from[order[i]] */
  toNewOrder: (order: Int32Array, from: Float64Array, to: Float64Array): void =>
    addon<Kernels>().renumberVector(order, false, from, to),

  /** to[order[i]] = from[i] */
  toOldOrder: (order: Int32Array, from: Float64Array, to: Float64Array): void =>
    addon<Kernels>().renumberVector(order, true, from, to),
};
