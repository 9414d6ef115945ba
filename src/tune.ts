import { Mat, ResolventError, showValue } from '@resolvent/core';
import type { Tuner, TuneSettings, Tuning } from '@resolvent/standard';

/**
 * Collective. Races the registered solvers that suit a square matrix, and gives the options of the fastest whose true
 * residual meets the tolerance. Throws a ConvergenceError, with the record, if there is none.
 */
export function tune(A: Mat, settings?: TuneSettings): Tuning {
  if (A instanceof Mat) return A.context.service<Tuner>('tuner')(A, settings);
  throw new ResolventError('INVALID_ARGUMENT', `tune takes a Mat, not ${showValue(A)}.`);
}
