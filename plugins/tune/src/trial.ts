import {
  messageOf,
  type KSP,
  type KSPSettings,
  type KSPStoppingRule,
  type Mat,
  type Vec,
} from '@resolvent/core';
import { prefixed } from './candidates.js';

const PREFIX = 'trial_';
/** A trial may be judged by its rate after this share of its time, and is dropped if it would need this many times more. */
const HOPELESS = { after: 0.25, factor: 4 };

/**
 * - `solved`: the true residual met the tolerance.
 * - `dropped`: it was stopped, as too slow.
 * - `failed`: it diverged, threw, or left too large a true residual.
 * - `skipped`: it did not run.
 */
export type TrialOutcome = 'solved' | 'dropped' | 'failed' | 'skipped';

/** How one solver fared. */
export interface Trial {
  readonly options: string;
  readonly outcome: TrialOutcome;
  /** Why it did not solve. */
  readonly remark?: string;
  /** Of the set-up and the solve together. */
  readonly seconds?: number;
  readonly setUpSeconds?: number;
  readonly iterations?: number;
  /** |b - A x| / |b| */
  readonly residual?: number;
}

/** Collective. The options are in force under a prefix of their own, so that none of the user's reaches the solver. */
export function withSolver<Value>(
  A: Mat,
  options: string,
  settings: KSPSettings,
  work: (ksp: KSP) => Value,
): Value {
  const { context } = A;
  const given = prefixed(PREFIX, options);
  context.options.insert(given);
  try {
    using ksp = context.createKSP<string>({
      operator: A,
      prefix: PREFIX,
      errorIfNotConverged: false,
      ...settings,
    });
    return work(ksp);
  } finally {
    for (const word of given.split(' ')) if (word.startsWith(`-${PREFIX}`)) context.options.delete(word);
  }
}

export const withoutPrefix = (message: string): string =>
  message.replaceAll(` (${PREFIX})`, '').replaceAll(`-${PREFIX}`, '-');

/** Stops a solve whose time is up, or whose rate so far shows that it will be. */
function deadline(rtol: number, allowance: number, elapsed: () => number): KSPStoppingRule {
  let [first, least, began] = [NaN, Infinity, 0];
  return ({ iteration, residualNorm }, standard) => {
    if (standard) return standard;
    const seconds = elapsed();
    if (iteration === 0) [first, began] = [residualNorm, seconds];
    least = Math.min(least, residualNorm);
    const done = Math.log(least / first) / Math.log(rtol);
    const [spent, left] = [seconds - began, allowance - began];
    const isHopeless =
      iteration > 0 && spent > HOPELESS.after * left && spent > HOPELESS.factor * left * done;
    return seconds > allowance || isHopeless ? 'DIVERGED_USER' : undefined;
  };
}

/** Collective. One solve from scratch, within about `allowance` seconds. */
export function runTrial(A: Mat, b: Vec, options: string, rtol: number, allowance: number): Trial {
  const { context, comm } = A;
  using x = A.createVec('columns');
  using r = b.duplicate();
  comm.barrier();
  const began = context.log.clock();
  const elapsed = (): number => comm.max(context.log.clock() - began);
  try {
    return withSolver(
      A,
      options,
      { rtol, stoppingRule: deadline(rtol, allowance, elapsed) },
      (ksp): Trial => {
        ksp.setUp();
        const setUpSeconds = elapsed();
        const { converged, reason, iterations } = ksp.solve(b, x);
        const seconds = elapsed();
        A.residual(b, x, r);
        const figures = { options, seconds, setUpSeconds, iterations, residual: r.norm() / b.norm() };
        if (reason === 'DIVERGED_USER') return { ...figures, outcome: 'dropped', remark: 'too slow' };
        if (converged && figures.residual <= rtol) return { ...figures, outcome: 'solved' };
        return {
          ...figures,
          outcome: 'failed',
          remark: converged ? 'the true residual is too large' : reason,
        };
      },
    );
  } catch (error) {
    return { options, outcome: 'failed', remark: withoutPrefix(messageOf(error)) };
  }
}
