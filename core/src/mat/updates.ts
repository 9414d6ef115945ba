import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import { assertNumber, assertNumbers } from '../checks.js';
import { assertReal, widthOf } from '../complex/scalar.js';
import { assertInsertMode, type InsertMode } from '../insertion.js';
import type { IndexList } from '../is/is.js';
import { LocalToGlobalMap } from '../is/local-to-global.js';
import { Vec } from '../vec/vec.js';
import type { Mat } from './mat.js';
import { assertMat, assertReadable, assertSameShape, indicesIn } from './operands.js';
import type { MatCapability } from './operations.js';
import { MatQueries } from './queries.js';

export interface ZeroRowsSettings {
  /** What the rows get on the diagonal; by default 1. With 0, no entry is made. */
  readonly diagonal?: number;
  /** The values that the unknowns of these rows are to take. It comes with `b`. */
  readonly x?: Vec;
  /** The right-hand side, which is corrected so that they do. */
  readonly b?: Vec;
  /** The rows are in this local numbering, and negative ones are skipped. */
  readonly map?: LocalToGlobalMap;
  /** Whether the zeros stay stored, so that a refill finds its pattern; by default they do. */
  readonly keepPattern?: boolean;
}

/** A matrix whose asymmetry is no more than this, relative to its largest entry, owes it to rounding. */
const ROUNDING = 1e-13;

function toGlobal(map: LocalToGlobalMap, rows: IndexList): Float64Array {
  if (!(map instanceof LocalToGlobalMap))
    throw new ResolventError('INVALID_ARGUMENT', `"map" must be a LocalToGlobalMap, not ${showValue(map)}.`);
  return map.toGlobal(rows).filter((row) => row >= 0);
}

/** What changes an assembled matrix in place. The pattern changes only where an entry is missing, or if asked. */
export abstract class MatUpdates extends MatQueries {
  /** Sets the stored entries to zero and keeps their pattern, ready for refilling. */
  zeroEntries(): this {
    this.#assembleIfNew();
    this.assertAssembled();
    this.capability('zeroEntries')();
    return this.markChanged();
  }

  scale(alpha: number): this {
    this.assertAssembled();
    assertNumber(alpha, 'A coefficient');
    this.capability('scale')(alpha);
    return this.markChanged();
  }

  /** Replaces this rank's stored values, given in the order of `getRows`. It is the fastest way to refill. */
  setStoredValues(values: Float64Array): this {
    const { operations } = this;
    const rows = this.comm.agree(() => {
      this.assertAssembled();
      const count = operations.setStoredValues && operations.countEntries?.();
      const rows = count === undefined ? this.getRows() : undefined;
      assertNumbers(
        values,
        'The values, one for each stored entry,',
        count === undefined ? rows?.values.length : widthOf(this.scalar) * count,
      );
      return rows;
    });
    if (rows) return this.setRows({ ...rows, values });
    this.capability('setStoredValues')(values instanceof Float64Array ? values : new Float64Array(values));
    return this.markChanged();
  }

