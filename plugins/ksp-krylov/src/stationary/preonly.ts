import { defineKSP, type KSPReason, type KSPRun } from '@resolvent/core';

/** x = B b. No tolerance is tested, so the reason is always that its one iteration was taken. */
function solve(run: KSPRun): KSPReason {
  const { A, B, b, x, isWatched } = run;
  if (isWatched) run.show(b.norm(), (into) => into.fill(0));
  B.apply(b, x);
  run.iteration++;
  if (isWatched) {
    const r = run.vector(b);
    A.residual(b, x, r);
    run.show(r.norm());
  }
  return 'CONVERGED_ITS';
}

export const preonly = defineKSP({
  name: 'preonly',
  aliases: ['none'],
  summary: 'One application of the preconditioner: a direct solve, if that is a factorisation',
  norms: { left: ['none'], right: ['none'] },
  ignoresGuess: true,
  appliesOnce: true,
  create: () => ({ solve }),
});
