import { ResolventError } from '@resolvent/registry';
import { counted } from '../format.js';
import type { KSP } from './ksp.js';
import type { KSPRun } from './run.js';

/** Why a linear solve stopped, under PETSc's names. */
export type KSPReason =
  | 'CONVERGED_RTOL'
  | 'CONVERGED_ATOL'
  | 'CONVERGED_RTOL_NORMAL'
  | 'CONVERGED_ATOL_NORMAL'
  | 'CONVERGED_ITS'
  | 'CONVERGED_CG_NEG_CURVE'
  | 'CONVERGED_CG_CONSTRAINED'
  | 'CONVERGED_STEP_LENGTH'
  | 'CONVERGED_HAPPY_BREAKDOWN'
  | 'DIVERGED_NULL'
  | 'DIVERGED_ITS'
  | 'DIVERGED_DTOL'
  | 'DIVERGED_BREAKDOWN'
  | 'DIVERGED_BREAKDOWN_BICG'
  | 'DIVERGED_NONSYMMETRIC'
  | 'DIVERGED_INDEFINITE_PC'
  | 'DIVERGED_NANORINF'
  | 'DIVERGED_INDEFINITE_MAT'
  | 'DIVERGED_PC_FAILED'
  | 'DIVERGED_USER';

/** How a method ends: with a reason, or by asking to start afresh from x because its recurrences have drifted. */
export type KSPOutcome = KSPReason | 'RESTART';

/** The norm that is tested: of B r, of r, the square root of r . B r, or none. */
export type KSPNormType = 'preconditioned' | 'unpreconditioned' | 'natural' | 'none';

export type PCSide = 'left' | 'right' | 'symmetric';

export interface KSPResult {
  readonly converged: boolean;
  readonly reason: KSPReason;
  readonly iterations: number;
  /** The last norm that was tested. There is none if `normType` is `none`, or if the set-up failed. */
  readonly residualNorm: number | undefined;
  readonly normType: KSPNormType;
  /** Every norm that was tested, from iteration 0. */
  readonly history: readonly number[];
  /** The outcome in words and, after a failure, what to try. */
  readonly message: string;
}

/** A solve did not converge. `result` is the record that it would have returned. */
export class ConvergenceError<
  Result extends { readonly message: string } = KSPResult,
> extends ResolventError {
  override name = 'ConvergenceError';

  constructor(readonly result: Result) {
    super('NOT_CONVERGED', result.message);
  }
}

/** What a failure means, and what to try. */
const ADVICE: Partial<Record<KSPReason, string>> = {
  DIVERGED_ITS: 'Raise -ksp_max_it, or try a stronger -pc_type.',
  DIVERGED_DTOL: 'The residual grew by more than -ksp_divtol. Try -ksp_type gmres, or another -pc_type.',
  DIVERGED_NULL:
    'The system may be singular and inconsistent: attach its transposed null space, or try -ksp_type lsqr. If not, try another -pc_type.',
  DIVERGED_BREAKDOWN:
    'The method could make no further progress. ' +
    'The matrix or the preconditioner may be singular; if not, try another -ksp_type or -pc_type.',
  DIVERGED_BREAKDOWN_BICG: 'The residual became orthogonal to the shadow residual. Try -ksp_type gmres.',
  DIVERGED_NONSYMMETRIC: 'The method needs a symmetric matrix and preconditioner. Try -ksp_type gmres.',
  DIVERGED_INDEFINITE_PC:
    'The method needs a definite preconditioner. Try -pc_type jacobi, or -ksp_type gmres.',
  DIVERGED_INDEFINITE_MAT:
    'The method needs a definite matrix. Try -ksp_type minres if it is symmetric, and gmres if not.',
  DIVERGED_USER: 'It was asked to stop, and x is the iterate that it had reached.',
  DIVERGED_NANORINF:
    'A norm was NaN or infinite. Check the matrix, the right-hand side and the initial guess for such entries.',
};

export function resultOf(
  { type, pc, prefix, normType }: KSP,
  { iteration: iterations, history }: Pick<KSPRun, 'iteration' | 'history'>,
  reason: KSPReason,
  detail: string | undefined,
): KSPResult {
  const converged = reason[0] === 'C';
  const solver = `${type} with ${pc.type}${prefix && ` (${prefix})`}`;
  let message =
    `Linear solve by ${solver} ${converged ? 'stopped' : 'did not converge'}: ` +
    `${reason} after ${counted(iterations, 'iteration')}.`;
  if (detail) message += ` ${detail}`;
  if (!converged && ADVICE[reason]) message += ` ${ADVICE[reason].replace(/ -(?=ksp_|pc_)/g, ` -${prefix}`)}`;
  return { converged, reason, iterations, residualNorm: history.at(-1), normType, history, message };
}
