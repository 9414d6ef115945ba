import { addon } from '../addon.js';
import {
  csrArguments,
  patternArguments,
  type Csr,
  type CsrArguments,
  type PatternArguments,
} from '../csr.js';
import { allocate } from '../memory.js';
import { ruleArguments, type PivotOutcome, type PivotRule, type RuleArguments } from './pivots.js';

/** What ILUT keeps. */
export interface Thresholds {
  /** An entry is dropped when it is under this fraction of the 2-norm of the matrix's row. */
  readonly drop: number;
  /** Columns are exchanged when the pivot is under this fraction of the largest entry to its right. */
  readonly exchange: number;
  /** Each row of L, and of U, keeps at most this many entries beside the diagonal. */
  readonly keep: number;
}

/** A is near (I + L) (D + U), unless a pivot failed. */
export interface IncompleteFactors extends PivotOutcome {
  /** L + D + U, in one matrix. */
  readonly entries: Csr;
  readonly inversePivots: Float64Array;
  /** The order of the columns of A, which may have been exchanged. */
  readonly columnOrder: Int32Array;
}

export type Pattern = Omit<Csr, 'values'>;

type PivotArguments = [inversePivots: Float64Array, ...RuleArguments];
type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;

interface Kernels {
  keepDiagonalBlocks(...args: [...CsrArguments, ends: Int32Array]): void;
  factorByThreshold(
    ...args: [...CsrArguments, drop: number, exchange: number, keep: number, ...PivotArguments]
  ): PivotOutcome & Arrays & { columnOrder: Int32Array };
  levelPattern(
    ...args: [...CsrArguments, levels: number, addDiagonal: boolean, growth: number]
  ): Omit<Arrays, 'values'>;
  largeDiagonalOrder(...args: [...CsrArguments, tolerance: number]): { order: Int32Array };
  spreadOnPattern(...args: [...CsrArguments, ...PatternArguments]): Pick<Csr, 'values'>;
  mirrorUpper(...args: CsrArguments): Arrays;
  renumberMatrix(...args: [...CsrArguments, rowOrder: Int32Array, columnOrder: Int32Array]): Arrays;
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

  /** The matrix on another pattern. Entries that it lacks are zero, and those outside the pattern are dropped. */
  spreadOnPattern(matrix: Csr, pattern: Pattern): Csr {
    return {
      ...pattern,
      ...addon<Kernels>().spreadOnPattern(...csrArguments(matrix), ...patternArguments(pattern)),
    };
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

  /** The symmetric matrix with the same upper triangle, and its whole diagonal stored. */
  mirrorUpper: (matrix: Csr): Csr => ({
    ...matrix,
    ...addon<Kernels>().mirrorUpper(...csrArguments(matrix)),
  }),

  renumber: (matrix: Csr, rowOrder: Int32Array, columnOrder: Int32Array): Csr => ({
    ...matrix,
    ...addon<Kernels>().renumberMatrix(...csrArguments(matrix), rowOrder, columnOrder),
  }),
};
