import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  isRank,
  itWith,
  matFrom,
  openContext,
  runNode,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

const test = (title, body) => itWith('sundials', title, body);
const LOOSE = { atol: 1e-4, rtol: 1e-4 };
const PLAIN = { snes: { ksp: { pc: { type: 'none' } } } };
const TIGHT = { atol: 1e-10, rtol: 1e-10 };

/** An `rhs` from a function of the whole state, so that a small problem can be spread over the ranks. */
const whole =
  (rate) =>
  (t, _u, g, { u }) =>
    g.set(rate(t, entriesOf(u)).slice(u.ownership.start, u.ownership.end));

const decay = { rhs: (_t, u, g) => u.forEach((value, k) => (g[k] = -value)) };
const oscillator = { rhs: whole((_t, [x, v]) => [v, -x]) };

function run(context, values, settings) {
  const u = vecFrom(context, values);
  const ts = context.createTS({ type: 'sundials', ...settings });
  try {
    return { ...ts.solve(u), u: entriesOf(u) };
  } finally {
    ts.dispose();
  }
}

describeOnRanks(import.meta.url, 'TS sundials', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  test('heat on a grid decays as its mode does, and the PC saves iterations', () => {
    const n = 16;
    const rhs = (_t, u, g, { dm }) => {
      for (let k = 0, p = dm.ghosted.at(dm.owned.i0); k < g.length; k++, p++)
        g[k] = (u[p - 1] - 2 * u[p] + u[p + 1]) * dm.sizes[0] ** 2;
    };
    const mode = (k, t, i) =>
      Math.exp(-t * (2 * n * Math.sin((k * Math.PI) / n)) ** 2) * Math.cos((2 * k * Math.PI * i) / n);
    const exact = (t) => Array.from({ length: n }, (_, i) => mode(1, t, i) + mode(3, t, i) + mode(5, t, i));
    const [plain, preconditioned] = ['none', isRank ? 'bjacobi' : 'mg'].map((type) => {
      const dm = context.createDM({ type: 'da', sizes: [n], boundary: 'periodic' });
      const u = dm.createGlobalVec();
      u.array.set(exact(0).slice(u.ownership.start, u.ownership.end));
      const snes = { ksp: { pc: { type } } };
      const ts = context.createTS({ type: 'sundials', dm, rhs, maxTime: 0.02, dt: 1e-4, ...LOOSE, snes });
      const result = ts.solve(u);
      ts.dispose();
      expectClose(entriesOf(u), exact(0.02), 5e-3);
      return result;
    });
    expect(plain.jacobianEvaluations).to.equal(0);
    expect(preconditioned.jacobianEvaluations).to.be.within(1, preconditioned.steps / 2);
    if (!isRank) expect(preconditioned.linearIterations).to.be.below(plain.linearIterations);
  });

  test('a ball bounces at the times of its closed form, and an event can end the run', () => {
    const events = {
      directions: [-1, 1],
      terminal: [false, true],
      indicators(t, u, values, { u: { ownership } }) {
        if (ownership.start === 0 && u.length > 0) values.set([u[0], t - 4.5]);
      },
      handler(_t, u, [index], { u: { layout } }) {
        if (index === 0 && layout.owns(1)) u[1 - layout.start] *= -0.5;
      },
    };
    const rhs = whole((_t, [, v]) => [v, -1]);
    const result = run(context, [2, 0], { rhs, events, ...LOOSE, ...PLAIN, scheme: 'adams', maxTime: 9 });
    expect(result.reason).to.equal('CONVERGED_EVENT');
    expectClose(
      result.events.map(({ time }) => time),
      [2, 4, 4.5],
      1e-3,
    );
    expectClose(result.u, [0.125, 0], 2e-2);
  });

  test('an exception in a callback comes out unchanged, and the run can go on', () => {
    for (const failing of ['rhs', 'rhsJacobian']) {
      const thrown = { reason: 'not even an Error' };
      let isArmed = true;
      const callbacks = { ...decay, rhsJacobian: (_t, _u, J) => void J.assemble().shift(-1) };
      const callback = (t, ...rest) => {
        if (isArmed && t > 0.02) throw thrown;
        callbacks[failing](t, ...rest);
      };
      const u = vecFrom(context, [1, 2]);
      const ts = context.createTS({
        type: 'sundials',
        ...callbacks,
        [failing]: callback,
        ...LOOSE,
        maxTime: 1,
      });
      let caught;
      try {
        ts.solve(u);
      } catch (error) {
        caught = error;
      }
      expect(caught).to.equal(thrown);
      isArmed = false;
      ts.resume();
      expectClose(entriesOf(u), [Math.exp(-1), 2 * Math.exp(-1)], 2e-3);
      ts.dispose();
    }
  });

  test('a domain error on one rank shortens the step on all', () => {
    let refusals = 0;
    const rhs = (t, u, g, { domainError }) => {
      if (u.some((value) => value < 0)) domainError(`refusal ${++refusals}`);
      decay.rhs(t, u, g);
    };
    expectClose(
      run(context, [1], { rhs, dt: 1.5, maxTime: 1.5, ...LOOSE, ...PLAIN }).u,
      [Math.exp(-1.5)],
      5e-3,
    );
    expect(context.comm.sum(refusals)).to.be.above(0);
  });

  test('what it cannot do is refused by name', () => {
    for (const [settings, code, part] of [
      [{ mass: matFrom(context, secondDifference(2)) }, 'UNSUPPORTED', 'a mass matrix'],
      [
        {
          mass: matFrom(context, [
            [1, 0],
            [0, 0],
          ]),
        },
        'UNSUPPORTED',
        'a DAE',
      ],
      [{ checkpoint: 'never-written.npz' }, 'UNSUPPORTED', 'sundials has no checkpoints'],
      [{ adapt: { type: 'basic' } }, 'UNSUPPORTED', '-ts_adapt_type basic'],
      [{ adapt: { safety: 0.5 } }, 'UNSUPPORTED', '"safety"'],
      [{ type: 'rk', adapt: { type: 'cvode' } }, 'UNSUPPORTED', 'not rk'],
      [{ maxord: 6 }, 'INVALID_OPTION', 'bdf ends at order 5'],
      ...(context.comm.size > 1 ? [[{ useDense: true }, 'UNSUPPORTED', 'one rank']] : []),
    ])
      expectError(() => run(context, [1, 1], { ...decay, maxTime: 1, ...settings }), code, part);
    const ts = context.createTS({
      type: 'sundials',
      ...decay,
      ...LOOSE,
      maxSteps: 1,
      trajectory: { type: 'memory' },
    });
    ts.solve(vecFrom(context, [1]));
    expectError(() => ts.adjoint([{ terminal: () => 0 }]), 'UNSUPPORTED', 'sundials has no adjoint');
    expectError(() => ts.writeCheckpoint('never-written.npz'), 'UNSUPPORTED', 'sundials has no checkpoints');
    ts.dispose();
  });
});

