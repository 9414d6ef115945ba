import { ResolventError } from '@resolvent/registry';
import { counted } from '../format.js';
import type { SNESRun } from './run.js';

/** Why a nonlinear solve stopped, under PETSc's names. */
export type SNESReason =
  | 'CONVERGED_FNORM_ABS'
  | 'CONVERGED_FNORM_RELATIVE'
  | 'CONVERGED_SNORM_RELATIVE'
  | 'CONVERGED_ITS'
  | 'DIVERGED_FUNCTION_DOMAIN'
  | 'DIVERGED_FUNCTION_COUNT'
  | 'DIVERGED_LINEAR_SOLVE'
  | 'DIVERGED_FNORM_NAN'
  | 'DIVERGED_MAX_IT'
  | 'DIVERGED_LINE_SEARCH'
  | 'DIVERGED_INNER'
  | 'DIVERGED_LOCAL_MIN'
  | 'DIVERGED_DTOL'
  | 'DIVERGED_JACOBIAN_DOMAIN'
  | 'DIVERGED_TR_DELTA'
  | 'DIVERGED_USER';

/** The work of one solver in one solve. That of the nonlinear solvers inside it is their own. */
export interface SNESCounts {
  linearIterations: number;
  /** With those of matrix-free products, but not those that fill a Jacobian by differences. */
  residualEvaluations: number;
  jacobianEvaluations: number;
}

export interface SNESResult extends Readonly<SNESCounts> {
  readonly converged: boolean;
  readonly reason: SNESReason;
  readonly iterations: number;
  /** The last norm that was tested, if any was. */
  readonly residualNorm: number | undefined;
  /** Every norm that was tested, from iteration 0. */
  readonly history: readonly number[];
  /** After DIVERGED_FNORM_NAN, the global index of the first entry of the residual that is not finite. */
  readonly nonFiniteIndex: number | undefined;
  /** The outcome in words and, after a failure, what to try. */
  readonly message: string;
}

/** Ends a solve from inside an iteration, on all ranks at once. The solver turns it into its result. */
export class SolveFailure extends ResolventError {
  constructor(
    readonly reason: SNESReason,
    detail = '',
    readonly nonFiniteIndex?: number,
  ) {
    super('NOT_CONVERGED', detail);
  }
}

/** Whether an inner solver has failed. Running out of iterations is no failure there. */
export function hasFailed({ converged, reason }: SNESResult): boolean {
  return !converged && reason !== 'DIVERGED_MAX_IT';
}

const NO_DESCENT =
  'There may be no root nearby, or the Jacobian may be wrong: check it with -snes_test_jacobian, or try another guess.';

const ADVICE: Partial<Record<SNESReason, string>> = {
  DIVERGED_MAX_IT: 'Raise -snes_max_it, or try a better guess.',
  DIVERGED_FUNCTION_COUNT: 'Raise -snes_max_funcs.',
  DIVERGED_DTOL: 'The residual grew by more than -snes_divergence_tolerance. Try a better guess.',
  DIVERGED_LINE_SEARCH: `No step along the direction was acceptable. ${NO_DESCENT}`,
  DIVERGED_TR_DELTA: `The trust region has vanished. ${NO_DESCENT}`,
  DIVERGED_USER: 'It was asked to stop, and x is the iterate that it had reached.',
  DIVERGED_LOCAL_MIN: 'The norm of the residual has a minimum here that is no root. Try another guess.',
};

export function resultOf(run: SNESRun, reason: SNESReason, failure?: SolveFailure): SNESResult {
  const { snes, iteration: iterations, history, counts } = run;
  const { type, prefix } = snes;
  const converged = reason.startsWith('CONVERGED');
  const outcome = converged ? 'stopped' : 'did not converge';
  let message = `Nonlinear solve by ${type}${prefix && ` (${prefix})`} ${outcome}: ${reason} after ${counted(iterations, 'iteration')}.`;
  for (const part of [failure?.message, ADVICE[reason]?.replaceAll(' -snes_', ` -${prefix}snes_`)])
    if (part) message += ` ${part}`;
  return {
    converged,
    reason,
    iterations,
    linearIterations: counts.linearIterations,
    residualEvaluations: counts.residualEvaluations,
    jacobianEvaluations: counts.jacobianEvaluations,
    residualNorm: history.at(-1),
    history,
    nonFiniteIndex: failure?.nonFiniteIndex,
    message,
  };
}
