import { addon } from '../addon.js';
import { type Csr, type PatternArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import type { Pattern } from '../incomplete/factor.js';

type Entries = Float64Array;
type Rows = [columnCount: number, rowPointers: Int32Array, columns: Int32Array, values: Entries];

interface Kernels {
  checkPattern(...pattern: PatternArguments): void;
  complexMult(...all: [number, ...Rows, add: boolean, x: Entries, y: Entries]): void;
  complexMultTransposeAdd(...all: [...Rows, conjugate: boolean, x: Entries, y: Entries]): void;
  complexFactorOnPattern(...all: [...Rows, ...Rows, diagonals: Int32Array, zero: number]): number;
  complexSubstitute(...all: [number, ...Rows, diagonals: Int32Array, transposed: boolean, x: Entries]): void;
}

/** Incomplete factors, or the row whose pivot stopped the work. */
export type ComplexFactorization =
  { readonly failedRow: number } | { solveInPlace(x: Entries, transposed: boolean): void };

/** A checked copy of the pattern, which the kernels may trust so long as nobody else gets it. */
function privateRows({ rowCount, columnCount, ...given }: Pattern, values: Entries): Rows {
  const [rowPointers, columns] = [new Int32Array(given.rowPointers), new Int32Array(given.columns)];
  addon<Kernels>().checkPattern(rowCount, columnCount, rowPointers, columns);
  return [columnCount, rowPointers, columns, values];
}

/** Compressed rows with two numbers, the real part and the imaginary, for each entry. It keeps the given values. */
export class ComplexRows {
  readonly #kernels = addon<Kernels>();
  readonly #execution: number;
  readonly #rows: Rows;

  constructor(execution: Execution, matrix: Csr) {
    this.#execution = encodeExecution(execution);
    this.#rows = privateRows(matrix, matrix.values);
  }

  /** y = A x, or y += A x. */
  mult(x: Entries, y: Entries, add = false): void {
    this.#kernels.complexMult(this.#execution, ...this.#rows, add, x, y);
  }

  /** y += A^T x, or y += A^H x. */
  multTransposeAdd(x: Entries, y: Entries, conjugate = false): void {
    this.#kernels.complexMultTransposeAdd(...this.#rows, conjugate, x, y);
  }

  /** Factors whose product equals the matrix on a pattern. A pivot is zero up to the fraction `zero` of its row's size. */
  factorOnPattern(pattern: Pattern, zero: number): ComplexFactorization {
    const factors = privateRows(pattern, new Float64Array(2 * pattern.columns.length));
    const diagonals = new Int32Array(factors[1].length - 1);
    const failedRow = this.#kernels.complexFactorOnPattern(...this.#rows, ...factors, diagonals, zero);
    if (failedRow >= 0) return { failedRow };
    const [kernels, execution] = [this.#kernels, this.#execution];
    return {
      solveInPlace: (x, transposed) =>
        kernels.complexSubstitute(execution, ...factors, diagonals, transposed, x),
    };
  }
}
