import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  denseOfPC,
  describeOnRanks,
  dominantRows,
  entriesOf,
  expectClose,
  expectError,
  inverse,
  isRank,
  itWith,
  matFrom,
  openContext,
  runNode,
  secondDifference,
  transposed,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { convection, truss } from './problems.js';

const test = (title, body) => itWith(['hypre', 'mpi'], title, body);
const TYPES = ['boomeramg', 'euclid', 'pilut', 'parasails'];

/** Solves for a known x, and returns the iterations. */
function solve(A, settings = {}, operation = 'solve') {
  const [exact, b, x] = [A.createVec().fillRandom(3), A.createVec(), A.createVec()];
  A[operation === 'solve' ? 'mult' : 'multTranspose'](exact, b);
  const ksp = A.context.createKSP({ operator: A, rtol: 1e-11, ...settings });
  try {
    const { iterations } = ksp[operation](b, x);
    expectClose(entriesOf(x), entriesOf(exact), 1e-5);
    return iterations;
  } finally {
    ksp.dispose();
  }
}

const by = (method, others) => ({ pc: { type: 'hypre', method }, ...others });

describeOnRanks(import.meta.url, 'PC hypre', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  const withPC = (A, method, work) => {
    const ksp = context.createKSP({ operator: A, ...by(method) });
    try {
      return work(ksp.pc);
    } finally {
      ksp.dispose();
    }
  };

  test('boomeramg needs no more iterations on a finer grid', () => {
    const [coarse, fine] = [16, 48].map((m) => solve(convection(context, m), by({}, { type: 'cg' })));
    expect(fine).to.be.at.most(Math.min(coarse + 2, 11));
  });

  test('every type solves any diagonally dominant system, however few its rows', () =>
    checkProperty(
      fc.property(dominantRows, (rows) => {
        for (const type of TYPES) solve(matFrom(context, rows), by({ type }));
      }),
      isRank ? 3 : 12,
    ));

  test('every type copes with a rank that has no rows', () => {
    const { rank, size } = context.comm;
    for (const empty of size > 1 ? [0, size - 1] : [-1]) {
      const A = convection(context, 6, 1, {
        rows: { local: rank === empty ? 0 : 36 / Math.max(size - 1, 1) },
      });
      for (const type of TYPES) solve(A, by({ type }));
    }
  });

  test('euclid and pilut are the inverse when they drop nothing', () => {
    const A = convection(context, 4, 1);
    for (const method of [
      { type: 'euclid', level: 16 },
      { type: 'pilut', tol: 1e-30, factorrowsize: 1e9 },
    ])
      withPC(A, method, (pc) => expectClose(denseOfPC(pc), inverse(denseOf(A)), 1e-10));
  });

  test('the transposed cycle is the transpose, and leaves the cycle as it was', () => {
    for (const [m, method] of [
      [5, {}],
      [5, { relaxTypeDown: 'SOR/Jacobi', relaxTypeUp: 'l1scaled-Jacobi', gridSweepsUp: 2, maxIter: 2 }],
      [5, { relaxTypeAll: 'l1-Gauss-Seidel', relaxTypeCoarse: 'backward-SOR/Jacobi', noCF: true, aggNl: 1 }],
      [2, { relaxTypeAll: 'SOR/Jacobi' }],
    ])
      withPC(convection(context, m, 2), method, (pc) => {
        const transpose = denseOfPC(pc, 'applyTranspose');
        expectClose(transpose, transposed(denseOfPC(pc)));
      });
    const A = convection(context, 20, 2);
    expect(solve(A, by({}), 'solveTranspose')).to.be.below(12);
    expect(solve(A, by({}, { type: 'bicg' }))).to.be.below(12);
    for (const [method, option] of [
      [{ cycleType: 'W' }, 'boomeramg_cycle_type'],
      [{ type: 'euclid' }, 'type'],
    ])
      expectError(() => solve(A, by(method), 'solveTranspose'), 'MISSING_CAPABILITY', `-pc_hypre_${option}`);
  });

  test('the block size and the near null space each save iterations', () => {
    const A = truss(context, 40, 4);
    const nodal = { nodalCoarsen: 4, interpType: 'ext+i' };
    const [scalar, blocked, plain, ...withModes] = [
      { numfunctions: 1 },
      {},
      nodal,
      ...[1, 2, 3].map((vecInterpVariant) => ({ ...nodal, vecInterpVariant })),
    ].map((method) => solve(A, by(method, { type: 'cg', rtol: 1e-13 })));

    expect(blocked).to.be.below(scalar);
    for (const iterations of withModes) expect(iterations).to.be.below(plain);
  });

  test('a singular matrix is solved once its null space is known', () => {
    const A = matFrom(context, [
      [1, -1, 0],
      [-1, 2, -1],
      [0, -1, 1],
    ]);
    A.setNullSpace(context.createNullSpace({ constant: true }));
    const [b, x] = [vecFrom(context, [1, 0, -1]), A.createVec()];
    context.createKSP({ operator: A, type: 'cg', rtol: 1e-10, ...by({}) }).solve(b, x);
    expectClose(entriesOf(x), [1, 0, -1], 1e-8);
  });

  test('it follows a matrix that changes', () => {
    for (const method of [
      ...TYPES.map((type) => ({ type })),
      { type: 'parasails', reuse: true, filter: 0 },
    ]) {
      const A = convection(context, 3, 1);
      withPC(A, method, (pc) => {
        const before = denseOfPC(pc);
        A.scale(2);
        expectClose(
          denseOfPC(pc)
            .flat()
            .map((value) => 2 * value),
          before,
          1e-9,
        );
      });
    }
  });

  test('it runs inside blocks, on one rank or on some, beside other solvers of its own', () => {
    for (const type of TYPES)
      for (const blocks of isRank ? [2] : [5]) {
        const options = `-pc_type bjacobi -pc_bjacobi_blocks ${blocks} -sub_pc_type hypre -sub_pc_hypre_type ${type}`;
        withContext(options, (own) =>
          withPC(convection(context, 2), { type }, (outer) => {
            const before = denseOfPC(outer);
            solve(convection(own, 6, 1));
            expectClose(denseOfPC(outer), before);
          }),
        );
      }
  });

  test("it takes PETSc's options, and prints only when asked", () => {
    const run = (options) => withContext(`-pc_type hypre ${options}`, (own) => solve(convection(own, 8)));
    expect(run('')).to.deep.equal({ text: '', warnings: '' });
    const { text, warnings } = run(
      '-pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_coarsen_type hmis -pc_hypre_boomeramg_no_CF ' +
        '-pc_hypre_boomeramg_print_statistics -pc_hypre_ams_cycle_type 1 -ksp_view',
    );
    if (context.comm.rank > 0) return;
    for (const part of ['Coarsening Type = HMIS', 'hypre type: boomeramg', 'pMax=4', 'noCF=true'])
      expect(text).to.include(part);
    expect(warnings).to.include('-pc_hypre_ams_cycle_type');
  });

  test('what hypre would crash on is an error on every rank', () => {
    const changed = (value) => secondDifference(6).with(5, [0, 0, 0, 0, -1, value]);
    const singular = changed(1).with(0, [1, -1, 0, 0, 0, 0]);
    for (const [rows, method, code, part] of [
      [changed(0), {}, 'PC_FAILED', 'row 5 has a zero on the diagonal'],
      [changed(NaN), { type: 'parasails' }, 'PC_FAILED', 'row 5 has an entry that is not finite'],
      [Array(6).fill(Array(6).fill(1)), { type: 'euclid' }, 'PC_FAILED', 'zero diagonal'],
      [Array(6).fill(Array(6).fill(1)), { type: 'pilut' }, 'PC_FAILED', 'Zero pivot'],
      [changed(-5), { type: 'parasails', sym: 'SPD' }, 'PC_FAILED', 'definite'],
      [singular, { numfunctions: 4 }, 'INVALID_OPTION', 'does not divide'],
      [singular, { restrictionType: 1, aggNl: 1 }, 'INVALID_OPTION', 'cannot go with'],
      [singular, { nodalCoarsen: 1, vecInterpVariant: 2 }, 'INVALID_OPTION', 'near null space'],
      [singular, { relaxWeightLevel: [0.5, 25] }, 'INVALID_OPTION', 'level 25'],
      [singular, { type: 'boomer' }, 'UNKNOWN_TYPE', 'boomeramg'],
    ])
      withPC(matFrom(context, rows), method, (pc) => expectError(() => pc.setUp(), code, part));
    solve(convection(context, 4), by({ type: 'euclid' }));
  });

  test('a zero pivot in the smoother Euclid does not end the job', () => {
    const A = matFrom(
      context,
      secondDifference(12)
        .with(10, [...Array(10).fill(0), 1, 1])
        .with(11, [...Array(10).fill(0), 1, 1]),
    );
    const pc = { type: 'hypre', method: { smoothType: 'Euclid', maxCoarseSize: 2 } };
    const b = A.createVec().fillRandom(1);
    const ksp = context.createKSP({ operator: A, pc, maxIt: 20, errorIfNotConverged: false });
    expect(ksp.solve(b, A.createVec()).reason).to.match(/^DIVERGED/);
  });

  test("a matrix beyond hypre's integers is refused", () => {
    const A = convection(context, 3);
    const gradient = context.createMat({ type: 'shell', rows: A.rowLayout, columns: 2 ** 30, mult() {} });
    const edgeConstants = [A.createVec(), A.createVec()];
    withPC(A, { type: 'ams', gradient, edgeConstants }, (pc) =>
      expectError(() => pc.setUp(), 'UNSUPPORTED', 'integers'),
    );
  });
});

