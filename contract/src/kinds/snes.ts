import type { DMOf, NonlinearProblem, SNES, SNESProgress, SNESType, Vec } from '@resolvent/core';
import { dot, entriesOf, filled, plus, range, wave } from '../dense.js';
import { Breach, type KindContract } from '../promise.js';
import type { Trial } from '../trial.js';

const ACCURACY = 1e-4;

/**
 * F(x)_i = x_i - (x_{i-2} + x_{i+2}) / 7 + c x_i^3 - b_i. It is a gradient, and its Jacobian is near the identity, so
 * every method converges.
 */
class Equations {
  readonly b: Vec;
  readonly root: number[];
  /** The evaluations that are left before the residual has a NaN. */
  soundFor = Infinity;
  readonly #cubic: number;

  constructor(private readonly trial: Trial) {
    this.#cubic = trial.traits.linear ? 0 : 0.03;
    this.root = wave(trial.size);
    this.b = filled(trial.grid().createGlobalVec(), this.left(this.root));
  }

  /** F(x) + b, at the entries of x from `first` up to `end`. */
  left(x: ArrayLike<number>, first = 0, end = x.length): number[] {
    return range(end - first, first).map(
      (i) => x[i] - ((x[i - 2] ?? 0) + (x[i + 2] ?? 0)) / 7 + this.#cubic * x[i] ** 3,
    );
  }

  guess(entries = wave(this.trial.size, 1)): Vec {
    return filled(this.b.duplicate(), entries);
  }

  /** On one rank it has no DM, unless the type asks for one. */
  problem(): NonlinearProblem<DMOf<'da'>> {
    const { trial } = this;
    return {
      ...(trial.traits.grid || trial.comm.size > 1 ? { dm: trial.grid() } : { matrix: trial.matrix }),
      auxiliary: [this.b],
      residual: (x, f, { dm, auxiliary: [b] }) => {
        const first = dm ? 2 * (dm.owned.i0 - dm.ghosted.i0) : 0;
        f.set(this.left(x, first, first + f.length).map((value, k) => value - b[first + k]));
        if (this.soundFor-- <= 0) f.fill(NaN, 0, 1);
      },
    };
  }
}

/** A method that ignores `run.iterate` might never return. */
function guard({ snes, iteration }: SNESProgress): void {
  if (iteration > snes.settings.maxIt) throw new Breach('It went on iterating past maxIt.');
}

function solverOf(trial: Trial, equations: Equations, more?: object): SNES {
  return trial.context.createSNES<string, DMOf<'da'>>({
    ...equations.problem(),
    rtol: 1e-6,
    stol: 0,
    maxIt: 200,
    errorIfNotConverged: false,
    monitors: [guard],
    ...trial.settings(),
    ...more,
  });
}

function expectSolves(
  trial: Trial,
  snes: SNES,
  equations: Equations,
  root = equations.root,
  rhs?: Vec,
): number[] {
  const x = equations.guess();
  const { converged, message, history } = snes.solve(x, { rhs });
  trial.expect(converged, message);
  trial.expectClose(x, root, 'It reported convergence, but x is not the root', ACCURACY);
  return [...history, ...entriesOf(x)];
}

