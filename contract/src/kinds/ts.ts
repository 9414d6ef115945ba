import { defineController, definePlugin, type TS, type Vec } from '@resolvent/core';
import { dot, entriesOf, plus, wave } from '../dense.js';
import type { KindContract, TypePromise } from '../promise.js';
import type { Trial } from '../trial.js';
import { Motion } from './motion.js';

const END = 0.5;
const STEP = END / 8;
/** Forward Euler reaches it with that step. */
const ACCURACY = 0.1;

/** Fixed steps, of which each is attempted twice. */
const retrying = defineController({
  name: 'contract_retry',
  create: (run) => ({ judge: (rejections) => ({ accept: rejections > 0, dt: Math.abs(run.dt) }) }),
});

export const controllers = definePlugin({ name: '@resolvent/contract', types: [retrying] });

function stepperOf(trial: Trial, motion: Motion, more?: object, form?: 'split'): TS {
  return trial.context.createTS<string>({
    ...motion.problem(form),
    comm: trial.comm,
    matrix: trial.matrix.duplicate(),
    dt: STEP,
    ...(trial.traits.steady ? { dt: 1, maxSteps: 40 } : { maxTime: END }),
    adapt: { type: 'none' },
    // The points are not coupled, so the default preconditioner is exact.
    snes: { rtol: 1e-11, atol: 1e-13, stol: 1e-13, ksp: { type: 'preonly' } },
    errorIfStepFails: false,
    ...trial.settings(),
    ...more,
  });
}

/** Runs to the end, and returns the state there. */
function expectFollows(trial: Trial, ts: TS, motion: Motion, accuracy = ACCURACY): number[] {
  const [u, initial] = motion.start(ts.settings.initTime);
  const { converged, message, time } = ts.solve(u, initial);
  trial.expect(converged, message);
  trial.expectClose(u, motion.exact(time), `At time ${time}, the state is not the solution`, accuracy);
  return entriesOf(u);
}

function endOf(trial: Trial, more?: object, form?: 'split'): number[] {
  const motion = new Motion(trial);
  return expectFollows(trial, stepperOf(trial, motion, more, form), motion);
}

/** A run that has taken three steps. */
function underWay(trial: Trial, more?: object): { ts: TS; u: Vec; motion: Motion } {
  const motion = new Motion(trial);
  const [u, initial] = motion.start();
  const ts = stepperOf(trial, motion, more).start(u, initial);
  for (let step = 0; step < 3; step++) ts.step();
  return { ts, u, motion };
}

function choosesItsSteps(trial: Trial): boolean {
  const { method } = underWay(trial).ts.run;
  return Boolean(method.lead ?? method.chooseStep);
}

function expectOrder(trial: Trial): void {
  const { order = 1 } = trial.traits;
  const exact = new Motion(trial).exact(END);
  const [coarse, fine] = [STEP, STEP / 2].map((dt) =>
    Math.max(...plus(endOf(trial, { dt }), -1, exact).map(Math.abs)),
  );
  const found = Math.log2(coarse / fine);
  trial.expect(
    found > order - 0.4 || fine < 1e-10 || choosesItsSteps(trial),
    `Halving the step took the error from ${coarse} to ${fine}, which is order ${found.toFixed(2)}, not ${order}.`,
  );
}

const inTime = { applies: ({ steady }) => !steady, on: 'one rank' } satisfies Partial<TypePromise>;

