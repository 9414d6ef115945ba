import type { Mat } from '../mat/mat.js';

/** What a factorisation has found. A package may add figures of its own. */
export interface FactorStatistics {
  readonly package: string;
  /** Those stored in the factors, on all ranks. */
  readonly entries: number;
  readonly flops: number;
  /** Of a symmetric matrix: the number of its negative eigenvalues. */
  readonly negativePivots?: number;
  readonly [figure: string]: number | string | readonly number[] | undefined;
}

export interface PivotFailure {
  readonly cause: 'singular' | 'indefinite';
  /** The global row of the pivot, if the library tells it. */
  readonly row?: number;
}

export interface Factored {
  /**
   * The least pivot over the greatest, in size. A small one has the factors tested for a zero pivot that rounding has
   * hidden. Factors that are inexact on purpose give none.
   */
  readonly pivotRatio?: number;
  readonly statistics: Pick<FactorStatistics, 'entries' | 'flops'> & Partial<FactorStatistics>;
}

/** With B = R L for the inverse of the matrix: B, its transpose, L or R. */
export type FactorSolve = 'inverse' | 'transpose' | 'leftHalf' | 'rightHalf';

/**
 * A direct solver as a library offers it. Its caller checks that the matrix is finite, symmetric if it should be, and
 * not empty; keeps the analysis; shifts; logs; and words the failures. On several ranks every phase is collective, and
 * must have one outcome on all.
 */
export interface FactorPhases {
  /** Set if it takes a matrix that lies on several ranks. */
  readonly distributed?: boolean;
  /** Set, on one rank, if it must never see a matrix that is singular by the pattern of its nonzeros alone. */
  readonly needsFullPattern?: boolean;
  /** Set if `solve` knows the halves. */
  readonly hasHalves?: boolean;
  /**
   * The library's memory. It is disposed with the solver, with the context, or after the solver has been collected,
   * so it must neither wait for another rank nor refer to the solver.
   */
  readonly handle?: { dispose(): void };
  /** Called first, and whenever the pattern has changed. `order` is the user's: the old index of each new one. */
  analyse?(matrix: Mat, order: Int32Array | undefined): void;
  factor(matrix: Mat): Factored | PivotFailure;
  /** b and x hold this rank's parts of `count` vectors, one after another. */
  solve(which: FactorSolve, b: Float64Array, x: Float64Array, count: number): void;
  /** Figures that solves add, such as estimates of their error. */
  solveStatistics?(): Partial<FactorStatistics>;
}
