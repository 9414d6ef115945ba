import {
  invalid,
  type Bound,
  type Context,
  type Evaluation,
  type JacobianCallback,
  type Mat,
  type NonlinearProblem,
  type ResidualCallback,
  type RowPattern,
  type SNESResult,
  type SNESSettings,
} from '@resolvent/core';
import {
  assertJacobian,
  denseMatrix,
  inOwnContext,
  isList,
  patternMatrix,
  type OneCallSettings,
} from './one-call.js';

export interface NonlinearSolution extends SNESResult {
  readonly x: Float64Array;
}

export type NonlinearSolveSettings<Type extends string = string> = SNESSettings<Type> &
  OneCallSettings & {
    /** Sets `J[i][j]` to the derivative of f[i] by x[j]. J starts as zeros. */
    readonly jacobian?: (x: Float64Array, J: Float64Array[], evaluation: Evaluation) => void;
    /** For a large system, in place of `jacobian`: which x[j] each f[i] depends on, as compressed rows. */
    readonly pattern?: RowPattern;
    readonly lower?: number | ArrayLike<number>;
    readonly upper?: number | ArrayLike<number>;
  };

/** A dense Jacobian, and the callback that fills it from rows. */
function denseJacobian(
  context: Context,
  size: number,
  byRows: NonNullable<NonlinearSolveSettings['jacobian']>,
): NonlinearProblem {
  const rows = Array.from({ length: size }, () => new Float64Array(size));
  const jacobian: JacobianCallback = (x, { array }: Mat, evaluation) => {
    for (const row of rows) row.fill(0);
    const returned = byRows(x, rows, evaluation);
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) array[i + j * size] = rows[i][j];
    return returned;
  };
  return { jacobian, matrix: denseMatrix(context, size) };
}

/**
 * Solves F(x) = 0 in this process alone. `residual` writes F(x) into its second argument, and `guess` is not
 * changed. Throws a ConvergenceError if the solve does not converge.
 */
export function solveNonlinear<Type extends string = 'newtonls'>(
  residual: ResidualCallback,
  guess: ArrayLike<number>,
  settings: string | NonlinearSolveSettings<Type> = {} as NonlinearSolveSettings<Type>,
): NonlinearSolution {
  if (!isList(guess)) invalid('The guess must be an array of numbers.');
  return inOwnContext(settings as string | NonlinearSolveSettings, (context, solver) =>
    solveIn(context, residual, guess, solver),
  );
}

function solveIn(
  context: Context,
  residual: ResidualCallback,
  guess: ArrayLike<number>,
  { jacobian, pattern, lower, upper, ksp, ...solver }: NonlinearSolveSettings,
): NonlinearSolution {
  assertJacobian(jacobian, pattern);
  const x = context.createVec({ values: guess });
  const bound = (values: typeof lower): Bound | undefined =>
    typeof values === 'object' ? context.createVec({ values }) : values;
  const snes = context.createSNES<string>({
    residual,
    ...(jacobian && denseJacobian(context, x.size, jacobian)),
    ...(pattern && { matrix: patternMatrix(context, x.size, pattern) }),
    lower: bound(lower),
    upper: bound(upper),
    ksp: jacobian || pattern ? { pc: { type: 'lu' } } : undefined,
    ...solver,
  });
  return { ...snes.configure<string>({ ksp }).solve(x), x: x.array };
}
