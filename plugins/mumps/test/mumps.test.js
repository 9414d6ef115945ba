import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { range } from '../../../test/support/dense.js';
import {
  expectSolves,
  gridRows,
  itKeepsThePromisesOf,
  knownSolution,
  withSolver,
} from '../../../test/support/factor-packages.js';
import {
  denseProduct,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { randomNumbers } from '../../../test/support/sparse.js';

const [lu, cholesky] = ['lu', 'cholesky'].map((type) => `-pc_type ${type} -pc_factor_mat_solver_type mumps`);
const test = (title, work) => itWith('mumps', title, work);
const flow = gridRows([6, 5, 5], 0.4);
const direct = { type: 'preonly', pc: { type: 'lu', matSolverType: 'mumps' } };

describeOnRanks(import.meta.url, 'mumps', () => {
  itKeepsThePromisesOf('mumps', 'mumps', 'lu');
  itKeepsThePromisesOf('mumps', 'mumps', 'cholesky');

  test('gives the inertia and the determinant of an indefinite matrix', () => {
    // The eigenvalues are 2 cos(k pi / 11), so half are negative, and their product is -1.
    const path = range(0, 10).map((i) => range(0, 10).map((j) => Number(Math.abs(i - j) === 1)));
    const found = expectSolves(`${cholesky} -mat_mumps_icntl_33 1`, path);
    expect(found.negativePivots).to.equal(5);
    expect(found.determinantMantissa * 2 ** found.determinantExponent).to.be.closeTo(-1, 1e-12);
  });

  test('follows its options', () => {
    for (const [k, ordering] of Object.entries({ 0: 'amd', 2: 'amf', 4: 'pord', 6: 'qamd' }))
      expect(expectSolves(`${lu} -mat_mumps_icntl_7 ${k}`, flow).ordering).to.equal(ordering);
    expect(expectSolves(`${lu} -mat_mumps_icntl_20 0 -mat_mumps_icntl_8 8`, flow).infog[33]).to.equal(8);
    const refined = expectSolves(`${lu} -mat_mumps_icntl_10 -2 -mat_mumps_icntl_11 1`, flow);
    expect(refined.refinementSteps).to.equal(2);
    expect(refined.conditionNumber).to.be.within(1, 1e3);
    expect(refined.backwardError).to.be.within(1e-18, 1e-15);
    withSolver(`${lu} -mat_mumps_icntl_8 -1`, flow, ({ pc }) =>
      expectError(() => pc.setUp(), 'INVALID_OPTION', 'icntl_8'),
    );
  });

  test('keeps a complete graph from PORD, and says so', () => {
    const full = range(0, 4).map((i) => range(0, 4).map((j) => (i === j ? 5 : 1)));
    withSolver(`${lu} -mat_mumps_icntl_7 4`, full, ({ context, printed, solve }) => {
      expectClose(solve([8, 8, 8, 8]), [1, 1, 1, 1]);
      if (context.comm.rank === 0) expect(printed.warnings).to.include('ordered by amf, not by the pord');
    });
  });

  test('does not compress the graph of a matrix whose pattern is singular', () => {
    const onePair = range(0, 30).map((i) => range(0, 30).map((j) => Number(i + j === 1)));
    withSolver(`${cholesky} -mat_mumps_icntl_7 4 -mat_mumps_icntl_12 2`, onePair, ({ pc }) =>
      expectError(() => pc.setUp(), 'PC_FAILED', 'singular'),
    );
  });

  test('scales by a matching on one rank, and warns that it cannot on several', () => {
    withSolver(
      `${lu} -mat_mumps_icntl_8 -2`,
      secondDifference(3),
      ({ context: { comm }, printed, solve }) => {
        expectClose(solve([1, 0, 1]), [1, 1, 1]);
        expect(printed.warnings.includes('icntl_8 has no effect')).to.equal(comm.size > 1 && comm.rank === 0);
      },
    );
  });

  test('takes a single row with the options that need a matching', () => {
    for (const options of [`${lu} -mat_mumps_icntl_8 -2`, `${cholesky} -mat_mumps_icntl_12 2`])
      withSolver(options, [[4]], ({ solve }) => expectClose(solve([2]), [0.5]));
  });

  test('enlarges its workspace for delayed pivots, unless that is fixed', () => {
    const random = randomNumbers(1);
    const weak = gridRows([7, 7, 6]).map((row, i) =>
      row.map((value, j) => value && (i === j ? 1e-9 : random() - 0.5)),
    );
    const strict = `${lu} -mat_mumps_cntl_1 1 -mat_mumps_icntl_6 0 -mat_mumps_icntl_8 0`;
    expect(expectSolves(strict, weak, 1e-8).delayedPivots).to.be.above(100);
    withSolver(`${strict} -mat_mumps_icntl_14 0`, weak, ({ pc }) =>
      expectError(() => pc.setUp(), 'PC_FAILED', 'workspace is too small', '-mat_mumps_icntl_14'),
    );
  });

  test('keeps its factors in files, which go with the context', () => {
    const folder = mkdtempSync(join(tmpdir(), 'factors-'));
    const inFiles = `${lu} -mat_mumps_icntl_22 1 -mat_mumps_ooc_tmpdir ${folder}`;
    withSolver(inFiles, flow, ({ context, solve }) => {
      expectClose(solve(denseProduct(flow, knownSolution(150))), knownSolution(150));
      expect(context.comm.sum(readdirSync(folder).length)).to.be.above(0);
    });
    expect(readdirSync(folder)).to.eql([]);
    rmSync(folder, { recursive: true });
    withSolver(inFiles, flow, ({ pc }) => expectError(() => pc.setUp(), 'PC_FAILED', 'ooc_tmpdir'));
  });

  test('runs on parts of the ranks, and inside other solvers', () => {
    withContext('', (context) => {
      const comm = context.own(context.comm.split(Math.min(context.comm.rank, 1)));
      const scale = Math.min(context.comm.rank, 1) + 1;
      const A = matFrom(context, secondDifference(3), { comm }).scale(scale);
      const x = A.createVec();
      context.createKSP({ operator: A, ...direct }).solve(vecFrom(context, [scale, 0, scale], { comm }), x);
      expectClose(entriesOf(x), [1, 1, 1]);
    });
    const inner = { bjacobi: 'sub', redundant: 'redundant' };
    for (const [type, prefix] of Object.entries(inner)) {
      const options = `-ksp_type gmres -ksp_rtol 1e-12 -pc_type ${type} ${lu.replaceAll('-', `-${prefix}_`)}`;
      withSolver(options, secondDifference(3), ({ solve }) =>
        expectClose(solve([1, 0, 1]), [1, 1, 1], 1e-10),
      );
    }
  });

  test('takes its settings from code, and lets each rank dispose of it when it likes', () => {
    withContext('', (context) => {
      const { comm } = context;
      const pc = context.createPC({
        operator: matFrom(context, flow),
        ...direct.pc,
        matSolver: { icntl7: 6 },
      });
      expect(pc.factorStatistics().ordering).to.equal('qamd');
      for (let turn = 0; turn < comm.size; turn++) {
        if (turn === comm.rank) pc.dispose();
        comm.barrier();
      }
    });
  });
});
