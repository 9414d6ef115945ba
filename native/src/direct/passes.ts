import { addon } from '../addon.js';
import {
  csrArguments,
  patternArguments,
  type Csr,
  type CsrArguments,
  type PatternArguments,
} from '../csr.js';

type Entries = Float64Array;

interface Kernels {
  scaleByDiagonal(...all: [...CsrArguments, Entries]): number;
  matchAndScale(...all: [...CsrArguments, number, Int32Array, Entries]): boolean;
  permuteColumns(...all: [...CsrArguments, Int32Array]): Pick<Csr, 'columns' | 'values'>;
  measureAsymmetry(...all: [...CsrArguments, Entries, Entries]): void;
  patternSymmetry(...matrix: CsrArguments): number;
  raiseDiagonal(...all: [...CsrArguments, number, number, number]): Omit<Csr, 'rowCount' | 'columnCount'>;
  postponeZeroDiagonal(...all: [...CsrArguments, Int32Array]): { order: Int32Array };
  backwardErrors(...all: [...PatternArguments, Entries, boolean, Entries, Entries, Entries, Entries]): void;
}

/** What a direct solver needs besides its factors. `scales` holds powers of two: one for each row, then for each column. */
export const directKernels = {
  /**
   * Scales rows and columns alike, to a diagonal from 1 to 4. Returns the largest scaled entry, which is infinite if
   * the diagonal has a zero, and NaN if an entry is not finite.
   */
  scaleByDiagonal: (matrix: Csr, scales: Entries): number =>
    addon<Kernels>().scaleByDiagonal(...csrArguments(matrix), scales),

  /**
   * The column for each row that gives the largest product of entries. Those are scaled to about 1, and no other is
   * larger. If `passes` over the entries are too few there is no result, and the scales only balance rows and columns.
   */
  matchAndScale(matrix: Csr, scales: Entries, passes = Infinity): Int32Array | undefined {
    const columnOf = new Int32Array(matrix.rowCount);
    return addon<Kernels>().matchAndScale(...csrArguments(matrix), passes, columnOf, scales)
      ? columnOf
      : undefined;
  },

  /** The pattern in which column `columnOf[i]` has become column i. Its values are the indices of the old entries. */
  permuteColumns: (matrix: Csr, columnOf: Int32Array): Csr => ({
    ...matrix,
    ...addon<Kernels>().permuteColumns(...csrArguments(matrix), columnOf),
  }),

  /** The entry that differs most from its mirror image, and by how much, relative to the scaled matrix. */
  measureAsymmetry(matrix: Csr, scales: Entries): { gap: number; row: number; column: number } {
    const report = new Float64Array(3);
    addon<Kernels>().measureAsymmetry(...csrArguments(matrix), scales, report);
    return { gap: report[0], row: report[1], column: report[2] };
  },

  /** The share of the entries off the diagonal whose mirror image is stored too. */
  patternSymmetry: (matrix: Csr): number => addon<Kernels>().patternSymmetry(...csrArguments(matrix)),

  /** Stores the whole diagonal, and adds a number, a fraction of each row's largest magnitude, and a fraction of its own. */
  raiseDiagonal: (matrix: Csr, { absolute = 0, ofRow = 0, ofDiagonal = 0 } = {}): Csr => ({
    ...matrix,
    ...addon<Kernels>().raiseDiagonal(...csrArguments(matrix), absolute, ofRow, ofDiagonal),
  }),

  /** The order with each row whose diagonal is zero moved behind its other neighbours. */
  postponeZeroDiagonal: (matrix: Csr, order: Int32Array): Int32Array =>
    addon<Kernels>().postponeZeroDiagonal(...csrArguments(matrix), order).order,

  /** r = b - A x, real or complex. Returns the least relative change that makes x exact: to each entry of A and b, and to each equation. */
  backwardErrors(matrix: Csr, transposed: boolean, b: Entries, x: Entries, r: Entries) {
    const report = new Float64Array(2);
    addon<Kernels>().backwardErrors(...patternArguments(matrix), matrix.values, transposed, b, x, r, report);
    return { byEntry: report[0], byEquation: report[1] };
  },
};
