// How a preconditioner uses the solvers inside it. Each function returns why the use failed, if it did.
import type { KSP } from '../ksp/ksp.js';
import type { Vec } from '../vec/vec.js';
import type { PC } from './pc.js';

const [FROM_GUESS, FROM_ZERO] = [{ fromGuess: true }, { fromGuess: false }];

export function applyInner(pc: PC, b: Vec, x: Vec, transpose: boolean): string | undefined {
  if (transpose) pc.applyTranspose(b, x);
  else pc.apply(b, x);
  return pc.takeFailure();
}

/** Running out of iterations is no failure. */
export function solveInner(
  ksp: KSP,
  b: Vec,
  x: Vec,
  transpose: boolean,
  fromGuess: boolean,
): string | undefined {
  const start = fromGuess && ksp.takesGuess ? FROM_GUESS : FROM_ZERO;
  const result = transpose ? ksp.solveTranspose(b, x, start) : ksp.solve(b, x, start);
  return result.converged || result.reason === 'DIVERGED_ITS' ? undefined : result.message;
}
