import type { KSP, KSPProgress, KSPResult, KSPType } from '@resolvent/core';
import { chain, entriesOf, insert, plus, range, times, transposed, wave, type Dense } from '../dense.js';
import { Breach, type KindContract } from '../promise.js';
import type { Trial } from '../trial.js';

const RTOL = 1e-7;
/** The slack is for the preconditioned norms, and for methods that test only a bound. */
const ACCURACY = 100 * RTOL;

const typeOf = (trial: Trial): KSPType => trial.type as KSPType;

/** A method that ignores `run.step` would never return. */
function guard({ ksp, iteration }: KSPProgress): void {
  if (iteration > ksp.settings.maxIt + 10)
    throw new Breach('It went on iterating after run.step gave a reason to stop.');
}

function solverOf(trial: Trial, more?: object): KSP {
  return trial.context.createKSP<string>({
    operator: trial.operator(),
    // A method that takes no guess applies the preconditioner once, so that must be exact.
    pc: { type: typeOf(trial).ignoresGuess ? 'redundant' : 'jacobi' },
    rtol: RTOL,
    maxIt: 200,
    errorIfNotConverged: false,
    // Core's own check of the outcome would cover for the method, which inner solvers cannot count on.
    confirmConvergence: false,
    monitors: [guard],
    ...trial.settings(),
    ...more,
  });
}

/** Solves a system whose solution is known, and returns the norms on the way, and x. */
function expectSolves(trial: Trial, ksp: KSP, A: Dense = trial.entries, x = trial.dirty()): number[] {
  const solution = wave(trial.size);
  const rhs = times(A, solution);
  const b = trial.vec(rhs);
  const { converged, message, history } = ksp.solve(b, x);
  trial.expect(converged, message);
  trial.expectClose(x, solution, `It reported convergence, but x is not the solution`, ACCURACY);
  trial.expectClose(b, rhs, 'It changed the right-hand side', 0);
  return [...history, ...entriesOf(x)];
}

/** On a system that it may not be made for. */
function expectHonest(trial: Trial, result: KSPResult, x: number[], A: Dense, b: number[]): void {
  if (!result.converged || /CG_|STEP_LENGTH/.test(result.reason)) return;
  // Short recurrences drift on such a system, so their estimate may run ahead of the residual.
  trial.expectClose(times(A, x), b, `It reported ${result.reason}, but A x is not b`, 0.02);
}

