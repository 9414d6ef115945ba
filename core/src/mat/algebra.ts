import type { Vec } from '../vec/vec.js';
import type { Mat } from './mat.js';
import type { LocalRows } from './rows.js';

/** The name of the service that is a `MatAlgebra`. */
export const MAT_ALGEBRA = 'mat_algebra';
/** The name of the one for complex matrices. It refuses what it lacks. */
export const COMPLEX_MAT_ALGEBRA = 'complex_mat_algebra';

export type MatNormType = 1 | 'frobenius' | 'infinity';
export type MatProductKind = 'AB' | 'AtB' | 'ABt' | 'PtAP' | 'RAP';
export type RowMeasure = 'sumOfMagnitudes' | 'largestMagnitude' | 'largest' | 'smallest';

/** The global rows and columns of a submatrix that this rank asks for. */
export interface RowsAndColumns {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/** A matrix to fill, and whether it should keep the plan by which to do so again. */
export interface MatTarget {
  readonly mat: Mat;
  readonly keepPlan: boolean;
}

/** What `zeroRows` and `zeroRowsColumns` are to do. */
export interface Zeroing {
  /** Global, and owned by any rank. */
  readonly rows: Float64Array;
  readonly columnsToo: boolean;
  readonly diagonal: number;
  readonly keepPattern: boolean;
  readonly system?: { readonly x: Vec; readonly b: Vec };
}

/**
 * The algorithms behind the methods of Mat that work on stored entries, for operands of any type that has
 * `getRows`. Core has checked shapes, states and indices, and has made the results. All are collective.
 */
export interface MatAlgebra {
  /** The operands are in the order of the kind's name, each once: A and P for PtAP. */
  multiply(target: MatTarget, kind: MatProductKind, operands: readonly Mat[]): void;
  /** Fills a new matrix with A diag(weights) B + C. */
  multiplyWeighted(target: Mat, A: Mat, weights: Vec, B: Mat, C: Mat | undefined): void;
  transpose(target: MatTarget, A: Mat): void;
  subMatrix(target: MatTarget, A: Mat, part: RowsAndColumns): void;
  /** The targets lie on this rank alone. A plan is kept with their array, which may be empty. */
  gatherSubMatrices(
    targets: readonly Mat[],
    A: Mat,
    parts: readonly RowsAndColumns[],
    keepPlan: boolean,
  ): void;
  increaseOverlap(A: Mat, sets: readonly Float64Array[], levels: number): Float64Array[];
  /** For a type that has only `getRows`. Not collective. */
  localRows(A: Mat): LocalRows;
  /** Fills a new matrix with the nonzeros of an operator that can only multiply. */
  fillFromProducts(target: Mat, A: Mat): void;

  /** Y = alpha X + beta Y. With beta = 0 the old values are not read. */
  axpby(Y: Mat, alpha: number, X: Mat, beta: number): void;
  diagonalScale(A: Mat, left: Vec | undefined, right: Vec | undefined): void;
  zeroRows(A: Mat, zeroing: Zeroing): void;

  norm(A: Mat, type: MatNormType): number;
  measureRows(A: Mat, measure: RowMeasure, into: Vec): void;
  /** The largest magnitude in A - B, or in A - B^T. */
  largestDifference(A: Mat, B: Mat, transposed: boolean): number;

  /** Translations and rotations of the points whose coordinates are the blocks of a vector. */
  rigidBodyModes(coordinates: Vec): Vec[];
}
