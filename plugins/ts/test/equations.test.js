import { expect } from 'chai';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  openContext,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';
import { distance, kpr, run, TIGHT } from './problems.js';

describe('the forms of a small problem', () => {
  const context = openContext();
  after(() => context.dispose());

  /** kpr, multiplied by a mass that is the identity only at the start. */
  const weighted = (mass) => (t, u, rate, f) => {
    kpr.rhs(t, u, f);
    for (const i of [0, 1]) f[i] = mass(t, u) * (rate[i] - f[i]);
  };

  for (const type of ['rk', 'ssp', 'beuler', 'theta', 'cn']) {
    it(`give the same steps: ${type}`, () => {
      const settings = { type, maxTime: 1, adapt: { type: 'none' }, snes: TIGHT };
      const { u } = run(context, kpr.exact(0), { ...settings, rhs: kpr.rhs });
      const masses = { explicit: () => 1, implicit: (t) => 1 + t, also: (_, [x]) => x - 1 };
      for (const [name, mass] of Object.entries(masses)) {
        const other = run(context, kpr.exact(0), { ...settings, residual: weighted(mass) });
        expectClose(other.u, u, 1e-10);
        expect(
          other.ts.start(context.createVec({ values: kpr.exact(0) })).run.equationType === 'explicit',
        ).to.equal(name === 'explicit');
      }
    });
  }

  it('may be a DAE of index 1 or 2, which an explicit method refuses', () => {
    const index1 = (t, [x, y], rate, f) => f.set([rate[0] - y, y + x * x]);
    const index2 = (t, [x, y], rate, f) => f.set([rate[0] - y, x - 1 / (1 + t)]);
    for (const residual of [index1, index2]) {
      const error = (dt) =>
        distance(run(context, [1, -1], { residual, dt, maxTime: 1, snes: TIGHT }).u, [1 / 2, -1 / 4]);
      expect(error(0.02) / error(0.01)).to.be.closeTo(2, 0.1);
      expectError(() => run(context, [1, -1], { residual, type: 'rk', maxTime: 1 }), 'UNSUPPORTED', 'DAE');
    }
  });

  const rows = (shift, [x, v]) => [shift, -1, 20 * x * v + 1, shift - 10 * (1 - x * x)];
  const vanDerPol = {
    residual: (_, [x, v], rate, f) => f.set([rate[0] - v, rate[1] - 10 * (1 - x * x) * v + x]),
    jacobian: (_t, u, _rate, shift, J) => J.setValues([0, 1], [0, 1], rows(shift, u)),
    dt: 0.1,
    maxTime: 4,
  };

  it('take the light path to what a SNES finds, unless an option needs the SNES', () => {
    const light = run(context, [2, 0], vanDerPol);
    expect(light.ts.describe().details.join()).to.include('light path');
    const effects = {
      '-snes_converged_reason': 'Nonlinear solve',
      '-ksp_converged_reason': 'Linear solve',
      '-pc_type svd -ts_view': 'type: svd',
    };
    for (const [options, effect] of Object.entries(effects)) {
      const { text } = withContext(options, (context) => {
        const general = run(context, [2, 0], vanDerPol);
        expectClose(general.u, light.u, 1e-9);
        expect(general.nonlinearIterations).to.equal(light.nonlinearIterations);
      });
      expect(text).to.include(effect).and.not.include('light path');
    }
    withContext('-snes_max_it 1', (context) =>
      expectError(() => run(context, [2, 0], vanDerPol), 'NOT_CONVERGED', 'DIVERGED_MAX_IT'),
    );
  });

  it('leave a step that needs a line search to the SNES', () => {
    const { u } = run(context, [3], {
      rhs: (_, u, g) => (g[0] = -100 * Math.atan(u[0])),
      dt: 1,
      maxSteps: 1,
      snes: TIGHT,
    });
    expectClose([u[0] + 100 * Math.atan(u[0])], [3]);
  });

  it('offer linear solves and their transposes to a method', () => {
    for (const options of ['', '-ksp_rtol 1e-13', '-snes_mf -ksp_rtol 1e-9']) {
      withContext(options, (context) => {
        const u = context.createVec({ values: [2, 1] });
        const { run } = context.createTS(vanDerPol).start(u);
        const [a, b, c, d] = rows(3, u.array);
        run.linearize({ time: 0, u, shift: 3 });
        const solved = (values, transpose) =>
          run.solveLinear(context.createVec({ values }), run.vector(), { transpose }).array;
        expectClose(solved([a + 2 * b, c + 2 * d]), [1, 2], 1e-6);
        if (!options.includes('mf')) expectClose(solved([a + 2 * c, b + 2 * d], true), [1, 2]);
      });
    }
  });
});

