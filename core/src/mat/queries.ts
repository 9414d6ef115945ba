import { ResolventError, showValue } from '@resolvent/registry';
import { assertReal, widthOf } from '../complex/scalar.js';
import type { IndexList } from '../is/is.js';
import { Vec } from '../vec/vec.js';
import {
  COMPLEX_MAT_ALGEBRA,
  MAT_ALGEBRA,
  type MatAlgebra,
  type MatNormType,
  type RowMeasure,
} from './algebra.js';
import type { Mat } from './mat.js';
import { assertReadable, assertSameShape, indicesIn } from './operands.js';
import { columnsWithin, type Csr, type LocalRows, type Row, type Rows } from './rows.js';
import { MatSpaces } from './spaces.js';

/** What can be read from a matrix. */
export abstract class MatQueries extends MatSpaces {
  /** Serves `getRow` for a type that gives only all its rows at once. */
  #snapshot: Rows | undefined;

  /** The diagonal, with zeros where no entry is stored. */
  getDiagonal(this: Mat, diagonal: Vec = this.createVec()): Vec {
    this.assertAssembled();
    this.assertSquare('getDiagonal');
    Vec.arrayOf(diagonal, this.rowLayout, 'The vector for the diagonal', this.scalar);
    this.capability('getDiagonal')(diagonal);
    return diagonal;
  }

  /** A copy of this rank's stored entries. Not collective. */
  getRows(): Rows {
    this.assertAssembled();
    return this.capability('getRows')();
  }

  /** A copy of the stored entries whose row and column this rank both owns, numbered from 0. Not collective. */
  getDiagonalBlock(): Csr {
    this.assertAssembled();
    if (!this.operations.getDiagonalBlock) assertReal(this, 'getDiagonalBlock');
    return this.operations.getDiagonalBlock?.() ?? columnsWithin(this.getRows(), this.columnLayout);
  }

  /** A copy of this rank's stored entries, with columns of 32 bits. Not collective. */
  getLocalRows(this: Mat): LocalRows {
    this.assertAssembled();
    return (
      this.operations.getLocalRows?.() ??
      this.withAlgebra('MatGetLocalRows', (algebra) => algebra.localRows(this))
    );
  }

  /**
   * The same for the kernels of bundled plugins, with no copy where the type allows: the arrays then leave out what `own`
   * holds. It is good until the matrix changes. Not collective.
   * @experimental
   */
  viewLocalRows(this: Mat): LocalRows & { readonly own?: unknown } {
    this.assertAssembled();
    return this.operations.viewLocalRows?.() ?? this.getLocalRows();
  }

  /** The `values` of `getRows` alone. Not collective. */
  getStoredValues(): Float64Array {
    this.assertAssembled();
    return this.operations.getStoredValues?.() ?? this.getRows().values;
  }

  /** A copy of the stored entries of a global row that this rank owns. Not collective. */
  getRow(row: number): Row {
    const localRow = this.#localRowOf(row);
    const { operations } = this;
    if (operations.getRow) return operations.getRow(localRow);
    // A type that takes no entries, or has sources, may show those of other matrices, which change out of its sight.
    const { rowPointers, columns, values } =
      operations.assembly && !operations.sources ? (this.#snapshot ??= this.getRows()) : this.getRows();
    const [begin, end] = [rowPointers[localRow], rowPointers[localRow + 1]];
    const width = widthOf(this.scalar);
    return { columns: columns.slice(begin, end), values: values.slice(width * begin, width * end) };
  }

  /** The entry at a global row that this rank owns, or 0 if none is stored. Not collective. */
  getValue(row: number, column: number): number {
    assertReal(this, 'getValue', 'Use getValues, which gives two numbers for each entry.');
    this.columnLayout.assertContains(column, 'Column');
    if (this.operations.getValue) return this.operations.getValue(this.#localRowOf(row), column);
    const { columns, values } = this.getRow(row);
    return values[columns.indexOf(column)] ?? 0;
  }

  /** The dense block at global rows that this rank owns and any columns, listed row by row. Not collective. */
  getValues(rows: IndexList, columns: IndexList): Float64Array {
    const [down, across] = [
      indicesIn(rows, this.rowLayout, 'Row'),
      indicesIn(columns, this.columnLayout, 'Column'),
    ];
    if (this.scalar === 'complex') {
      const entriesOf = ({ columns, values }: Row): number[] =>
        [...across].flatMap((column) =>
          [0, 1].map((part) => values[2 * columns.indexOf(column) + part] ?? 0),
        );
      return new Float64Array([...down].flatMap((row) => entriesOf(this.getRow(row))));
    }
    const width = across.length;
    return new Float64Array(down.length * width).map((_, k) =>
      this.getValue(down[Math.floor(k / width)], across[k % width]),
    );
  }

  /** A dense matrix's own storage: this rank's rows, column by column. After writing to it, call `assemble`. */
  get array(): Float64Array {
    return this.capability('array');
  }

  /** It needs only products, so any operator has it. */
  getRowSums(this: Mat, sums: Vec = this.createVec()): Vec {
    using ones = this.createVec('columns').fill(1);
    this.mult(ones, sums);
    return sums;
  }

  /** The largest entry of each row. Those that are not stored count as zeros. */
  getRowMaxima(this: Mat, maxima?: Vec): Vec {
    return this.#measureRows('largest', maxima);
  }

  getRowMinima(this: Mat, minima?: Vec): Vec {
    return this.#measureRows('smallest', minima);
  }

  /** For each row, the sum of the magnitudes of its entries, or the largest. */
  getRowNorms(this: Mat, type: 1 | 'infinity', norms?: Vec): Vec {
    if (type !== 1 && type !== 'infinity')
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `A row's norm is 1 or "infinity", not ${showValue(type)}.`,
      );
    return this.#measureRows(type === 1 ? 'sumOfMagnitudes' : 'largestMagnitude', norms);
  }

  norm(this: Mat, type: MatNormType = 'frobenius'): number {
    if (type !== 1 && type !== 'frobenius' && type !== 'infinity') {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `A matrix norm is 1, "frobenius" or "infinity", not ${showValue(type)}.`,
      );
    }
    this.comm.agree(() => assertReadable(this));
    return this.withAlgebra('MatNorm', (algebra) => algebra.norm(this, type));
  }

