import { existsSync } from 'node:fs';
import { expect } from 'chai';
import {
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
} from '../../../test/support/index.js';
import { drawn, panelsDrawn, panelsOf } from './support.js';

const N = 8;
const logs = (values) => values.map(Math.log10);

function solveLinear(context) {
  const A = matFrom(context, secondDifference(N));
  const b = vecFrom(
    context,
    Array.from({ length: N }, (_, k) => +(k === 0)),
  );
  return context
    .createKSP({
      operator: A,
      type: 'cg',
      pc: { type: 'jacobi' },
      rtol: 1e-12,
      maxIt: N,
      errorIfNotConverged: false,
    })
    .solve(b, b.duplicate());
}

/** u' = -u from (1, 2), by Euler's method. */
function solveInTime(context) {
  const u = vecFrom(context, [1, 2]);
  const exactSolution = (t, exact) =>
    exact.forEach((_, k) => (exact[k] = (u.ownership.start + k + 1) * Math.exp(-t)));
  const rhs = (_t, state, g) => state.forEach((value, k) => (g[k] = -value));
  return context.createTS({ rhs, exactSolution, type: 'euler', dt: 0.5, maxSteps: 4 }).solve(u);
}

const STEPS = [0, 1, 2, 3, 4];
const errorAt = (step) => 0.5 ** step - Math.exp(-step / 2);

describeOnRanks(import.meta.url, 'Pictures of solves', () => {
  for (const [option, lineCount] of [
    ['-ksp_monitor draw::draw_lg', 1],
    ['-ksp_monitor_lg_residualnorm', 1],
    ['-ksp_monitor_true_residual draw::draw_lg', 2],
    ['-ksp_monitor_lg_true_residualnorm', 2],
  ])
    it(`${option} draws the norms`, () => {
      const [{ lines, title }] = panelsDrawn(`${option} -ksp_max_it 6`, solveLinear);
      // From the first unit vector, CG leaves the residual norm 1 / (k + 1), which Jacobi halves.
      const norms = (factor) => Array.from({ length: 7 }, (_, k) => Math.log10(factor / (k + 1)));
      expect(title).to.match(/^KSP cg: residual norm/);
      expectClose(
        lines.map(({ y }) => logs(y)),
        [norms(0.5), norms(1)].slice(0, lineCount),
        2e-3,
      );
    });

  it('draws the spectrum, estimated and computed, its ends and the description on one sheet', () => {
    const options =
      '-ksp_monitor_singular_value draw -ksp_view_eigenvalues draw -ksp_view_eigenvalues_explicit draw -ksp_view draw';
    const [ends, estimated, computed, view] = panelsDrawn(options, solveLinear);
    const wanted = Array.from({ length: N }, (_, k) => 1 - Math.cos(((k + 1) * Math.PI) / (N + 1)));
    for (const { dots } of [estimated, computed])
      expectClose([dots[0].x, dots[0].y], [wanted, wanted.map(() => 0)], 1e-3);
    expectClose(
      ends.lines.map(({ y }) => y.at(-1)),
      [wanted.at(-1), wanted[0]],
      1e-3,
    );
    expect(view.texts).to.include.members(['type: cg', 'type: jacobi']);
  });

  for (const option of ['-snes_monitor draw::draw_lg', '-snes_monitor_lg_residualnorm'])
    it(`${option} draws the norms, beside those of each linear solve`, () => {
      let result;
      const [outer, inner] = panelsDrawn(`${option} -ksp_monitor draw -pc_type none`, (context) => {
        const residual = (x, f) => x.forEach((value, k) => (f[k] = value ** 3 - 8));
        result = context.createSNES({ residual, rtol: 1e-4 }).solve(vecFrom(context, [3, 4]));
      });
      expectClose(logs(outer.lines[0].y), logs(result.history), 2e-3);
      expect(inner.lines).to.have.length(result.iterations);
    });

  it('draws the steps, the solution and the error in time', () => {
    const options = [
      'draw_solution',
      'draw_error',
      'lg_timestep',
      'lg_solution',
      'lg_error',
      'error draw',
      'extreme draw',
    ];
    const panels = panelsDrawn(options.map((name) => `-ts_monitor_${name}`).join(' '), solveInTime);
    const wanted = {
      'extreme entries': [2, 1].map((start) => STEPS.map((step) => start / 2 ** step)),
      '2-norm of the error': [STEPS.slice(1).map((step) => -Math.sqrt(5) * errorAt(step))],
      'state, t = 2': [[1 / 16, 2 / 16]],
      'error of the state, t = 2': [[errorAt(4), 2 * errorAt(4)]],
      'step size': [STEPS.map(() => 0.5)],
      solution: [1, 2].map((start) => STEPS.map((step) => start / 2 ** step)),
      error: [1, 2].map((start) => STEPS.map((step) => start * errorAt(step))),
    };
    expect(panels.map(({ title }) => title)).to.eql(Object.keys(wanted).map((what) => `TS euler: ${what}`));
    Object.values(wanted).forEach((lines, k) =>
      expectClose(
        panels[k].lines.map(({ y }) => y),
        lines,
        2e-3,
      ),
    );
    expectClose(
      panels[4].lines[0].x,
      STEPS.map((step) => step / 2),
      1e-3,
    );
  });

  it('numbers a file for every so many steps', () => {
    const { files } = drawn('-ts_monitor_draw_solution 2 -draw_save @/u-%02d.svg', solveInTime);
    expect(Object.entries(files).map(([name, svg]) => [name, panelsOf(svg)[0].title])).to.eql(
      [0, 1, 2].map((time) => [`u-0${time}.svg`, `TS euler: state, t = ${time}`]),
    );
  });

  it('lets options that name one file in different ways share it, and writes it when the solve fails', () => {
    const { files, text } = drawn(
      '-ksp_monitor draw:@/a.svg:draw_lg -ksp_view_mat @/a.svg -ksp_max_it 3 -ksp_error_if_not_converged',
      (context, path) => {
        expectError(() => solveLinear(context), 'NOT_CONVERGED');
        expect(existsSync(path('a.svg'))).to.equal(true);
      },
    );
    expect(panelsOf(files['a.svg']).map(({ title }) => title)).to.eql(['Mat', 'KSP cg: residual norm']);
    expect(text).to.equal('');
  });

  it('keeps a long run in few points, with its ends', () => {
    const [{ lines }] = panelsDrawn('', (context) => {
      const viewer = context.createViewer({ type: 'draw', comm: context.self });
      for (let x = 0; context.comm.rank === 0 && x <= 30000; x++)
        viewer.trace({}, { x, y: { wave: Math.cos(x) } });
    });
    expect(lines[0].x.length).to.be.within(1000, 2002);
    expectClose([lines[0].x[0], lines[0].x.at(-1)], [0, 30000], 1e-4);
  });
});