export const snesContract: KindContract = {
  specimen(trial, more) {
    const equations = new Equations(trial);
    const snes = solverOf(trial, equations, more);
    const lent = [equations.b, snes.dm ?? trial.matrix];
    return { object: snes, lent, use: () => expectSolves(trial, snes, equations) };
  },
  promises: [
    {
      name: 'solves',
      title: 'finds a root, with a right-hand side too',
      advice:
        'Read the residual from run.current.f, which has the right-hand side taken off, and leave the root in run.current.x.',
      check(trial) {
        const equations = new Equations(trial);
        const snes = solverOf(trial, equations);
        expectSolves(trial, snes, equations);
        const root = wave(trial.size, 2);
        const entries = plus(equations.left(root), -1, equations.left(equations.root));
        const rhs = equations.guess(entries);
        trial.during('With a right-hand side', () => expectSolves(trial, snes, equations, root, rhs));
        trial.expectClose(rhs, entries, 'It changed the right-hand side', 0);
      },
    },
    {
      name: 'limit',
      title: 'stops at the iteration limit, with the norm of the x that it leaves',
      advice:
        'Iterate by run.iterate. After changing the x of a point, call its moved(), or its residual stays that of the old x.',
      on: 'one rank',
      applies: ({ linear }) => !linear,
      check(trial) {
        const equations = new Equations(trial);
        const x = equations.guess();
        const { reason, iterations, residualNorm } = solverOf(trial, equations, { maxIt: 1, rtol: 0 }).solve(
          x,
        );
        const wanted = residualNorm === undefined ? 'CONVERGED_ITS' : 'DIVERGED_MAX_IT';
        trial.expect(
          reason === wanted && iterations === 1,
          `With maxIt 1, it gave ${reason} after ${iterations} iterations.`,
        );
        if (residualNorm === undefined) return;
        const f = plus(equations.left(entriesOf(x)), -1, entriesOf(equations.b));
        const norm = Math.sqrt(dot(f, f));
        trial.expect(
          Math.abs(residualNorm - norm) <= 1e-6 * (1 + norm),
          `It reported the norm ${residualNorm}, but that of F(x) is ${norm}.`,
        );
      },
    },
    {
      name: 'awkward',
      title: 'stays at a root, even if it must take a step from there',
      advice:
        'An inner solver is often handed its own solution, and tests no norm. So a step must cope with a residual of zero.',
      on: 'one rank',
      check(trial) {
        for (const more of [{ atol: 1e-10 }, { convergenceTest: 'skip', maxIt: 2 }]) {
          const equations = new Equations(trial);
          const x = equations.guess(equations.root);
          const { converged, message } = solverOf(trial, equations, more).solve(x);
          trial.expect(converged, `From the root, with ${JSON.stringify(more)}: ${message}`);
          trial.expectClose(x, equations.root, 'It left the root');
        }
      },
    },
    {
      name: 'failure',
      title: 'reports NaN as a failure, and is none the worse for it',
      advice:
        'Let a SolveFailure pass: the solver makes it the reason. ' +
        'Begin each solve with an empty history, and write each work vector before you read it.',
      check(trial) {
        const equations = new Equations(trial);
        const snes = solverOf(trial, equations);
        expectSolves(trial, snes, equations);
        for (const count of [0, 1]) {
          equations.soundFor = count;
          const { converged, reason } = snes.solve(equations.guess());
          trial.expect(!converged, `With NaN in the residual, it reported ${reason}.`);
        }
        equations.soundFor = Infinity;
        trial.during('After a failed solve', () => expectSolves(trial, snes, equations));
      },
    },
    {
      name: 're-set-up',
      title: 'follows a change of the equations',
      advice:
        'A time stepper changes the equations between solves. ' +
        'Keep nothing that was computed from them beyond a solve, unless a lag asks for it.',
      on: 'one rank',
      check(trial) {
        const equations = new Equations(trial);
        const snes = solverOf(trial, equations);
        expectSolves(trial, snes, equations);
        const root = wave(trial.size, 4);
        filled(equations.b, equations.left(root));
        trial.during('After the equations changed', () => expectSolves(trial, snes, equations, root));
      },
    },
    {
      name: 'nested',
      title: 'serves as the nonlinear preconditioner of another solver',
      advice:
        'An inner solver takes one iteration from a point that the outer one lends it, ' +
        'and must leave that point, with its residual, better than it was.',
      check(trial) {
        const equations = new Equations(trial);
        const outer = {
          type: 'ngmres',
          rtol: 1e-6,
          stol: 0,
          maxIt: 200,
          errorIfNotConverged: false,
          npc: trial.settings(),
        };
        expectSolves(
          trial,
          trial.context.createSNES<string, DMOf<'da'>>({ ...equations.problem(), ...outer }),
          equations,
        );
      },
    },
    {
      name: 'bounds',
      title: 'keeps to bounds, if it says that it does',
      advice:
        'A type that says "bounded" must supply project, and reformulate so that the residual is zero where a bound holds x back.',
      check(trial) {
        if (!(trial.type as SNESType).bounded) return;
        const equations = new Equations(trial);
        const x = equations.guess();
        const { converged, message } = solverOf(trial, equations, { upper: 1.2 }).solve(x);
        trial.expect(converged, message);
        const entries = entriesOf(x);
        const f = plus(equations.left(entries), -1, entriesOf(equations.b));
        const k = entries.findIndex((value, i) => !(Math.abs(Math.max(f[i], value - 1.2)) < ACCURACY));
        trial.expect(
          k < 0,
          `With an upper bound of 1.2, entry ${k} is ${entries[k]}, and its residual ${f[k]}.`,
        );
      },
    },
  ],
};