describe('PC hypre in a process of its own', () => {
  if (isRank) return;
  test('prints nothing, and frees its memory with the solver or with the context', () => {
    const program = `
      import { initialize } from 'resolvent';
      import { convection } from './plugins/hypre/test/problems.js';
      function round(k) {
        const context = initialize({ options: '-threads 1' });
        const A = convection(context, 40);
        const type = ${JSON.stringify(TYPES)}[k % 4];
        const { pc } = context.createKSP({ operator: A, pc: { type: 'hypre', method: { type } } });
        pc[k % 4 ? 'apply' : 'applyTranspose'](A.createVec().fill(1), A.createVec());
        if (k % 8 < 4) pc.dispose();
        context.dispose();
      }
      const sizes = [0, 1, 2].map(() => {
        for (let k = 0; k < 64; k++) (round(k), k % 20 || gc());
        return process.memoryUsage.rss();
      });
      console.log(Math.min(sizes[1] - sizes[0], sizes[2] - sizes[1]));`;
    const { stdout, stderr, status } = runNode([
      '--expose-gc',
      '--max-semi-space-size=1',
      '--input-type=module',
      '--eval',
      program,
    ]);
    expect({ stderr, status }).to.deep.equal({ stderr: '', status: 0 });
    expect(Number(stdout)).to.be.below(8e6);
  });
});