  /** A += alpha I */
  shift(this: Mat, alpha: number): Mat {
    assertNumber(alpha, 'A shift');
    this.#assembleIfNew();
    this.comm.agree(() => this.#assertHasDiagonal('shift'));
    if (alpha === 0) return this;
    return this.context.log.time('MatShift', () => {
      if (!this.operations.shift) return this.#assembleDiagonal((_, part) => (part === 0 ? alpha : 0), 'add');
      return this.markChanged({ pattern: this.comm.any(this.operations.shift(alpha)) });
    });
  }

  /** Sets the diagonal, or adds to it. */
  setDiagonal(this: Mat, diagonal: Vec, mode: InsertMode = 'insert'): Mat {
    assertInsertMode(mode);
    this.#assembleIfNew();
    const values = this.comm.agree(() => {
      this.#assertHasDiagonal('setDiagonal');
      return Vec.arrayOf(diagonal, this.rowLayout, 'The diagonal', this.scalar);
    });
    return this.context.log.time('MatDiagonalSet', () => {
      if (!this.operations.setDiagonal) return this.#assembleDiagonal((i) => values[i], mode);
      return this.markChanged({ pattern: this.comm.any(this.operations.setDiagonal(diagonal, mode)) });
    });
  }

  /** A = diag(left) A diag(right). Either may be left out. */
  diagonalScale(this: Mat, left: Vec | undefined, right?: Vec): Mat {
    assertReal(this, 'diagonalScale');
    const { operations } = this;
    this.comm.agree(() => {
      this.#assertEditable('diagonalScale');
      if (left !== undefined) Vec.arrayOf(left, this.rowLayout, 'The vector that scales the rows');
      if (right !== undefined) Vec.arrayOf(right, this.columnLayout, 'The vector that scales the columns');
    });
    if (left !== right) this.giveUpSymmetry('diagonalScale with two different vectors');
    if (!operations.diagonalScale) {
      this.withAlgebra('MatDiagonalScale', (algebra) => algebra.diagonalScale(this, left, right));
      return this;
    }
    this.context.log.time('MatDiagonalScale', () => operations.diagonalScale?.(left, right));
    return this.markChanged();
  }

  /** this += alpha X. The pattern grows to hold that of X, if it does not already. */
  axpy(this: Mat, alpha: number, X: Mat): Mat {
    return this.axpby(alpha, X, 1);
  }

  /** this = X + beta this */
  aypx(this: Mat, beta: number, X: Mat): Mat {
    return this.axpby(1, X, beta);
  }

  /** Takes the values of X. Stored entries that X lacks become zeros. */
  copyFrom(this: Mat, X: Mat): Mat {
    return this.axpby(1, X, 0);
  }

  /** @experimental This rank's diagonal block in the type's own form, if it has one, for kernels. Not collective. */
  shareDiagonalBlock(): unknown {
    this.assertAssembled();
    return this.operations.shareDiagonalBlock?.();
  }

  /** @experimental Becomes this rank's diagonal block of A. If it is assembled, it may share A's memory until either changes. */
  copyDiagonalBlockOf(this: Mat, A: Mat): Mat {
    assertMat(A, 'The source');
    A.assertAssembled();
    const { rowLayout, columnLayout } = A;
    if (
      this.comm.size > 1 ||
      this.rowCount !== rowLayout.localSize ||
      this.columnCount !== columnLayout.localSize
    )
      throw new ResolventError(
        'SIZE_MISMATCH',
        `A diagonal block needs a matrix of ${rowLayout.localSize} x ${columnLayout.localSize} on one rank.`,
      );
    const shared = this.isAssembled ? A.shareDiagonalBlock() : undefined;
    const isTaken = shared !== undefined && this.capability('assembly').tryTake?.(shared);
    return isTaken ? this.assemble() : this.setRows(A.getDiagonalBlock());
  }

  /** this = alpha X + beta this. With beta = 0 the old values are not read. */
  axpby(this: Mat, alpha: number, X: Mat, beta: number): Mat {
    for (const coefficient of [alpha, beta]) assertNumber(coefficient, 'A coefficient');
    this.#assembleIfNew();
    this.comm.agree(() => {
      this.#assertEditable('axpby');
      assertMat(X, 'The other matrix');
      if (this.has('axpby') && X.type === this.type) X.assertAssembled();
      else assertReadable(X);
      assertSameShape(this, X, 'the two matrices');
    });
    if (this.symmetric && !X.symmetric && !(X.has('getRows') && X.isSymmetric(ROUNDING)))
      this.giveUpSymmetry('The sum with, or copy of, a matrix that is not symmetric');
    const event = beta === 0 ? 'MatCopy' : 'MatAXPY';
    if (this.has('axpby')) return this.#change(event, () => this.capability('axpby')(alpha, X, beta));
    this.withAlgebra(event, (algebra) => algebra.axpby(this, alpha, X, beta));
    return this;
  }

  /** Imposes Dirichlet conditions: zeroes global rows, which any rank may name, but for their diagonal. */
  zeroRows(this: Mat, rows: IndexList, settings: ZeroRowsSettings = {}): Mat {
    return this.#zero('zeroRows', rows, settings);
  }

  /** Zeroes the columns of the same numbers too, which keeps a symmetric matrix so. */
  zeroRowsColumns(this: Mat, rows: IndexList, settings: ZeroRowsSettings = {}): Mat {
    return this.#zero('zeroRowsColumns', rows, settings);
  }

  #zero(this: Mat, user: 'zeroRows' | 'zeroRowsColumns', list: IndexList, settings: ZeroRowsSettings): Mat {
    assertReal(this, user);
    const columnsToo = user === 'zeroRowsColumns';
    const zeroing = this.comm.agree(() => {
      assertKeys(settings, ['diagonal', 'x', 'b', 'map', 'keepPattern'], user);
      const { diagonal = 1, x, b, map, keepPattern = true } = settings;
      const corrects = x !== undefined || b !== undefined;
      this.#assertEditable('zeroRows');
      assertNumber(diagonal, 'The diagonal');
      if (columnsToo || corrects || diagonal !== 0) this.assertSquare(user);
      if (corrects) for (const v of [x, b]) Vec.arrayOf(v, this.rowLayout, 'Each of x and b');
      const rows = indicesIn(map === undefined ? list : toGlobal(map, list), this.rowLayout, 'Row');
      return { rows, columnsToo, diagonal, keepPattern, system: x && b && { x, b } };
    });
    if (!columnsToo) this.giveUpSymmetry('zeroRows, unlike zeroRowsColumns,');
    const event = columnsToo ? 'MatZeroRowsColumns' : 'MatZeroRows';
    if (this.has('zeroRows')) return this.#change(event, () => this.capability('zeroRows')(zeroing));
    this.withAlgebra(event, (algebra) => algebra.zeroRows(this, zeroing));
    return this;
  }

  /** Runs an operation of the type's, which returns whether the pattern changed on this rank. */
  #change(event: string, operation: () => boolean): this {
    return this.context.log.time(event, () => this.markChanged({ pattern: this.comm.any(operation()) }));
  }

  /** A matrix that has never been assembled counts as zero. */
  #assembleIfNew(): void {
    if (this.version === 0 && this.has('assembly')) this.assemble();
  }

  /** A type that lacks an operation must list and take entries, for the default to work on. */
  #assertEditable(operation: MatCapability): void {
    if (this.has(operation)) return this.assertAssembled();
    assertReadable(this);
    this.capability('assembly');
  }

  #assertHasDiagonal(this: Mat, user: string): void {
    this.assertAssembled();
    this.assertSquare(user);
  }

  #assembleDiagonal(valueAt: (place: number, part: number) => number, mode: InsertMode): this {
    const assembly = this.capability('assembly');
    const { start, localSize } = this.rowLayout;
    const width = widthOf(this.scalar);
    for (let k = 0; k < width * localSize; k++)
      assembly.setValue(Math.floor(k / width), width * start + k, valueAt(k, k % width), mode);
    return this.markChanged({ pattern: this.comm.any(assembly.assemble(mode)) });
  }
}
