import { ResolventError } from '@resolvent/registry';
import { counted } from '../format.js';
import type { Vec } from '../vec/vec.js';
import type { TSRun } from './run.js';

/** Why a run stopped, under PETSc's names. */
export type TSReason =
  | 'CONVERGED_TIME'
  | 'CONVERGED_ITS'
  | 'CONVERGED_USER'
  | 'CONVERGED_EVENT'
  | 'CONVERGED_PSEUDO_FATOL'
  | 'CONVERGED_PSEUDO_FRTOL'
  | 'DIVERGED_NONLINEAR_SOLVE'
  | 'DIVERGED_STEP_REJECTED';

/** The work of one run. */
export interface TSCounts {
  /** The attempts that did not stand, for any cause. */
  rejections: number;
  failedSolves: number;
  nonlinearIterations: number;
  linearIterations: number;
  /** Of F and of G, each on its own, with those that differences take. */
  evaluations: number;
  jacobianEvaluations: number;
}

export const noCounts = (): TSCounts => ({
  rejections: 0,
  failedSolves: 0,
  nonlinearIterations: 0,
  linearIterations: 0,
  evaluations: 0,
  jacobianEvaluations: 0,
});

export interface TSOutput {
  readonly time: number;
  readonly u: Vec;
}

export interface TSEvent {
  readonly index: number;
  readonly time: number;
}

export interface TSResult extends Readonly<TSCounts> {
  readonly converged: boolean;
  readonly reason: TSReason;
  /** The time of the state. After a failure, that is the last good one. */
  readonly time: number;
  readonly steps: number;
  /** The states at the times that were asked for and reached. */
  readonly outputs: readonly TSOutput[];
  readonly events: readonly TSEvent[];
  /** Those of the problem, from the first time to `time`. */
  readonly integrals: readonly number[];
  /** The outcome in words and, after a failure, what to try. */
  readonly message: string;
}

/** Ends an attempt at a step, on all ranks at once. The stepper tries a shorter one, or turns it into its result. */
export class StepFailure extends ResolventError {
  constructor(
    readonly reason: 'DIVERGED_NONLINEAR_SOLVE' | 'DIVERGED_STEP_REJECTED',
    detail: string,
    /** Whether a shorter step cannot help. */
    readonly isFinal = false,
  ) {
    super('NOT_CONVERGED', detail);
  }
}

export function resultOf(
  { ts, time, steps, counts }: TSRun,
  reason: TSReason,
  found: Pick<TSResult, 'outputs' | 'events' | 'integrals'>,
  detail?: string,
): TSResult {
  const { type, prefix } = ts;
  const converged = reason.startsWith('CONVERGED');
  const outcome = converged ? 'stopped' : 'failed';
  const message =
    `Time stepping by ${type}${prefix && ` (${prefix})`} ${outcome}: ` +
    `${reason} at time ${time}, after ${counted(steps, 'step')}.${detail ? ` ${detail}` : ''}`;
  return { converged, reason, time, steps, ...counts, ...found, message };
}