export const tsContract: KindContract = {
  specimen(trial, more) {
    const motion = new Motion(trial);
    const ts = stepperOf(trial, motion, more);
    return { object: ts, lent: [], use: () => expectFollows(trial, ts, motion) };
  },
  promises: [
    {
      name: 'order',
      title: 'converges at its order',
      advice:
        'step goes from run.start at run.t, by run.h, into run.end. Give each stage its own time: the equations depend on it.',
      ...inTime,
      check: expectOrder,
    },
    {
      name: 'forms',
      title: "follows F(t, u, u') = G, and goes back in time, or refuses to",
      advice:
        "run.rhs gives G alone. Take u' from run.rate, which knows of F and of a mass matrix, " +
        'or solve by run.solveStage. run.h may be negative.',
      ...inTime,
      check(trial) {
        trial.unlessRefused(() => trial.during("With F = 2 u' - ...", () => endOf(trial, {}, 'split')));
        trial.unlessRefused(() =>
          trial.during('Back in time', () => endOf(trial, { initTime: END, maxTime: 0, dt: -STEP })),
        );
      },
    },
    {
      name: 'attempts',
      title: 'can attempt a step again',
      advice:
        'A controller or an event may reject an attempt. So step changes neither run.start nor the memory: that is for accept to do.',
      ...inTime,
      check(trial) {
        if (choosesItsSteps(trial)) return;
        trial.expectClose(
          endOf(trial, { adapt: { type: retrying.name } }),
          endOf(trial),
          'With each step attempted twice, the result changed',
        );
      },
    },
    {
      name: 'memory',
      title: 'goes on from a snapshot as if it had not stopped',
      advice: 'List all that is carried from step to step in "memory", which snapshots and checkpoints copy.',
      check(trial) {
        const { ts, u, motion } = underWay(trial);
        if (ts.run.method.hasHiddenMemory) return;
        const [other, initial] = motion.start();
        stepperOf(trial, motion).start(other, initial).restore(ts.save()).resume();
        ts.resume();
        trial.expectClose(other, entriesOf(u), 'A new run that was restored ended elsewhere');
      },
    },
    {
      name: 'restart',
      title: 'forgets its history when the state jumps',
      advice:
        'restart is called after an event, or a change of the state. It must void all that the method has kept from earlier steps.',
      ...inTime,
      check(trial) {
        const { ts, u, motion } = underWay(trial);
        const { time: initTime, dt, velocity } = ts.run;
        const other = u.scale(0.5).clone();
        stepperOf(trial, motion, { initTime, dt }).solve(other, { velocity: velocity?.clone() });
        ts.restart();
        ts.resume();
        trial.expectClose(
          u,
          entriesOf(other),
          'After a restart, it ended elsewhere than a new run from there',
        );
      },
    },
    {
      name: 'interpolation',
      title: 'gives the solution within a step',
      advice:
        'interpolate(x, into) is the state at run.t + x run.h, before and after accept. ' +
        'run.start and run.end trade places, so read them anew.',
      ...inTime,
      check(trial) {
        const { ts, u, motion } = underWay(trial);
        const { t, h, start } = ts.run;
        trial.expectClose(
          ts.interpolate(t + 1e-9 * h, trial.dirty()),
          entriesOf(start),
          'At the start of the step',
          1e-3,
        );
        trial.expectClose(
          ts.interpolate(t + (1 - 1e-9) * h, trial.dirty()),
          entriesOf(u),
          'At the end of the step',
          1e-3,
        );
        trial.expectClose(
          ts.interpolate(t + 0.3 * h, trial.dirty()),
          motion.exact(t + 0.3 * h),
          'Within the step',
          ACCURACY / 4,
        );
      },
    },
    {
      name: 'control',
      title: 'meets a tolerance, if it estimates its error',
      advice:
        'embedded writes a solution of another order, not the difference, and "order" says how that difference shrinks with h.',
      applies: inTime.applies,
      check(trial) {
        const motion = new Motion(trial);
        const ts = stepperOf(trial, motion, {
          adapt: { type: 'basic' },
          dt: STEP / 4,
          atol: 1e-4,
          rtol: 1e-4,
          maxSteps: 500,
          maxReject: 50,
        });
        if (!trial.unlessRefused(() => expectFollows(trial, ts, motion, ACCURACY / 5))) return;
        trial.expect(ts.run.time === END, `500 steps took it only to time ${ts.run.time}.`);
      },
    },
    {
      name: 'failure',
      title: 'reports NaN as a failure, keeps the last good state, and is none the worse for it',
      advice:
        'Write the attempt into run.end alone, and let a StepFailure pass: core shortens the step, or makes it the reason.',
      check(trial) {
        const motion = new Motion(trial);
        const [ts, [u, initial]] = [stepperOf(trial, motion), motion.start()];
        motion.failsFrom = END / 2;
        const { converged, reason } = ts.solve(u, initial);
        trial.expect(!converged, `With NaN in the equations, it reported ${reason}.`);
        trial.expect(u.array.every(Number.isFinite), 'It left NaN in the state.');
        motion.failsFrom = Infinity;
        trial.during('After a failed run', () => expectFollows(trial, ts, motion));
      },
    },
    {
      name: 'adjoint',
      title: 'has the true adjoint, if it has one',
      advice: 'reverse calls the transpose of each operation that step calls, in the reverse order.',
      ...inTime,
      check(trial) {
        if (!underWay(trial).ts.run.method.reverse) return;
        const [weights, direction, small] = [wave(trial.size), wave(trial.size, 1), 1e-5];
        const runFrom = (shift: number, more?: object): [TS, number] => {
          const motion = new Motion(trial);
          const [ts, [u, initial]] = [stepperOf(trial, motion, more), motion.start()];
          ts.solve(u.axpy(shift, trial.vec(direction)), initial);
          return [ts, dot(weights, entriesOf(u))];
        };
        const [{ byState }] = runFrom(0, { saveTrajectory: true })[0].adjoint([
          { byState: trial.vec(weights) },
        ]).gradients;
        const difference = (runFrom(small)[1] - runFrom(-small)[1]) / (2 * small);
        trial.expectClose(
          [dot(entriesOf(byState), direction)],
          [difference],
          'The gradient differs from a finite difference',
          1e-5,
        );
      },
    },
  ],
};
