import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  expectClose,
  expectError,
  openContext,
  runNode,
  solveODE,
  withContext,
} from '../../../test/support/index.js';
import { distance, kpr, run, TIGHT } from './problems.js';

const decay = (_, u, g) => void (g[0] = -u[0]);

describe('a time stepper', () => {
  const context = openContext();
  after(() => context.dispose());

  it('lands on the end with no sliver', () => {
    const property = (initTime, count, dt, sign) => {
      const maxTime = initTime + sign * count * dt;
      const { time, steps } = run(context, [0], {
        rhs: decay,
        type: 'euler',
        initTime,
        dt: sign * dt,
        maxTime,
      });
      expect([time, steps]).to.deep.equal([maxTime, count]);
    };
    const real = (min, max) => fc.double({ min, max, noNaN: true });
    checkProperty(
      fc.property(
        real(-100, 100),
        fc.integer({ min: 1, max: 300 }),
        real(1e-3, 1),
        fc.constantFrom(1, -1),
        property,
      ),
    );
  });

  it('passes the end, or interpolates back to it', () => {
    const end = (exactFinalTime) =>
      run(context, [1], { rhs: decay, type: 'rk', scheme: '4', dt: 0.3, maxTime: 1, exactFinalTime });
    for (const [rule, time] of [
      ['stepover', 1.2],
      ['interpolate', 1],
    ]) {
      const result = end(rule);
      expectClose([result.time, result.steps], [time, 4]);
      expectClose(result.u, [Math.exp(-time)], 2e-4);
    }
  });

  for (const type of ['rk', 'beuler', 'cn']) {
    it(`integrates a pulse between the times that it is given: ${type}`, () => {
      const rhs = (t, _, g) => void (g[0] = Number(t >= 5 && t <= 5.1));
      expectClose(
        run(context, [0], { rhs, type, dt: 1, maxTime: 10, stopTimes: [5.1, 5], snes: TIGHT }).u,
        [0.1],
        1e-13,
      );
    });
  }

  it('lands on a time span, and gives its states', () => {
    withContext('-ts_time_span 1,1.25,3', (context) => {
      const times = [];
      const { outputs } = run(context, [1], {
        rhs: decay,
        type: 'rk',
        rtol: 1e-9,
        atol: 0,
        monitors: [({ time }) => times.push(time)],
      });
      expect(times).to.include.members([1, 1.25, 3]);
      expectClose(
        outputs.map(({ u }) => u.array[0]),
        [0, 0.25, 2].map((t) => Math.exp(-t)),
        1e-7,
      );
    });
  });

  it('fails promptly on NaN, with the time, and keeps the last good state', () => {
    const settings = { type: 'rk', initTime: 2, maxTime: 9 };
    expectError(
      () => run(context, [NaN], { ...settings, rhs: decay }),
      'NOT_CONVERGED',
      'at time 2',
      'initial state',
    );
    const { result } = expectError(
      () => run(context, [-1], { ...settings, rhs: (_, u, g) => (g[0] = Math.sqrt(u[0])) }),
      'NOT_CONVERGED',
      'at time 2',
      'not finite',
    );
    expect(result.evaluations).to.be.below(50);
    const late = run(context, [1], {
      type: 'euler',
      dt: 1,
      maxTime: 9,
      errorIfStepFails: false,
      rhs: (t, _, g) => (g[0] = t < 3 ? 1 : NaN),
    });
    expect(late).to.deep.include({ reason: 'DIVERGED_STEP_REJECTED', time: 3, u: [4] });
    const blowUp = run(context, [1], {
      type: 'rk',
      maxTime: 2,
      errorIfStepFails: false,
      rhs: (_, u, g) => (g[0] = u[0] ** 2),
    });
    expect(blowUp.message).to.include('blow up');
    expect(blowUp.time).to.be.closeTo(1, 1e-2);
  });

  it('shortens a step after a domain error or a failed solve', () => {
    const rhs = (_, u, g, { domainError }) => (u[0] < 0 ? domainError('u < 0') : (g[0] = -u[0]));
    const { u, rejections } = run(context, [1], { rhs, type: 'rk', scheme: '4', dt: 3, maxTime: 3 });
    expectClose([...u, rejections], [Math.exp(-3), 1], 2e-3);
    const hard = { rhs: (_, u, g) => (g[0] = u[0] ** 2), dt: 0.5, maxTime: 0.5 };
    expectError(
      () => run(context, [1], hard),
      'NOT_CONVERGED',
      'DIVERGED_NONLINEAR_SOLVE',
      '-ts_max_snes_failures',
    );
    expect(run(context, [1], { ...hard, maxSnesFailures: -1 })).to.include({
      time: 0.5,
      steps: 4,
      failedSolves: 1,
    });
  });

  for (const method of [
    { type: 'rk', adapt: { type: 'dsp' } },
    { type: 'cn', adapt: { type: 'basic' } },
  ]) {
    it(`reaches the same bits by single steps, a snapshot, a later end or a replay: ${method.type}`, () => {
      const settings = { rhs: kpr.rhs, maxTime: 2, exactFinalTime: 'stepover', ...method };
      const lengths = [];
      const whole = run(context, kpr.exact(0), {
        ...settings,
        observers: [{ afterStep: ({ h }) => lengths.push(h) }],
      });
      const u = context.createVec({ values: kpr.exact(0) });
      const ts = context.createTS({ ...settings, maxTime: 1 }).start(u);
      const start = ts.save();
      for (let k = 0; k < 3; k++) expect(ts.step()).to.equal(undefined);
      const [snapshot, middle] = [ts.save(), ts.run.time - ts.run.h / 2];
      expect(distance(ts.interpolate(middle).array, kpr.exact(middle))).to.be.below(2e-3);
      expectError(() => ts.interpolate(0), 'INVALID_ARGUMENT', 'known from time');
      ts.resume();
      const ways = [
        () => ts.configure({ maxTime: 2 }).resume(),
        () => context.createTS(settings).start(u).restore(snapshot).resume(),
        () => lengths.reduce((stepper, h) => stepper.advance(h), ts.restore(start)).run,
      ];
      for (const way of ways) expect([way().steps, ...u.array]).to.deep.equal([whole.steps, ...whole.u]);
    });
  }

  it('stops when told, and changes its method on the way', () => {
    const u = context.createVec({ values: [1] });
    const ts = context.createTS({
      rhs: decay,
      type: 'euler',
      dt: 0.5,
      maxTime: 2,
      monitors: [({ step }) => step === 2 && ts.stop()],
    });
    expect(ts.solve(u)).to.include({ reason: 'CONVERGED_USER', time: 1 });
    expect(ts.configure({ type: 'beuler' }).resume()).to.include({ reason: 'CONVERGED_TIME', steps: 4 });
    expectClose(u.array, [0.5 ** 2 / 1.5 ** 2], 1e-8);
  });

  it('names what is wrong with its input', () => {
    const A = context.createMat({ rows: 1 }).shift(1);
    const faults = [
      [{ rhs: undefined }, 'INVALID_ARGUMENT', '"rhs"'],
      [{ jacobian() {} }, 'INVALID_ARGUMENT', '"rhsJacobian"'],
      [{ rhs: () => [1] }, 'INVALID_ARGUMENT', 'cannot return an array'],
      [{ maxTime: undefined }, 'INVALID_OPTION', 'no end'],
      [{ maxTime: -1 }, 'INVALID_OPTION', 'away from the end'],
      [{ dt: 0 }, 'INVALID_OPTION', 'not zero'],
      [{ outputTimes: [-1] }, 'INVALID_OPTION', 'before the start'],
      [{ timeSpan: [0, 2, 1] }, 'INVALID_OPTION', 'order'],
      [{ maxTimes: 1 }, 'UNKNOWN_SETTING', 'maxTime'],
      [{ events: { indicators() {}, directions: [2] } }, 'INVALID_ARGUMENT', 'directions'],
      [{ mass: context.createMat({ rows: 2 }).assemble() }, 'SIZE_MISMATCH', 'The state'],
      [{ rhsMatrix: A, matrix: A }, 'INVALID_ARGUMENT', 'overwritten'],
      [{ monitors: [({ ts }) => ts.step()] }, 'WRONG_STATE', 'inside its own step'],
    ];
    for (const [fault, ...error] of faults)
      expectError(() => run(context, [1], { rhs: decay, maxTime: 1, ...fault }), ...error);
  });

  it("prints PETSc's monitor lines", () => {
    const { text } = withContext('-ts_monitor -ts_monitor_error -ts_converged_reason', (context) => {
      run(context, [1], {
        rhs: decay,
        type: 'euler',
        dt: 1,
        maxTime: 1,
        exactSolution: (t, u) => (u[0] = Math.exp(-t)),
      });
    });
    expect(text.split('\n')).to.deep.equal([
      '0 TS dt 1. time 0.',
      '2-norm of error 0.',
      '1 TS dt 1. time 1.',
      '2-norm of error 0.367879',
      'TS solve converged due to CONVERGED_TIME steps 1',
      '',
    ]);
  });

  it('writes a VTK file for each step', () => {
    const folder = mkdtempSync(join(tmpdir(), 'steps-'));
    try {
      const dm = context.createDM({ sizes: [3, 3] });
      const settings = {
        dm,
        rhs() {},
        type: 'euler',
        maxSteps: 2,
        monitorSolutionVtk: join(folder, 'u-%03d.vts'),
      };
      context.createTS(settings).solve(dm.createGlobalVec());
      expect(readdirSync(folder)).to.deep.equal(['u-000.vts', 'u-001.vts', 'u-002.vts']);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it('keeps its memory flat over a million steps', () => {
    const program = `
      import { initialize } from 'resolvent';
      const context = initialize();
      const used = () => (gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      const sizes = [];
      const monitors = [({ step }) => step % 500000 === 1000 && sizes.push(used())];
      const rhs = (t, u, g) => { g[0] = u[1]; g[1] = -u[0]; };
      const u = context.createVec({ values: [1, 0] });
      context.createTS({ rhs, type: 'theta', problemType: 'linear', dt: 1e-3, maxSteps: 1001000, monitors }).solve(u);
      console.log(sizes.length, Math.abs(u.norm() - 1) < 1e-4, sizes[2] - sizes[0] < 1e6);`;
    expect(runNode(['--expose-gc', '--input-type=module', '--eval', program]).stdout).to.equal(
      '3 true true\n',
    );
  });
});

describe('events', () => {
  const context = openContext();
  after(() => context.dispose());
  const timesOf = ({ events }) => events.map(({ time }) => time);
  const cubic = {
    rhs: (t, _, g) => (g[0] = 3 * t * t - 12 * t + 11),
    type: 'rk',
    maxTime: 4,
    eventTol: 1e-12,
  };
  const zeros = (direction) => ({ indicators: (_, u, values) => values.set(u), directions: [direction] });

  it('are found within long steps, in the directions that count', () => {
    for (const dt of [0.1, 4]) {
      for (const [direction, times] of [
        [0, [1, 2, 3]],
        [1, [1, 3]],
        [-1, [2]],
      ])
        expectClose(
          timesOf(run(context, [-6], { ...cubic, dt, eventSamples: 7, events: zeros(direction) })),
          times,
          1e-11,
        );
    }
    expectClose(timesOf(run(context, [-6], { ...cubic, events: zeros(0) })), [1, 2, 3], 1e-11);
    expectClose(
      timesOf(run(context, [6], { ...cubic, initTime: 4, maxTime: 0, dt: -0.1, events: zeros(0) })),
      [3, 2, 1],
      1e-11,
    );
  });

  it('end a run on the earliest, whatever their order', () => {
    const events = {
      indicators: (t, _, values) => values.set([t - 0.8, t - 0.3]),
      directions: [0, 0],
      terminal: [true, true],
    };
    const { ts, ...result } = run(context, [1], {
      rhs: decay,
      type: 'euler',
      dt: 1,
      maxTime: 1,
      events,
      eventTol: 1e-12,
    });
    expect([result.reason, result.events.map(({ index }) => index)]).to.deep.equal(['CONVERGED_EVENT', [1]]);
    expectClose([result.time, ...result.u], [0.3, 0.7]);
    expectClose(timesOf(ts.resume()), [0.3, 0.8]);
  });

  it('are each found once, at any scale, alone or together', () => {
    const property = (moments, scale, type) => {
      const events = {
        indicators: (_, u, values) =>
          moments.forEach((moment, k) => (values[k] = scale * (k + 1) * Math.sinh(u[0] - moment / 10))),
        directions: moments.map(() => 0),
      };
      const result = run(context, [0], {
        rhs: (_t, _u, g) => (g[0] = 1),
        type,
        dt: 0.25,
        maxTime: 2.05,
        events,
      });
      const found = result.events.toSorted((a, b) => a.index - b.index).map(({ time }) => 10 * time);
      expectClose(found, moments, 2e-5);
    };
    const moments = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 6 });
    checkProperty(
      fc.property(moments, fc.constantFrom(1e-12, 1, 1e9), fc.constantFrom('rk', 'beuler'), property),
      60,
    );
  });

  for (const type of ['rk', 'cn']) {
    it(`follow a ball through bounces far shorter than the step: ${type}`, () => {
      const events = {
        indicators: (_, u, values) => (values[0] = u[0]),
        directions: [-1],
        handler: (_, u) => void (u[1] *= -0.5),
      };
      const rhs = (_, u, g) => g.set([u[1], -2]);
      const result = run(context, [1, 0], {
        rhs,
        type,
        dt: 0.5,
        maxTime: 2.99999,
        events,
        eventTol: 1e-12,
        snes: TIGHT,
      });
      expectClose(
        timesOf(result),
        Array.from({ length: 18 }, (_, k) => 3 - 2 / 2 ** k),
        1e-7,
      );
    });
  }
});

describe('solveODE', () => {
  it('gives every step, or the times asked for, forward or back', () => {
    const all = solveODE(kpr.rhs, [0, 2], kpr.exact(0));
    expect([all.times[0], all.times.at(-1), all.times.length]).to.deep.equal([0, 2, all.steps + 1]);
    all.times.forEach((t, k) => expectClose(all.states[k], kpr.exact(t), 1e-5));
    const back = solveODE((_, [x, v]) => [v, -x], [0, -3], [1, 0], {
      outputTimes: [-1, -3],
      rtol: 1e-10,
      atol: [1e-10, 1e-10],
    });
    expectClose(
      back.states.map(([x]) => x),
      [Math.cos(1), Math.cos(3)],
      1e-8,
    );
    expect(solveODE(decay, [1, 1], [5]).states).to.deep.equal([Float64Array.of(5)]);
  });

  it('takes a Jacobian, a pattern, a mass and events', () => {
    const f = (t, [x, y]) => [-y, y - x];
    const extras = [
      {},
      {
        jacobian: () => [
          [0, -1],
          [-1, 1],
        ],
      },
      { pattern: { rowPointers: [0, 1, 3], columns: [1, 0, 1] } },
    ];
    const events = [{ indicator: (_, u) => u[0] - 0.5, terminal: true }];
    for (const extra of extras) {
      const solution = solveODE(f, [0, 9], [1, 1], {
        type: 'cn',
        mass: [
          [2, 0],
          [0, 0],
        ],
        events,
        ...extra,
      });
      expectClose([solution.time, ...solution.events[0].u], [2 * Math.LN2, 0.5, 0.5], 1e-6);
    }
  });

  it('works at any scale of time, and of each unknown', () => {
    for (const span of [1e-25, 1e25])
      expectClose(solveODE((_, [u]) => [-u / span], [0, span], [1]).u, [Math.exp(-1)], 1e-5);
    const events = [{ indicator: (_, [u]) => u - 0.5, terminal: true }];
    expectClose([solveODE(decay, [0, Infinity], [1], { events }).time], [Math.LN2], 1e-5);
    const refill = [{ indicator: (_, [u]) => u - 0.5, handler: () => [1] }];
    expectClose(solveODE(decay, [0, 1], [1], { events: refill }).u, [2 / Math.E], 1e-5);
    // Robertson's reaction with a Jacobian by differences, against the Bari test set for IVP solvers.
    const rates = (_, [a, b, c]) => [
      1e4 * b * c - 0.04 * a,
      0.04 * a - 1e4 * b * c - 3e7 * b * b,
      3e7 * b * b,
    ];
    const { u, steps } = solveODE(rates, [0, 1e11], [1, 0, 0], { type: 'rosw', rtol: 1e-5, atol: 1e-14 });
    expectClose([u[0] / 2.08334e-8, u[1] / 8.33336e-14], [1, 1], 1e-3);
    expect(steps).to.be.below(2000);
  });

  it('gives every way of stating a tolerance its effect', () => {
    const steps = (settings) => solveODE(decay, [0, 1], [1], settings).steps;
    const loose = steps({ type: 'glle', atol: 1e-2, rtol: 1e-2 });
    expect(loose).to.be.below(steps({ type: 'glle' }));
    expect(steps('-ts_type glle -ts_gl_atol 1e-2 -ts_gl_rtol 1e-2')).to.equal(loose);
    expect(steps({ type: 'glle', glAtol: 1e-2, glRtol: 1e-2 })).to.equal(loose);
    expect(steps({ atol: [1e-12], rtol: 0, options: '-ts_atol 1e-2' })).to.equal(
      steps({ atol: 1e-2, rtol: 0 }),
    );
  });

  it('names what is wrong', () => {
    expectError(() => solveODE((_, [u]) => -u, [0, 1], [1]), 'INVALID_ARGUMENT', 'an array');
    expectError(() => solveODE((_, [u], rate) => rate[0] - u, [0, 1], [1]), 'INVALID_ARGUMENT', 'an array');
    for (const [settings, cause] of [
      [{ events: [{ indicator: (_, [u]) => u < 0.5 }] }, 'must give a number'],
      [{ events: [{ indicator: (_, [u]) => u - 0.5, handler: () => [1, 2] }] }, 'length 1'],
      [{ events: [{ indicator: () => 1, terminate: true }] }, 'Did you mean "terminal"'],
      [{ outputTimes: 0.5 }, 'outputTimes'],
      [{ atol: 0, rtol: 0 }, 'both be 0'],
    ])
      expect(() => solveODE(decay, [0, 1], [1], settings)).to.throw(cause);
    expectError(() => solveODE(() => [1], [0, 1], [1, 2]), 'INVALID_ARGUMENT', '2 numbers');
    expectError(() => solveODE(decay, [0, 1, 2], [1]), 'INVALID_ARGUMENT', 'outputTimes');
    expectError(
      () => solveODE(decay, [0, 1], [1], { outputTimes: [2] }),
      'INVALID_ARGUMENT',
      'after the end',
    );
    expectError(() => solveODE(decay, [0, 1], [1], '-ts_rk_type 4'), 'INVALID_OPTION', 'give "dt"');
    expect(solveODE(decay, [0, 1], [1], '-ts_rk_type 4 -ts_dt 0.25').steps).to.equal(4);
  });
});
