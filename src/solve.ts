import {
  invalid,
  ResolventError,
  widthOf,
  type Context,
  type KSPResult,
  type KSPSettings,
  type RowArrays,
  type Scalar,
  type Triplets,
} from '@resolvent/core';
import { inOwnContext, isList, type OneCallSettings } from './one-call.js';

export interface Solution extends KSPResult {
  readonly x: Float64Array;
}

export type SolveSettings<Type extends string = string, PCType extends string = string> = KSPSettings<
  Type,
  PCType
> &
  OneCallSettings & {
    /** The x to start from. It is not changed. */
    readonly guess?: ArrayLike<number>;
  };

/** A whole matrix, as compressed rows or as triplets. */
export type MatrixArrays = (RowArrays | Triplets) & {
  readonly columnCount?: number;
  readonly scalar?: Scalar;
};

export function assertSystem(matrix: MatrixArrays, rhs: ArrayLike<number>): void {
  if (typeof matrix !== 'object' || matrix === null || !('rowPointers' in matrix || 'rows' in matrix)) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'The matrix must be { rowPointers, columns, values } or { rows, columns, values }.',
    );
  }
  if (!isList(rhs)) invalid('The right-hand side must be an array of numbers.');
  const size = Math.ceil(rhs.length / widthOf(matrix.scalar ?? 'real'));
  if ('rowPointers' in matrix && matrix.rowPointers?.length !== size + 1) {
    const width = matrix.scalar === 'complex' ? ' of two numbers each' : '';
    throw new ResolventError(
      'SIZE_MISMATCH',
      `The right-hand side has ${size} entries${width}, so rowPointers must have ${size + 1}, not ${matrix.rowPointers?.length}.`,
    );
  }
}

/**
 * Solves A x = b in this process alone, for a matrix given as compressed rows or as triplets, numbered from 0.
 * It is square unless it has a `columnCount`. Throws a ConvergenceError if the solve does not converge.
 * If it has `scalar: 'complex'`, its values, b, the guess and x hold the real and the imaginary part of each entry.
 */
export function solve<Type extends string = 'gmres', PCType extends string = string>(
  matrix: MatrixArrays,
  rhs: ArrayLike<number>,
  settings: string | SolveSettings<Type, PCType> = {} as SolveSettings<Type, PCType>,
): Solution {
  assertSystem(matrix, rhs);
  return inOwnContext(settings as string | SolveSettings, (context, solver) =>
    solveIn(context, matrix, rhs, solver),
  );
}

export function solveIn(
  context: Context,
  matrix: MatrixArrays,
  rhs: ArrayLike<number>,
  { guess, ...solver }: KSPSettings & Pick<SolveSettings, 'guess'>,
): Solution {
  const { scalar } = matrix;
  const b = context.createVec({ values: rhs, scalar });
  const A = context.createMat({ rows: b.size, columns: matrix.columnCount, scalar });
  if ('rowPointers' in matrix) A.setRows(matrix);
  else if (!A.has('onlySymmetric')) A.setTriplets(matrix).assemble();
  // Insertion would ignore the lower triangle, where whole rows are checked against the upper.
  else
    A.setRows(
      context.createMat({ rows: b.size, ignoreOptions: true }).setTriplets(matrix).assemble().getRows(),
    );

  const x = context.createVec({ size: A.columnLayout, values: guess, scalar });
  const ksp = context.createKSP<string>({ operator: A, initialGuessNonzero: guess !== undefined, ...solver });
  return { ...ksp.solve(b, x), x: x.array };
}
