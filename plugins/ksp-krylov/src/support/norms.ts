import type { KSPRun, ResidualSums, Vec } from '@resolvent/core';

export const ANY_NORM_ON_THE_LEFT = { left: ['preconditioned', 'unpreconditioned', 'natural'] } as const;

/** For a method that works on the preconditioned system, and so sees B r on the left and r on the right. */
export const EITHER_SIDE = { left: ['preconditioned'], right: ['unpreconditioned'] } as const;

export const RIGHT_SIDE = { right: ['unpreconditioned'] } as const;

/** The norm of v, from v . v unless that has overflowed or underflowed. */
export function normFrom(squares: number, v: Vec): number {
  return squares > 1e-270 && squares < Infinity ? Math.sqrt(squares) : v.norm();
}

/** The two vectors whose inner product is the square of the tested norm, where z = B r. */
export function testedPair({ normType }: KSPRun, r: Vec, z: Vec): [Vec, Vec] {
  return normType === 'unpreconditioned' ? [r, r] : normType === 'natural' ? [r, z] : [z, z];
}

/** The tested norm, from the inner product of the tested pair. */
export function testedNorm({ normType }: KSPRun, product: number, r: Vec, z: Vec): number {
  if (normType === 'none') return 0;
  if (normType === 'natural') return Math.sqrt(Math.abs(product));
  return normFrom(product, normType === 'unpreconditioned' ? r : z);
}

export function testedNormOfSums(run: KSPRun, { rr, rz, zz }: ResidualSums, r: Vec, z: Vec): number {
  return testedNorm(
    run,
    run.normType === 'unpreconditioned' ? rr : run.normType === 'natural' ? rz : zz,
    r,
    z,
  );
}

/** Whether a number can be divided by. */
export const isDivisor = (value: number): boolean => value !== 0 && Number.isFinite(value);

/** The norm of a short list of numbers, of any length. */
export function length(values: ArrayLike<number>): number {
  let squares = 0;
  for (let k = 0; k < values.length; k++) squares += values[k] * values[k];
  if (squares > 1e-270 && squares < Infinity) return Math.sqrt(squares);
  return Array.from(values).reduce((norm, value) => Math.hypot(norm, value), 0);
}
