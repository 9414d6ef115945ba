import { codeOf, ResolventError } from '@resolvent/registry';
import type { PC } from '../pc/pc.js';
import type { Vec } from '../vec/vec.js';
import { unfused, type LinearSystem } from './system.js';

const alreadyDone = (): void => undefined;

/**
 * Collective. Sets each x to B b in one pass, if the preconditioner gains by that. It returns a system whose B leaves
 * x as it finds it, so that each solve still has its monitors, checks and result. Any failure is left for those to meet.
 */
export function applyTogether(pc: PC, bs: readonly Vec[], xs: readonly Vec[]): LinearSystem | undefined {
  const { operator: A } = pc;
  if (bs.length < 2 || A.nullSpace || A.transposeNullSpace || xs.some((x) => bs.includes(x)))
    return undefined;
  try {
    if (!pc.has('applyMany')) return undefined;
  } catch (error) {
    if (codeOf(error) === 'PC_FAILED') return undefined;
    throw error;
  }
  pc.takeFailure();
  pc.applyMany(bs, xs);
  if (pc.comm.any(pc.takeFailure() !== undefined)) return undefined;
  const B = unfused({
    apply: alreadyDone,
    applyTranspose: alreadyDone,
    applySymmetricLeft: alreadyDone,
    applySymmetricRight: alreadyDone,
  });
  return { A, B };
}

/** Each right-hand side must have a solution of its own. */
export function assertSeparate(bs: readonly Vec[], xs: readonly Vec[]): void {
  if (!Array.isArray(bs) || !Array.isArray(xs) || bs.length !== xs.length)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'solveMany takes two arrays of vectors, of the same length.',
    );
  if (new Set(xs).size < xs.length || xs.some((x, k) => bs.includes(x, k + 1)))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A solution would overwrite another, or a later right-hand side.',
    );
}
