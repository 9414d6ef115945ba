// At a pivot of exactly zero, Euclid leaves one rank's factorisation while the others wait for it, and only the end of the
// job can release them. So on several ranks such pivots are made tiny instead, and are found afterwards.
import { ResolventError, type Mat } from '@resolvent/core';

/** Far above rounding, and far below anything that a preconditioner feels. */
const NUDGE = 2 ** -36;

/** Collective. A copy of A, whose diagonal is off by about that part. */
export function nudged(A: Mat): Mat {
  using diagonal = A.getDiagonal();
  using factors = A.createVec().fillRandom(1, { min: 1 + NUDGE, max: 1 + 2 * NUDGE });
  return A.clone().setDiagonal(diagonal.pointwiseMult(diagonal, factors));
}

/** Collective. Such a pivot shows in how much the preconditioner magnifies a random vector. */
export function assertPivots(A: Mat, apply: (x: Float64Array, y: Float64Array) => void): void {
  using x = A.getDiagonal();
  using y = A.createVec().fillRandom(2, { min: -1, max: 1 });
  apply(x.pointwiseMult(x, y).array, y.array);
  if (y.norm('infinity') * NUDGE < 2 ** -8) return;
  throw new ResolventError('PC_FAILED', "Euclid's factors have a zero diagonal entry, or nearly so.");
}