export const kspContract: KindContract = {
  specimen(trial, more) {
    const ksp = solverOf(trial, more);
    return { object: ksp, lent: [ksp.operator], use: () => expectSolves(trial, ksp) };
  },
  promises: [
    {
      name: 'solves',
      title: 'solves a definite system, on each side and with each norm that it declares',
      advice:
        'Report to run.start and run.step the norm that run.normType names, for the x that you leave. ' +
        'List in "norms" only what the method can do.',
      check(trial) {
        const pairs = Object.entries(typeOf(trial).norms ?? {}).flatMap(([side, norms]) =>
          norms.map((norm) => [side, norm]),
        );
        trial.expect(pairs.length > 0, 'It declares no "norms", such as { left: [\'unpreconditioned\'] }.');
        for (const [pcSide, normType] of pairs) {
          const more = { pcSide, normType, ...(normType === 'none' && { maxIt: 6 }) };
          trial.during(`On the ${pcSide} side, with the norm ${normType}`, () => {
            if (normType !== 'none') return void trial.specimen(more).use();
            const [solution, x] = [wave(trial.size), trial.dirty()];
            solverOf(trial, more).solve(trial.vec(times(trial.entries, solution)), x);
            trial.expectClose(x, solution, 'Six iterations came nowhere near the solution', 0.5);
          });
        }
      },
    },
    {
      name: 'guess',
      title: 'starts from a guess',
      advice:
        'Take the first residual from run.residual, which knows whether x is zero, and add to x. A method that cannot says ignoresGuess.',
      on: 'one rank',
      check(trial) {
        if (typeOf(trial).ignoresGuess) return;
        const ksp = solverOf(trial, { initialGuessNonzero: true });
        expectSolves(trial, ksp, trial.entries, trial.vec(wave(trial.size, 3)));
        const solution = wave(trial.size);
        const { iterations } = ksp.solve(trial.vec(times(trial.entries, solution)), trial.vec(solution));
        trial.expect(iterations === 0, `From the solution itself, it took ${iterations} iterations.`);
      },
    },
    {
      name: 'limit',
      title: 'stops at the iteration limit, and shows monitors each iteration',
      advice:
        'Call run.step once in every iteration, and return the first reason that it gives. ' +
        'If x is not up to date, pass it the function that builds x.',
      on: 'one rank',
      check(trial) {
        if (typeOf(trial).ignoresGuess) return;
        const seen: number[] = [];
        let last: number[] = [];
        const watch = ({ iteration, solution }: KSPProgress): void => {
          seen.push(iteration);
          last = entriesOf(solution());
        };
        const [b, x] = [trial.vec(wave(trial.size)), trial.dirty()];
        const { reason, iterations } = solverOf(trial, {
          maxIt: 2,
          rtol: 1e-14,
          monitors: [guard, watch],
        }).solve(b, x);
        trial.expect(
          reason === 'DIVERGED_ITS' && iterations === 2,
          `With maxIt 2, it gave ${reason} after ${iterations} iterations.`,
        );
        trial.expectClose(seen, [0, 1, 2], 'Monitors did not see the iterations 0, 1 and 2');
        trial.expectClose(last, entriesOf(x), 'The last x that monitors saw is not the one that it left');
      },
    },
    {
      name: 'awkward',
      title: 'solves b = 0, and the identity, with no 0/0',
      advice:
        'Test the first norm by run.start before any division, ' +
        'and each later one by run.step before the next: a residual may vanish at once.',
      on: 'one rank',
      check(trial) {
        const [zeros, x] = [range(trial.size).fill(0), trial.dirty()];
        const { converged, message } = solverOf(trial).solve(trial.vec(zeros), x);
        trial.expect(converged, `With b = 0: ${message}`);
        trial.expectClose(x, zeros, 'With b = 0, x is not 0');
        const entries = zeros.map((_, i) => zeros.with(i, 1));
        trial.during('On the identity', () => trial.with({ entries }).specimen().use());
      },
    },
    {
      name: 'failure',
      title: 'reports NaN as a failure, and is none the worse for it',
      advice:
        'Pass every norm to run.step, which knows NaN. ' +
        'Work vectors hold what the last solve left, so write each before you read it: 0 times NaN is NaN.',
      check(trial) {
        const ksp = solverOf(trial);
        const wanted = expectSolves(trial, ksp);
        const { converged, reason } = ksp.solve(trial.vec(wave(trial.size).with(0, NaN)), trial.dirty());
        trial.expect(!converged || ksp.normType === 'none', `With NaN in b, it reported ${reason}.`);
        // This one fails later, when all the work vectors are in use.
        const spoil = ({ iteration }: KSPProgress): void =>
          void (iteration === 1 && ksp.operator.has('scale') && ksp.operator.scale(NaN));
        ksp.configure({ monitors: [guard, spoil] }).solve(trial.vec(wave(trial.size)), trial.dirty());
        ksp.configure({ monitors: [guard] }).setOperator(trial.with({}).operator());
        trial.during('After a failed solve', () =>
          trial.expectClose(expectSolves(trial, ksp), wanted, 'The result changed', 1e-6),
        );
      },
    },
    {
      name: 're-set-up',
      title: 'follows a change of values, of operator and of size',
      advice:
        'Read the matrix from run.A, and take vectors from run.vectors. ' +
        'Anything derived from the matrix belongs in setUp, which is called again after each change.',
      on: 'one rank',
      check(trial) {
        const ksp = solverOf(trial);
        expectSolves(trial, ksp);
        const entries = chain(trial.points, { seed: 1 }).map((row) => plus(row, 4, row));
        if (!trial.traits.operator) {
          insert(trial.matrix, entries).assemble();
          trial.during('After the values changed', () => expectSolves(trial, ksp, entries));
        }
        for (const next of [
          trial.with({ entries: chain(trial.points, { reach: 2 }) }),
          trial.with({ points: 5 }),
        ])
          trial.during('After setOperator', () => expectSolves(next, ksp.setOperator(next.operator())));
      },
    },
    {
      name: 'unsymmetric',
      title: 'solves an unsymmetric system and its transpose, or says that it has not',
      advice:
        'Use run.A and run.B, which stand for the transposes in a transposed solve, and not ksp.operator.',
      on: 'one rank',
      check(usual) {
        const trial = usual.with({ entries: chain(usual.points, { symmetric: false }) });
        const [rhs, x] = [wave(trial.size), trial.dirty()];
        for (const solve of ['solve', 'solveTranspose'] as const) {
          const A = solve === 'solve' ? trial.entries : transposed(trial.entries);
          trial.unlessRefused(() => {
            const result = solverOf(trial, { maxIt: 60 })[solve](trial.vec(rhs), x);
            trial.during(`In ${solve}`, () => expectHonest(trial, result, entriesOf(x), A, rhs));
          });
        }
      },
    },
  ],
};
