import { expect } from 'chai';
import { defineKSP, definePlugin } from '@resolvent/core';
import {
  denseProduct,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../test/support/index.js';

const none = { type: 'none' };
const ramp = (n) => Array.from({ length: n }, (_, i) => i + 1);
const skewed = (n) =>
  secondDifference(n).map((row, i) =>
    row.map((value, j) => (j < i ? 1.5 * value : value + (i === j ? i / 4 : 0))),
  );
const transpose = (rows) => rows.map((_, j) => rows.map((row) => row[j]));
const neumann = (n) => secondDifference(n).map((row, i) => (i === 0 || i === n - 1 ? row.with(i, 1) : row));

function solve(context, rows, rhs, settings, method = 'solve') {
  const operator = Array.isArray(rows) ? matFrom(context, rows) : rows;
  const ksp = context.createKSP({ operator, pc: none, errorIfNotConverged: false, ...settings });
  const [b, x] = [vecFrom(context, rhs), operator.createVec()];
  return { ...ksp[method](b, x), x: entriesOf(x), b: entriesOf(b), ksp };
}

/** Richardson's iteration, reporting its norms through `report`. */
const misreporting = (report) =>
  definePlugin({
    name: 'misreporting',
    types: [
      defineKSP({
        name: 'misreporting',
        summary: 'A method whose estimate drifts',
        norms: { left: ['unpreconditioned'] },
        create: () => ({
          solve(run) {
            const r = run.residual(run.vector());
            let reason = run.start(r.norm());
            for (let k = 1; !reason; k++) {
              run.A.residual(run.b, run.x.axpy(report.step, r), r);
              reason = run.step(report.norm(r.norm(), k));
            }
            return reason;
          },
        }),
      }),
    ],
  });

describeOnRanks(import.meta.url, 'KSP', () => {
  it('solves transposed systems with every type, on the same set-up', () => {
    withContext({}, (context) => {
      const rows = skewed(7);
      const rhs = denseProduct(transpose(rows), ramp(7));
      for (const type of 'gmres fgmres pgmres gcr bicg bcgs ibcgs tfqmr cgne tsirm richardson'.split(' ')) {
        const { x, ksp } = solve(
          context,
          rows,
          rhs,
          { type, rtol: 1e-12, pc: { type: 'bjacobi' } },
          'solveTranspose',
        );
        expectClose(x, ramp(7), 1e-8);
        expect(ksp.pc.setUpCount).to.equal(1);
      }
    });
  });

  it('solves for many right-hand sides, and throws only after trying them all', () => {
    withContext({}, (context) => {
      const ksp = context.createKSP({ operator: matFrom(context, secondDifference(3)), rtol: 1e-12 });
      const bs = [
        [1, 0, 1],
        [NaN, 0, 0],
        [0, 0, 4],
      ].map((entries) => vecFrom(context, entries));
      const xs = bs.map((b) => b.duplicate());
      expectError(() => ksp.solveMany(bs, xs), 'NOT_CONVERGED', 'DIVERGED_NANORINF');
      expectClose(
        xs.map(entriesOf),
        [
          [1, 1, 1],
          [0, 0, 0],
          [1, 2, 3],
        ],
        1e-10,
      );
      expect(ksp.solveMany([bs[0]], [bs[0]])[0].converged).to.equal(true);
      expectClose(entriesOf(bs[0]), [1, 1, 1], 1e-10);
      expect(ksp.pc.setUpCount).to.equal(1);
      expectError(() => ksp.solveMany(bs, xs.slice(1)), 'INVALID_ARGUMENT', 'same length');
      expectError(() => ksp.solveMany(bs, [bs[1], xs[1], xs[2]]), 'INVALID_ARGUMENT', 'overwrite');
    });
  });

  it("shows monitors the user's x, b and norms, inside a cycle and at any scale", () => {
    withContext({}, (context) => {
      for (const size of [1, 1e170]) {
        const rhs = ramp(9).map((value) => size * value);
        const seen = [];
        const monitor = (progress) => {
          expectClose(entriesOf(progress.rhs), rhs);
          seen.push([progress.residualNorm, progress.residual().norm()]);
        };
        const { history } = solve(context, skewed(9), rhs, {
          pcSide: 'right',
          restart: 4,
          maxIt: 7,
          monitors: [monitor],
        });
        expectClose(
          seen,
          history.map((norm) => [norm, norm]),
          1e-10,
        );
      }
    });
  });

  it('stops by the rule of the user, which is told the standard verdict', () => {
    withContext({}, (context) => {
      const early = ({ iteration }) => (iteration === 2 ? 'CONVERGED_RTOL' : undefined);
      expect(solve(context, skewed(9), ramp(9), { stoppingRule: early })).to.include({
        converged: true,
        iterations: 2,
      });
      const late = ({ iteration }, standard) => (iteration >= 6 ? standard : undefined);
      expect(
        solve(context, skewed(9), ramp(9), { stoppingRule: late, rtol: 0.99, restart: 4 }).iterations,
      ).to.equal(6);
    });
  });

  it('restarts a method whose estimate has drifted, and fails one that only claims to converge', () => {
    const settings = { type: 'misreporting', rtol: 1e-8 };
    withContext(
      { plugins: [misreporting({ step: 0.45, norm: (norm, k) => (k === 9 ? 0 : norm) })] },
      (context) => {
        expectClose(solve(context, secondDifference(3), [1, 0, 1], settings).x, [1, 1, 1], 1e-7);
        expect(
          solve(context, secondDifference(3), [1, 0, 1], { ...settings, confirmConvergence: false })
            .iterations,
        ).to.equal(9);
      },
    );
    withContext({ plugins: [misreporting({ step: 0, norm: () => 0 })] }, (context) => {
      const result = solve(context, secondDifference(3), [3, 0, 4], settings);
      expect(result.reason).to.equal('DIVERGED_BREAKDOWN');
      expect(result.residualNorm).to.equal(5);
    });
  });

  it('keeps the reason of a sound solve whose tolerance lies below rounding', () => {
    withContext({}, (context) => {
      const rhs = ramp(60).map(Math.sqrt);
      expect(solve(context, secondDifference(60), rhs, { type: 'cg', rtol: 1e-17 }).reason).to.equal(
        'CONVERGED_RTOL',
      );
    });
  });

  it('calls the stagnation of restarted GMRES by its name', () => {
    withContext({}, (context) => {
      const cyclic = ramp(5).map((_, i) => ramp(5).map((_, j) => (i === (j + 1) % 5 ? 1 : 0)));
      const { reason, message } = solve(context, cyclic, [1, 0, 0, 0, 0], { restart: 3 });
      expect(reason).to.equal('DIVERGED_BREAKDOWN');
      expect(message).to.include('stagnated');
      expectClose(solve(context, cyclic, [1, 0, 0, 0, 0], { restart: 1e9 }).x, [0, 0, 0, 0, 1]);
    });
  });

  it("keeps the constant null space of an inner solver from the outer problem, and from the user's matrix", () => {
    // The inner solver spoils only the preconditioner, which the second member makes regular again.
    const options =
      '-ksp_type fgmres -ksp_rtol 1e-12 -pc_type composite -pc_composite_pcs ksp,jacobi ' +
      '-sub_0_ksp_ksp_constant_null_space -sub_0_ksp_ksp_max_it 1 -sub_0_ksp_pc_type none';
    withContext(options, (context) => {
      const A = matFrom(context, secondDifference(3));
      for (let k = 0; k < 2; k++) expectClose(solve(context, A, [1, 0, 1]).x, [1, 1, 1], 1e-10);
      expect(A.nullSpace).to.equal(undefined);
    });
  });

  it('makes b consistent on a copy, and keeps x out of the null space, on either side', () => {
    withContext('-ksp_constant_null_space', (context) => {
      for (const pcSide of ['left', 'right']) {
        const settings = { pcSide, rtol: 1e-12, pc: { type: 'jacobi' } };
        const A = matFrom(context, neumann(3), { symmetric: true });
        const { x, b } = solve(context, A, [3, 2, 1], settings);
        expectClose(
          [x, b],
          [
            [1, 0, -1],
            [3, 2, 1],
          ],
          1e-10,
        );
        expect(solve(context, A, [0.1, 0.1, 0.1], settings)).to.include({ converged: true, iterations: 0 });
        const { converged, message } = solve(context, neumann(3), [3, 2, 1], settings);
        expect(converged, message).to.equal(false);
      }
    });
  });

  it('estimates the spectrum, and computes it', () => {
    withContext({}, (context) => {
      const exact = ramp(8).map((k) => 1 - Math.cos((k * Math.PI) / 9));
      const reals = (values) => values.map(({ real }) => real);
      for (const type of ['cg', 'pipecg', 'minres', 'symmlq', 'gmres', 'fgmres', 'pgmres']) {
        const { ksp } = solve(context, secondDifference(8), ramp(8).map(Math.exp), {
          type,
          rtol: 1e-10,
          pc: { type: 'jacobi' },
        });
        expectClose(reals(ksp.estimateEigenvalues()), exact, 1e-7);
        expectClose(Object.values(ksp.estimateSingularValues()), [exact[0], exact[7]], 1e-7);
        expectClose(reals(ksp.computeEigenvalues()), exact);
      }
      const { ksp } = solve(
        context,
        [
          [1, -2],
          [2, 1],
        ],
        [1, 0],
        {},
      );
      expectClose(ksp.estimateEigenvalues().map(Object.values), [
        [1, -2],
        [1, 2],
      ]);
      expectError(
        () => solve(context, skewed(4), ramp(4), { type: 'bcgs' }).ksp.estimateEigenvalues(),
        'UNSUPPORTED',
        'bcgs',
      );
      expectError(() => context.createKSP().estimateEigenvalues(), 'WRONG_STATE');
    });
  });
});

describe('what a KSP prints', () => {
  it('lays the spectrum out as PETSc does', () => {
    const options =
      '-ksp_monitor_singular_value -ksp_view_singularvalues -ksp_view_eigenvalues -ksp_view_eigenvalues_explicitly';
    const { text } = withContext(options, (context) =>
      solve(context, secondDifference(2), [1, 0], { type: 'cg' }),
    );
    expect(text.split('\n').toSpliced(2, 1)).to.eql([
      '  0 KSP Residual norm 1.000000000000e+00 % max 1.000000000000e+00 min 1.000000000000e+00 max/min 1.000000000000e+00',
      '  1 KSP Residual norm 5.000000000000e-01 % max 2.000000000000e+00 min 2.000000000000e+00 max/min 1.000000000000e+00',
      ...['Iteratively', 'Explicitly'].flatMap((how) => [
        `${how} computed eigenvalues`,
        '1. + 0.i',
        '3. + 0.i',
      ]),
      'Iteratively computed extreme singular values: max 3. min 1. max/min 3.',
      '',
    ]);
  });

  it('cancels the monitors of code, and keeps those of options', () => {
    const settings = { monitorTrueResidual: true, monitors: [() => expect.fail('called')] };
    const printed = (options) => withContext(options, (context) => solve(context, [[2]], [1], settings)).text;
    expect(printed('-ksp_monitor_cancel')).to.equal('');
    expect(printed('-ksp_monitor_cancel -ksp_monitor_short')).to.equal(
      '  0 KSP Residual norm 1 \n  1 KSP Residual norm < 1.e-11\n',
    );
  });
});

describe('a basis of very many vectors', () => {
  it('does not overflow an argument list', () => {
    withContext({}, (context) => {
      const [x, y] = [vecFrom(context, [1, 2]), vecFrom(context, [3, 4])];
      const basis = Array(200_000).fill(y);
      expect(x.mdot(basis).every((product) => product === 11)).to.equal(true);
      expect(
        x.fill(0).maxpyNorm(
          basis.map(() => 1),
          basis,
        ),
      ).to.equal(1e6);
    });
  });
});