describeOnRanks(import.meta.url, 'distributed time stepping', () => {
  const context = openContext();
  after(() => context.dispose());
  const snes = { rtol: 1e-11, stol: 1e-11, ksp: { rtol: 1e-12 } };

  /** The lowest mode of the second difference, and its eigenvalue. */
  const mode = (n) => Array.from({ length: n }, (_, i) => Math.sin((Math.PI * (i + 1)) / (n + 1)));
  const eigenvalue = (n) => 2 - 2 * Math.cos(Math.PI / (n + 1));
  const GROWTH = { beuler: (z) => 1 / (1 - z), cn: (z) => (1 + z / 2) / (1 - z / 2), euler: (z) => 1 + z };

  // Two unknowns leave a rank empty, and 300 take the native kernels.
  for (const n of [2, 300]) {
    it(`solves M u' = A u from matrices alone, with ${n} unknowns`, () => {
      const A = matFrom(context, secondDifference(n)).scale(-1);
      const mass = A.clone()
        .scale(1 / 6)
        .shift(1);
      const rhsMatrix = context.createMat({
        type: 'shell',
        rows: n,
        mult: (_x, _y, { x, y }) => A.mult(x, y),
      });
      const lambda = -eigenvalue(n) / (1 - eigenvalue(n) / 6);
      for (const [type, growth] of Object.entries(GROWTH)) {
        for (const matrix of [A, rhsMatrix]) {
          const { u, jacobianEvaluations } = run(context, mode(n), {
            type,
            mass,
            rhsMatrix: matrix,
            dt: 0.125,
            maxTime: 0.375,
            snes,
          });
          expectClose(
            u,
            mode(n).map((entry) => entry * growth(lambda / 8) ** 3),
            1e-10,
          );
          if (n > 2) expect(jacobianEvaluations).to.equal(1);
        }
      }
    });

    it(`controls the step, and finds an event, with ${n} unknowns`, () => {
      const A = matFrom(context, secondDifference(n));
      const rhsJacobian = (t, _, J) => J.axpy((-2 * t) / eigenvalue(n), A);
      const events = {
        indicators: (_, u, values, { u: { layout } }) =>
          layout.owns(1) && (values[0] = u[1 - layout.start] - mode(n)[1] / 2),
        directions: [-1],
        terminal: [true],
      };
      const problem =
        n === 2
          ? { rhsMatrix: A.duplicate(), rhsJacobian }
          : { rhs: (t, u, g) => g.set(u.map((x) => -2 * t * x)) };
      const settings = {
        ...problem,
        events,
        type: 'rk',
        scheme: '5f',
        maxTime: 1,
        rtol: 1e-9,
        atol: 1e-9,
        eventTol: 1e-12,
      };
      for (const wnormtype of ['2', 'infinity']) {
        const { time, u } = run(context, mode(n), { ...settings, adapt: { wnormtype } });
        expectClose([time, ...u], [Math.sqrt(Math.LN2), ...mode(n).map((entry) => entry / 2)], 1e-7);
      }
    });
  }

  it('measures an error alike in native and in plain code', () => {
    for (const size of [5, 700]) {
      const [u, v, atols] = [1, 2, 3].map((seed) => context.createVec({ size }).fillRandom(seed));
      const { run } = context.createTS({ rhs() {}, atols, rtol: 0.5 }).start(u);
      const [x, y, atol] = [u, v, atols].map(entriesOf);
      const quotients = x.map((entry, i) => (entry - y[i]) / (atol[i] + 0.5 * Math.max(entry, y[i])));
      expectClose([run.distance(u, v)], [Math.hypot(...quotients) / Math.sqrt(size)]);
    }
  });

  /** u' = u'' - c u^3 on a periodic grid, with c an auxiliary vector. */
  function onGrid(settings, form) {
    const grid = context.createDM({ sizes: [16], boundary: 'periodic' });
    const each = (dm, work) =>
      dm.owned.forEach((i) => work(dm.owned.at(i), dm.ghosted.at(i), dm.sizes[0] ** 2, i));
    const diffusion = (u, p, weight) => weight * (u[p - 1] - 2 * u[p] + u[p + 1]);
    const fill = (dm, J, own, around) =>
      dm.fillMat(J, (row) =>
        each(dm, (_, p, w, i) =>
          row
            .at(i)
            .add(own(p) - 2 * around * w)
            .add(around * w, -1)
            .add(around * w, 1),
        ),
      );
    const reaction = (diffuses) => ({
      rhs: (_, u, g, { dm, auxiliary: [c] }) =>
        each(dm, (k, p, w) => (g[k] = diffusion(u, p, diffuses * w) - c[p] * u[p] ** 3)),
      rhsJacobian: (_, u, J, { dm, auxiliary: [c] }) => fill(dm, J, (p) => -3 * c[p] * u[p] ** 2, diffuses),
    });
    const split = {
      ...reaction(0),
      residual: (_, u, rate, f, { dm }) => each(dm, (k, p, w) => (f[k] = rate[p] - diffusion(u, p, w))),
      jacobian: (_t, _u, _rate, shift, J, { dm }) => fill(dm, J, () => shift, -1),
    };
    const [u, c] = [grid.createGlobalVec(), grid.createGlobalVec()];
    each(grid, (k, _p, _w, i) => ([u.array[k], c.array[k]] = [1 + Math.sin((Math.PI * i) / 8), 5 + (i % 2)]));
    const problem = { dm: grid, auxiliary: [c], ...(form === 'split' ? split : reaction(1)) };
    const result = context
      .createTS({ ...problem, type: 'cn', dt: 0.01, maxSteps: 2, snes, ...settings })
      .solve(u);
    return { ...result, u: entriesOf(u) };
  }

  const WAYS = {
    'its Jacobians': {},
    colouring: { rhsJacobian: undefined },
    'colouring by choice': { fdColor: true },
    'products by differences': { snes: { ...snes, mfOperator: true, ksp: { rtol: 1e-7 } } },
    multigrid: { snes: { ...snes, ksp: { rtol: 1e-10, pc: { type: 'mg', levels: 2 } } } },
  };
  let explicit, first;
  for (const [name, settings] of Object.entries(WAYS)) {
    it(`solves on a grid by ${name}`, () => {
      explicit ??= onGrid({ type: 'rk', scheme: '4', dt: 0.001, maxSteps: 20 }).u;
      const [whole, split] = ['whole', 'split'].map((form) => onGrid(settings, form));
      first ??= whole.u;
      for (const { u } of [whole, split]) expectClose(u, first, 1e-9);
      expectClose(first, explicit, 2e-2);
      expect(Math.max(whole.nonlinearIterations, split.nonlinearIterations)).to.be.within(4, 9);
    });
  }

  it("takes one rank's word for a domain error", () => {
    const rhs = (t, _u, _g, { domainError }) =>
      t > 0.25 && context.comm.rank === 0 && domainError('too late');
    for (const type of ['euler', 'beuler'])
      expectError(
        () => run(context, mode(40), { rhs, type, dt: 0.5, maxTime: 1 }),
        'NOT_CONVERGED',
        'domain error: too late.',
      );
  });

  it('tests the Jacobian of G', () => {
    const { text, warnings } = withContext(
      '-ts_rhs_jacobian_test_mult -ts_rhs_jacobian_test_mult_transpose',
      (context) => {
        const rhsMatrix = context.createMat({
          type: 'shell',
          rows: 4,
          mult: (x, y) => y.set(x),
          multTranspose: (_, y) => y.fill(0),
        });
        run(context, mode(4), { rhs: (_, u, g) => g.set(u), rhsMatrix, type: 'euler', maxSteps: 1 });
      },
    );
    if (context.comm.rank > 0) return;
    expect(text).to.include('mult agrees');
    expect(warnings).to.include('multTranspose differs');
  });
});
