import { defineSNES, SolveFailure, type NoOptions, type SNESType } from '@resolvent/core';

/** Newton's method, made globally convergent by a line search (Dennis and Schnabel, 1983). */
export const newtonls = defineSNES({
  name: 'newtonls',
  summary: "Newton's method with a line search",
  defaults: { lineSearch: { type: 'bt' } },
  npcSides: ['right', 'left'],
  create: () => ({
    solve: (run) =>
      run.iterate(() => {
        run.precondition();
        const { operator } = run.linearize();
        return run.search(run.solveLinear(run.current.f, run.vector()), operator);
      }),
  }),
});

const oneStep = (name: string, summary: string, transpose: boolean): SNESType<NoOptions> =>
  defineSNES({
    name,
    summary,
    defaults: { maxIt: 1, convergenceTest: 'skip' },
    create: () => ({
      solve: (run) =>
        run.iterate(() => {
          // A higher maxIt, which may be meant for another type, must not turn it into Newton's method.
          if (run.iteration > 0) throw new SolveFailure('CONVERGED_ITS');
          const { current } = run;
          run.linearize();
          current.moveTo(current.x, 1, run.solveLinear(current.f, run.vector(), { transpose }));
        }),
    }),
  });

export const ksponly = oneStep('ksponly', 'One full Newton step, which solves a linear problem', false);

export const ksptransposeonly = oneStep(
  'ksptransposeonly',
  'One full step with the transposed Jacobian',
  true,
);