describe('TS sundials on one rank', () => {
  if (isRank) return;
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  test('both schemes follow closed forms, forwards and backwards, to the very end', () =>
    checkProperty(
      fc.property(
        fc.constantFrom('bdf', 'adams'),
        fc.constantFrom(-1, 1),
        fc.integer({ min: 1, max: 30 }),
        fc.constantFrom(0, 1000),
        (scheme, sign, tenths, initTime) => {
          const maxTime = initTime + (sign * tenths) / 10;
          const { u, time } = run(context, [1, 0], {
            ...oscillator,
            scheme,
            atol: 1e-8,
            rtol: 1e-8,
            dt: sign / 10,
            initTime,
            maxTime,
          });
          expect(time).to.equal(maxTime);
          expectClose(u, [Math.cos(maxTime - initTime), -Math.sin(maxTime - initTime)], 2e-6);
        },
      ),
      8,
    ));

  test('outputs, integrals and each way of ending have the accuracy of the steps', () => {
    const integrals = { count: 1, integrands: (_t, u, values) => void (values[0] = u[0] ?? 0) };
    for (const exactFinalTime of ['matchstep', 'interpolate', 'stepover']) {
      const times = [];
      const monitors = [({ time }) => times.push(time)];
      const result = run(context, [1], {
        ...decay,
        ...TIGHT,
        maxTime: 1,
        exactFinalTime,
        outputTimes: [0.25, 0.7],
        integrals,
        monitors,
      });
      const { time, u, outputs, steps } = result;
      expect(time > 1).to.equal(exactFinalTime === 'stepover');
      expect(time).to.be.within(1, 1.2);
      expect(times).to.have.length(steps + 1);
      expectClose(
        [...u, ...outputs.flatMap((output) => entriesOf(output.u))],
        [time, 0.25, 0.7].map((t) => Math.exp(-t)),
        1e-8,
      );
      expectClose(result.integrals, [1 - Math.exp(-time)], 1e-8);
    }
  });

  test('it lands on the jumps of a problem, and never looks past them', () => {
    const rhs = (t, _u, g) => void g.fill(Number(t >= 5 && t <= 5.1));
    expectClose(run(context, [0], { rhs, stopTimes: [5, 5.1], maxTime: 10 }).u, [0.1], 1e-12);
  });

  test('it goes on from a changed state, new settings, a snapshot or a step of a given length', () => {
    const u = vecFrom(context, [1]);
    const ts = context.createTS({ type: 'sundials', ...decay, ...TIGHT, maxTime: 1 });
    ts.solve(u);
    const snapshot = ts.save();
    ts.configure({ maxTime: 2 }).step();
    u.scale(3);
    ts.resume();
    expectClose(entriesOf(u), [3 * Math.exp(-2)], 1e-7);
    ts.restore(snapshot).advance(0.5).step();
    const within = (ts.run.t + ts.run.time) / 2;
    expect(ts.run.t).to.equal(1.5);
    expectClose(entriesOf(ts.interpolate(within)), [Math.exp(-within)], 1e-7);
    ts.dispose();
  });

  test('a run that cannot go on says why, at the last good state', () => {
    const wall = (t, _u, g, { domainError }) => void (t > 0.5 ? domainError('a wall') : g.fill(1));
    for (const [settings, time, cause] of [
      [{ rhs: (_t, _u, g) => void g.fill(NaN) }, 0, 'not finite at time 0'],
      [{ rhs: wall }, 0.5, /a wall|does not advance/],
      [
        { rhs: (_t, u, g) => u.forEach((value, k) => (g[k] = value ** 2)), mindt: 1e-5, dt: 1e-4 },
        1,
        'CVODE reports',
      ],
      [{ ...decay, atol: 0 }, 0, 'no absolute tolerance'],
      [{ ...decay, ...TIGHT, maxReject: 1 }, 0, 'error test failed'],
    ]) {
      const result = run(context, [1, 0], { ...settings, maxTime: 2, errorIfStepFails: false });
      expect(result.converged).to.equal(false);
      expect(result.time).to.be.closeTo(time, 1e-2);
      expect(result.message)[typeof cause === 'string' ? 'include' : 'match'](cause);
      expect(result.u.every(Number.isFinite)).to.equal(true);
    }
  });

  const solved = (options, values, settings) => {
    let result;
    const { warnings } = withContext(options, (own) => (result = run(own, values, settings(own))));
    expect(warnings).to.equal('');
    return result;
  };

  const robertson = whole((_t, [x, y, z]) => [
    -0.04 * x + 1e4 * y * z,
    0.04 * x - 1e4 * y * z - 3e7 * y * y,
    3e7 * y * y,
  ]);

  for (const options of [
    '',
    '-ts_sundials_use_dense',
    '-pc_type none',
    '-ts_sundials_gramschmidt_type modified',
  ])
    test(`solves Robertson's problem ${options && `with ${options}`}`, () => {
      const { u, steps } = solved(`-ts_sundials_rtol 1e-8 ${options}`, [1, 0, 0], (own) => ({
        rhs: robertson,
        atols: vecFrom(own, [1e-10, 1e-14, 1e-10]),
        maxTime: 40,
      }));
      // SciPy's Radau, with a tolerance of 1e-11.
      [0.7158270687, 9.185534765e-6, 0.2841637457].forEach((value, k) =>
        expect(u[k] / value).to.be.closeTo(1, 2e-6),
      );
      expect(steps).to.be.below(600);
    });

  test("solves van der Pol's stiff oscillator, stated as a residual", () => {
    const residual = (_t, [x, v], rate, f) => f.set([rate[0] - v, rate[1] - 1e6 * ((1 - x * x) * v - x)]);
    const { u } = solved('-ts_rtol 1e-9 -ts_atol 1e-9', [2, 0], () => ({ residual, maxTime: 2 }));
    // Likewise.
    expectClose(u, [1.706167732, -0.892809701], 1e-5);
  });

  test("each of PETSc's options has its effect", () => {
    const work = (options) => solved(options, [1, 0], () => ({ ...oscillator, maxTime: 10 }));
    const { steps } = work('');
    expect(work('-ts_sundials_type adams -ts_atol 1e-11 -ts_rtol 0').steps).to.be.below(
      work('-ts_atol 1e-11 -ts_rtol 0').steps / 2,
    );
    expect(work('-ts_sundials_maxord 2').steps).to.be.above(3 * steps);
    expect(work('-ts_sundials_atol 1e-2').steps).to.be.below(steps / 2);
    expect(work('-ts_sundials_rtol 1e-2').steps).to.be.below(steps);
    expect(work('-ts_atol 1e-2 -ts_sundials_atol 1e-6 -ts_sundials_monitor_steps').steps).to.equal(steps);
    expect(work('-ts_sundials_maxdt 0.01').steps).to.be.within(1000, 1030);
    const [usual, loose, short] = [
      'linear_tolerance 1e-6',
      'linear_tolerance 1',
      'linear_tolerance 1e-6 -ts_sundials_maxl 1',
    ].map((option) => work(`-pc_type none -ts_sundials_${option}`));
    expect(loose.linearIterations).to.be.below(usual.linearIterations);
    expect(short.linearIterations).to.be.at.most(short.nonlinearIterations);
    expect(usual.linearIterations).to.be.above(usual.nonlinearIterations);
  });

  test('a clip of 1 keeps the steps from growing after the second', () => {
    const times = [];
    const monitors = [({ time }) => times.push(time)];
    run(context, [1], {
      ...decay,
      ...LOOSE,
      dt: 1e-6,
      maxSteps: 60,
      maxTime: 1e3,
      adapt: { clip: [0.1, 1] },
      monitors,
    });
    const steps = times.slice(1).map((time, k) => time - times[k]);
    expect(steps).to.have.length(60);
    expect(Math.max(...steps.slice(2))).to.be.at.most(1.0001 * steps[1]);
  });

  test('a lack of memory for the vectors of CVODE is an error', () => {
    const program = `
      import { initialize } from 'resolvent';
      import { outcomeWithin } from '${new URL('../../../test/support/memory-cap.js', import.meta.url)}';
      const context = initialize({ options: '-threads 1 -pc_type none -ts_sundials_maxl 1000' });
      const solve = (size) =>
        context.createTS({ type: 'sundials', rhs: () => {}, maxTime: 1 }).solve(context.createVec({ size }));
      solve(1);
      console.log(outcomeWithin(64 << 20, () => solve(100_000)));`;
    expect(runNode(['--input-type=module', '--eval', program]).stdout).to.match(/^OUT_OF_MEMORY/);
  });

  test('a callback may dispose of its stepper', () => {
    const ts = context.createTS({ type: 'sundials', rhs: () => ts.dispose(), maxTime: 1 });
    expectError(() => ts.solve(vecFrom(context, [1])), 'DISPOSED');
  });

  test('prints nothing, needs no MPI, and keeps its memory flat', () => {
    const program = `
      import { initialize } from 'resolvent';
      const context = initialize({ options: '-threads 1 -pc_type none' });
      const u = context.createVec({ size: 4000 });
      const sizes = [0, 1, 2].map(() => {
        for (let k = 0; k < 60; k++) {
          const rhs = (t, u, g) => void g.fill(k % 2 ? NaN : 1);
          const ts = context.createTS({ type: 'sundials', rhs, maxSteps: 2, errorIfStepFails: false });
          ts.solve(u);
          ts.dispose();
          if (k % 20 === 0) gc();
        }
        return process.memoryUsage.rss();
      });
      const hasMpi = process.report.getReport().sharedObjects.some((file) => /libmpi/.test(file));
      console.log(hasMpi ? NaN : Math.min(sizes[1] - sizes[0], sizes[2] - sizes[1]));`;
    const { stdout, stderr } = runNode(['--expose-gc', '--input-type=module', '--eval', program]);
    expect(stderr).to.equal('');
    expect(Number(stdout)).to.be.below(8e6);
  });
});
