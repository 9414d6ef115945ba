import type { InsertMode } from '../insertion.js';
import type { LocalToGlobalMap } from '../is/local-to-global.js';
import type { Vec } from '../vec/vec.js';
import type { Zeroing } from './algebra.js';
import type { Mat } from './mat.js';
import type { Csr, LocalRows, Row, RowArrays, RowPattern, Rows } from './rows.js';
import type { MatBlocks, MatSubdomain, SchurParts, SecantUpdates } from './structure.js';

/** Is told of an entry that was dropped because it lies outside the pattern. `column` is global. */
export type NewEntryRefusal = (localRow: number, column: number) => void;

export type RelaxationFactors = readonly [keep: number, step: number, carry: number];

/**
 * How a stored matrix takes entries. Core has checked every index, and brings each entry to the rank of its row.
 * A complex entry of column j comes to `setValue` as two: its real part in column 2 j, and its imaginary part in 2 j + 1.
 */
export interface MatAssembly {
  /** @experimental Set by a type in which an added entry stays on the rank that adds it. `localRow` may then be another rank's. */
  readonly keepsAdded?: boolean;
  /** @experimental Is told of the rows' map, if one is set before the first assembly. Not collective. */
  useMap?(map: LocalToGlobalMap): void;
  /** `localRow` counts from this rank's first row. `column` is global. */
  setValue(localRow: number, column: number, value: number, mode: InsertMode): void;
  /**
   * A short way for entries of one row: for j below `count`, `values[first + j]` belongs in `columns[j]`. Core has not
   * checked the columns, nor that the lists hold numbers. It takes all the entries, if it finds them valid and easy, or
   * else none. Returns which. It is for real types only.
   * @experimental
   */
  trySetRow?(
    localRow: number,
    columns: ArrayLike<number>,
    count: number,
    values: ArrayLike<number>,
    first: number,
    mode: InsertMode,
  ): boolean;
  /**
   * Collective. Takes in what was set, all in one mode. Returns whether the pattern changed on this rank. Given
   * `refuse`, it must drop the entries outside the pattern, and report at least one of them.
   */
  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean;
  /**
   * Collective. Replaces the whole content, pending entries too, and keeps no reference to the arrays.
   * Returns as `assemble` does.
   */
  setRows(rows: RowArrays): boolean;
  /** Collective. The same, for zeros. It has a default. */
  setPattern?(pattern: RowPattern): boolean;
  /**
   * A quick test that the pointers are whole and never decrease, and that the columns are valid. If it says
   * no, core looks. @experimental
   */
  isSound?(pattern: RowPattern): boolean;
  /**
   * @experimental On one rank: replaces the whole content by what a `shareDiagonalBlock` gave, if it knows
   * that. `assemble` follows.
   */
  tryTake?(shared: unknown): boolean;
}

/**
 * What a Mat type can do. Only `mult` is required. The rest are capabilities: some have a default built from
 * the others, and asking for one that is missing is an error that names the type. Core checks shapes and
 * state, and logs, before it calls any of them. All are collective unless they say otherwise.
 */
export interface MatOperations {
  /** y = A x */
  mult(x: Vec, y: Vec): void;
  /** y = A^T x */
  multTranspose?(x: Vec, y: Vec): void;
  /** y = A^H x, in a complex type. It has a default, from `multTranspose`. */
  multHermitianTranspose?(x: Vec, y: Vec): void;
  /** y = b + alpha A x, where b may be y. It has a default. */
  multAdd?(alpha: number, x: Vec, b: Vec, y: Vec): void;
  /** y = b + A^T x, where b may be y. It has a default. */
  multTransposeAdd?(x: Vec, b: Vec, y: Vec): void;
  /** y = b + alpha O x, where O is A without each rank's diagonal block. @experimental */
  multAddOffDiagonal?(alpha: number, x: Vec, b: Vec, y: Vec): void;
  /** y = A x. Returns this rank's share of x . y. It has a default. */
  multDot?(x: Vec, y: Vec): number;
  /** y = keep x + step W (b - A x) + carry y, for a square matrix. y is not read if `carry` is 0. It has a default. */
  relax?(weights: Vec, b: Vec, x: Vec, y: Vec, factors: RelaxationFactors): void;
  getDiagonal?(diagonal: Vec): void;

  /** Present in the types that take entries. */
  readonly assembly?: MatAssembly;
  /** This rank's stored entries, in arrays that the caller may keep and change. Not collective. */
  getRows?(): Rows;
  /** Those of them whose columns this rank owns too. It has a default, from `getRows`. Not collective. */
  getDiagonalBlock?(): Csr;
  /** @experimental That block in the type's own form, for the `tryTake` of another matrix. Not collective. */
  shareDiagonalBlock?(): unknown;
  /** All of them, with local columns. It has a default, from `getRows`. Not collective. */
  getLocalRows?(): LocalRows;
  /** @experimental The same without a copy, for native kernels: the arrays leave out what `own` holds. Not collective. */
  viewLocalRows?(): LocalRows & { readonly own?: unknown };
  /** A copy of one row, counted from this rank's first. It has a default, from `getRows`. Not collective. */
  getRow?(localRow: number): Row;
  /** One entry, or 0 if none is stored. It has a default, from `getRow`. Not collective. */
  getValue?(localRow: number, column: number): number;
  /** In a dense type, the storage itself: this rank's rows, column by column. */
  readonly array?: Float64Array;
  /** A copy of the `values` of `getRows`, which is the default. Not collective. */
  getStoredValues?(): Float64Array;
  /** The number of entries that `getRows` gives on this rank. Not collective. */
  countEntries?(): number;
  /** The memory that they take. Not collective. */
  countBytes?(): number;

  /** Sets the stored entries to zero, and keeps their pattern. */
  zeroEntries?(): void;
  scale?(alpha: number): void;
  /** Replaces the values, given in the order of `getRows`. It needs `countEntries`, and has a default. */
  setStoredValues?(values: Float64Array): void;
  /** A += alpha I. Returns whether the pattern changed on this rank. It has a default, from `assembly`. */
  shift?(alpha: number): boolean;
  /** Returns as `shift` does, and has a default too. */
  setDiagonal?(diagonal: Vec, mode: InsertMode): boolean;
  /** A = diag(left) A diag(right). It has a default, from `getRows` and `assembly`. */
  diagonalScale?(left: Vec | undefined, right: Vec | undefined): void;
  /** A = alpha X + beta A, where X has `getRows` or is of this type. Returns as `shift` does, and has a default too. */
  axpby?(alpha: number, X: Mat, beta: number): boolean;
  /** Returns as `shift` does, and has a default too. */
  zeroRows?(zeroing: Zeroing): boolean;

  /** Set by a type that can hold only symmetric matrices. Core then refuses what would break the symmetry. */
  readonly onlySymmetric?: boolean;

  /** The matrices that it is built from. Core keeps them alive, and counts their changes as its own. */
  readonly sources?: readonly Mat[];
  /** A new stored matrix that equals it, for `convert` where there is no `getRows`. */
  toStored?(): Mat;
  /** What `assemble` does for a type that takes no entries. */
  renew?(): void;
  /** x = A^-1 b */
  solve?(b: Vec, x: Vec): void;
  readonly blocks?: MatBlocks;
  readonly subdomain?: MatSubdomain;
  readonly schur?: SchurParts;
  readonly secant?: SecantUpdates;

  /** Lines for the matrix's description. Not collective. */
  describe?(): string[];
  /** Must not wait for another rank. */
  dispose?(): void;
}

export type MatCapability = keyof MatOperations;