  /** Whether no entry differs from B's by more than `tolerance` times the largest. Patterns and types may differ. */
  equals(this: Mat, B: Mat, tolerance = 0): boolean {
    this.comm.agree(() => assertReadable(B));
    if (this.rowCount !== B.rowCount || this.columnCount !== B.columnCount) return false;
    this.comm.agree(() => assertSameShape(this, B, 'the two matrices'));
    return this.#isNear('MatEqual', B, false, tolerance);
  }

  /** Whether the entries equal those of the transpose, as `equals` has it. The promise `symmetric` plays no part. */
  isSymmetric(this: Mat, tolerance = 0): boolean {
    if (this.rowCount !== this.columnCount) return false;
    this.comm.agree(() => this.assertSquare('isSymmetric'));
    return this.#isNear('MatIsSymmetric', this, true, tolerance);
  }

  /**
   * Grows each of this rank's sets of global rows, `levels` times, by the columns in which its rows have stored
   * entries. Ranks may give any number of sets, or none. The results ascend, without repeats.
   */
  increaseOverlap(this: Mat, sets: readonly IndexList[], levels = 1): Float64Array[] {
    const indices = this.comm.agree(() => {
      assertReadable(this);
      this.assertSquare('increaseOverlap');
      if (!Number.isSafeInteger(levels) || levels < 0)
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `The overlap must be a whole number >= 0, not ${showValue(levels)}.`,
        );
      if (!Array.isArray(sets))
        throw new ResolventError('INVALID_ARGUMENT', `Expected an array of sets, not ${showValue(sets)}.`);
      return sets.map((set) => indicesIn(set, this.rowLayout, 'Row'));
    });
    return this.withAlgebra('MatIncreaseOverlap', (algebra) =>
      algebra.increaseOverlap(this, indices, levels),
    );
  }

  override markChanged(change?: { pattern?: boolean }): this {
    this.#snapshot = undefined;
    return super.markChanged(change);
  }

  protected withAlgebra<Value>(event: string, work: (algebra: MatAlgebra) => Value): Value {
    const service = this.scalar === 'real' ? MAT_ALGEBRA : COMPLEX_MAT_ALGEBRA;
    return this.context.log.time(event, () => work(this.context.service(service)));
  }

  protected override release(): void {
    this.#snapshot = undefined;
    super.release();
  }

  #localRowOf(row: number): number {
    this.assertAssembled();
    const { rowLayout } = this;
    rowLayout.assertContains(row, 'Row');
    if (rowLayout.owns(row)) return row - rowLayout.start;
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `Row ${row} belongs to rank ${rowLayout.ownerOf(row)}, and only its owner can read it.`,
    );
  }

  #measureRows(
    this: Mat,
    measure: RowMeasure,
    into: Vec = this.context.createVec({ size: this.rowLayout, ignoreOptions: this.ignoreOptions }),
  ): Vec {
    this.comm.agree(() => {
      assertReadable(this);
      Vec.arrayOf(into, this.rowLayout, 'The vector for the results');
    });
    this.withAlgebra('MatMeasureRows', (algebra) => algebra.measureRows(this, measure, into));
    return into;
  }

  #isNear(this: Mat, event: string, B: Mat, transposed: boolean, tolerance: number): boolean {
    if (typeof tolerance !== 'number' || !(tolerance >= 0))
      throw new ResolventError('INVALID_ARGUMENT', `A tolerance must be >= 0, not ${showValue(tolerance)}.`);
    this.comm.agree(() => assertReadable(this));
    const difference = this.withAlgebra(event, (algebra) => algebra.largestDifference(this, B, transposed));
    if (difference === 0 || tolerance === 0 || !Number.isFinite(difference)) return difference === 0;
    using largest = this.getRowNorms('infinity');
    return difference <= tolerance * largest.norm('infinity');
  }
}
