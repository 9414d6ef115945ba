import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  expectClose,
  expectError,
  openContext,
} from '../../../test/support/index.js';
import { BDDC, censusOf, FETIDP, problemOn, solved, spectrumOf, withOptions } from './problems.js';

const asFetidp = (flags) => flags.replaceAll('-pc_', '-fetidp_bddc_pc_');

function expectSolves({ A, b }, x, { transpose = false, tolerance = 1e-6 } = {}) {
  const r = A.createVec();
  A[transpose ? 'multTranspose' : 'mult'](x, r);
  expect(r.axpy(-1, b).norm()).to.be.below(tolerance * b.norm());
}

describeOnRanks(import.meta.url, 'BDDC and FETI-DP', () => {
  let context, comm, strips, poisson;
  before(() => {
    ({ comm } = context = openContext());
    strips = { parts: [comm.size, 1], cells: 4 };
    poisson = problemOn(context, strips);
  });
  after(() => context.dispose());
  /** Options for parts that one subdomain alone does not have. */
  const ifShared = (flags) => (comm.size > 1 ? flags : '');

  it('solve on any division of the cells, with no eigenvalue below 1', () => {
    const owners = fc.array(fc.nat(2), { minLength: 16, maxLength: 16 });
    const flags = fc.constantFrom('', '-pc_is_use_stiffness_scaling', '-pc_bddc_use_deluxe_scaling');
    const property = fc.property(owners, flags, (ranks, scaling) => {
      const ownerOf = ([i, j]) => ranks[(i >> 1) + 4 * (j >> 1)] % comm.size;
      const system = problemOn(context, { parts: [2, 2], cells: 4, jump: 10, ownerOf });
      for (const options of [`${BDDC} ${scaling}`, `${FETIDP} ${asFetidp(scaling)}`]) {
        const { x, min = 1 } = solved(system, options);
        expectSolves(system, x);
        expect(min).to.be.above(1 - 1e-8);
      }
    });
    checkProperty(property, 4);
  });

  it('are direct solvers for one subdomain, wherever it is and however many ranks are empty', () => {
    const system = problemOn(context, { parts: [1, 1], cells: 3, ownerOf: () => comm.size - 1 });
    for (const options of [BDDC, FETIDP, `${BDDC} -pc_bddc_adaptive_threshold 2 -pc_bddc_levels 1`]) {
      const { x, iterations } = solved(system, options);
      expect(iterations).to.equal(1);
      expectSolves(system, x, { tolerance: 1e-13 });
    }
  });

  it('solve elasticity with no vertex, and with the first of three ranks empty', () => {
    const ownerOf = ([i]) => Math.max(comm.size - 1 - (i >> 1), 0);
    const system = problemOn(context, { physics: 'elasticity', parts: [2, 1, 1], cells: 2, ownerOf });
    for (const options of [BDDC, FETIDP]) expectSolves(system, solved(system, options).x);
  });

  it('solve a convection problem and its transpose', () => {
    const system = problemOn(context, { ...strips, wind: 0.5 });
    const { A, b } = system;
    const vertices = { primalVertices: system.corners };
    for (const [options, settings] of [
      ['-pc_type bddc -pc_bddc_use_deluxe_scaling', { pc: vertices }],
      ['-pc_type bddc -pc_bddc_symmetric', { pc: vertices }],
      ['-ksp_type fetidp', { bddc: vertices }],
    ]) {
      const { ksp, x, iterations } = solved(system, `${options} -ksp_rtol 1e-9`, settings);
      expectSolves(system, x);
      expect(iterations).to.be.below(9);
      ksp.solveTranspose(b, x);
      expectSolves(system, x, { transpose: true });
      const [y, z] = [A.createVec(), A.createVec()];
      ksp.pc.apply(b, y);
      ksp.pc.applyTranspose(x, z);
      expectClose([x.dot(y)], [b.dot(z)]);
    }
  });

  it('solve a singular system whose null space is attached', () => {
    const system = problemOn(context, { ...strips, floating: true }, { symmetric: true });
    const constants = context.createNullSpace({ constant: true });
    system.A.setNullSpace(constants);
    constants.remove(system.b);
    for (const options of [BDDC, FETIDP, `${BDDC} -pc_bddc_use_deluxe_scaling`]) {
      const { x, iterations } = solved(system, options);
      expectSolves(system, x);
      expect(x.sum()).to.be.closeTo(0, 1e-9);
      expect(iterations).to.be.below(7);
    }
  });

  it('follow a change of the matrix, and start from a guess', () => {
    const system = problemOn(context, strips);
    for (const options of [BDDC, FETIDP]) {
      const { ksp, x } = solved(system, options);
      system.A.shift(1);
      expect(ksp.solve(system.b, x, { fromGuess: true }).iterations).to.be.within(1, 6);
      expectSolves(system, x);
      expect(ksp.solve(system.b, x, { fromGuess: true, rtol: 1e-6 }).iterations).to.equal(0);
    }
  });

  describe('bddc', () => {
    const census = (system, flags, pc = {}) => censusOf(solved(system, `${BDDC} ${flags}`, { pc }).ksp.pc);
    /** What each of the cuts between strips adds. */
    const perCut = (counts) =>
      Object.fromEntries(Object.entries(counts).map(([key, count]) => [key, count * (comm.size - 1)]));

    it('classifies the interface as it is told to', () => {
      const alongCuts = (j) =>
        Array.from({ length: comm.size - 1 }, (_, k) => poisson.unknownsAt([4 * k + 4, j])[0]);
      const lastRankOnly = (list) => (comm.rank === comm.size - 1 ? list : []);
      const noEdges = { rowPointers: Array(poisson.A.subdomain.map.size + 1).fill(0), columns: [] };
      for (const [flags, pc, expected] of [
        ['', {}, { unknowns: 5, vertices: 0, edges: 1, coarse: 1 }],
        ['', { primalVertices: lastRankOnly(alongCuts(2)) }, { vertices: 1, edges: 2, coarse: 3 }],
        ['-pc_bddc_use_local_mat_graph 0', { primalVertices: alongCuts(2) }, { edges: 1, coarse: 2 }],
        ['-pc_bddc_use_edges 0', { primalVertices: alongCuts(1) }, { vertices: 2, edges: 1, coarse: 2 }],
        ['-pc_bddc_use_vertices 0', { primalVertices: alongCuts(1) }, { vertices: 2, coarse: 2 }],
        ['', { neumannBoundaries: [...alongCuts(0), ...alongCuts(4)] }, { vertices: 2, edges: 1 }],
        ['', { dirichletBoundaries: alongCuts(2) }, { vertices: 0, edges: 2 }],
        ['', { fields: [[...alongCuts(0), ...alongCuts(1)]] }, { edges: 2 }],
        ['', { adjacency: noEdges }, { vertices: 5, edges: 0 }],
        ['-pc_bddc_vertex_size 5', {}, { vertices: 5, coarse: 5 }],
      ])
        expect(census(poisson, flags, pc), `${flags} ${Object.keys(pc)}`).to.include(perCut(expected));
    });

    it('finds the rows that zeroRowsColumns has fixed, and keeps them out of its constraints', () => {
      const system = problemOn(context, { ...strips, floating: true });
      system.A.zeroRowsColumns(
        Array.from({ length: 4 * comm.size + 1 }, (_, i) => system.unknownsAt([i, 2])[0]),
      );
      expect(census(system, '')).to.include(perCut({ unknowns: 5, edges: 2, coarse: 2 }));
    });

    it('constrains each field, or all as one, by the near null space', () => {
      const system = problemOn(context, { ...strips, physics: 'elasticity', clamped: true });
      expect(census(system, '')).to.include(perCut({ edges: 2, coarse: 3 }));
      expect(census(system, '-pc_bddc_use_nnsp 0')).to.include(perCut({ edges: 2, coarse: 2 }));
      expect(census(system, '-pc_bddc_monolithic')).to.include(perCut({ edges: 1, coarse: 3 }));
      for (const flags of ['nmin 1', 'threshold 0.5 -pc_bddc_adaptive_nmax 1'])
        expect(census(system, `-pc_bddc_adaptive_${flags}`)).to.include(perCut({ coarse: 5 }));
    });

    it('is the same operator with multipliers, with a change of basis, and with other exact solvers', () => {
      const applied = (flags) => {
        const pc = { primalVertices: poisson.corners };
        return solved(poisson, `-ksp_type preonly -pc_type bddc ${flags}`, { pc }).x.array;
      };
      const wanted = applied('');
      for (const flags of [
        '-pc_bddc_use_change_of_basis -pc_bddc_symmetric 0',
        '-pc_bddc_dirichlet_pc_type svd -pc_bddc_dirichlet_approximate -pc_bddc_neumann_approximate',
        ifShared('-pc_bddc_neumann_pc_type lu'),
      ])
        expectClose(applied(flags), wanted, 1e-11);
    });

    it('scales two unlike subdomains exactly by deluxe, and more roughly with fewer layers', () => {
      const system = problemOn(context, { parts: [2, 1], cells: 4, ownerOf: ([i]) => +(i > 4) % comm.size });
      const largest = (flags) => solved(system, `${BDDC} -pc_bddc_use_deluxe_scaling ${flags}`).max;
      expect(largest('')).to.be.closeTo(1, 1e-8);
      expect(largest('-pc_bddc_schur_layers 9')).to.be.closeTo(1, 1e-8);
      if (comm.size > 1) expect(largest('-pc_bddc_schur_layers 0')).to.be.within(1 + 1e-5, 1.1);
    });

    it('makes up for inexact local solvers on the constants, when told of them', () => {
      const inexact = `-pc_bddc_dirichlet_pc_type icc ${ifShared('-pc_bddc_neumann_pc_type icc')}`;
      const told = '-pc_bddc_dirichlet_approximate -pc_bddc_neumann_approximate';
      const pc = { primalVertices: poisson.corners };
      const [plain, corrected] = [inexact, `${inexact} ${told}`].map((flags) =>
        solved(poisson, `${BDDC} ${flags}`, { pc }),
      );
      expectSolves(poisson, corrected.x);
      expect(corrected.min).to.be.above(1.5 * plain.min);
    });

    it('names what it refuses, and what is wrong with its input, on every rank', () => {
      const lastRankOnly = (value) => (comm.rank === comm.size - 1 ? value : undefined);
      for (const [flags, pc, code, words] of [
        ['-pc_bddc_benign_trick', {}, 'UNSUPPORTED', '-pc_bddc_benign_trick is not supported'],
        ['-pc_bddc_coarse_redistribute 2', {}, 'UNSUPPORTED', '-pc_bddc_coarse_eqs_per_proc'],
        ['-pc_bddc_adaptive_nmin 3 -pc_bddc_adaptive_nmax 2', {}, 'INVALID_OPTION', 'adaptive_nmin'],
        ['-pc_bddc_dirichlet_pc_type nonesuch', {}, 'UNKNOWN_TYPE', 'nonesuch'],
        ['', { primalVertices: lastRankOnly([999]) }, 'INDEX_OUT_OF_RANGE', '"primalVertices"'],
        ['', { fields: [[0], lastRankOnly([0]) ?? []] }, 'INVALID_OPTION', 'two "fields"'],
        ['', { adjacency: lastRankOnly({ rowPointers: [0], columns: [] }) }, 'SIZE_MISMATCH', '"adjacency"'],
      ])
        expectError(() => solved(poisson, `${BDDC} ${flags}`, { pc }), code, words);
      solved(poisson, `${BDDC} -pc_bddc_benign_trick false`);
      const assembled = { A: poisson.A.convert('aij'), b: poisson.b };
      for (const options of [BDDC, `${FETIDP} -pc_type none`])
        expectError(() => solved(assembled, options), 'MISSING_CAPABILITY', '-mat_type is');
      const convection = problemOn(context, { ...strips, wind: 1 });
      expectError(
        () => solved(convection, '-pc_type bddc -pc_bddc_adaptive_threshold 2'),
        'UNSUPPORTED',
        'symmetric',
      );
    });

    it('reports a matrix that it cannot precondition as a failure, with the cause', () => {
      const fails = (system, flags, words) =>
        expectError(() => solved(system, `${BDDC} ${flags}`), 'NOT_CONVERGED', 'DIVERGED_PC_FAILED', words);
      const byRows = context.createMat({ type: 'is', rows: 2 });
      if (comm.rank === 0) byRows.setValues(0, [0, 1], [2, -1], 'add');
      fails({ A: byRows.assemble(), b: byRows.createVec() }, '', 'a column for unknown 1, but no row');
      const hollow = context.createMat({ type: 'is', rows: 2 }).setValue(0, 0, 1).assemble();
      fails({ A: hollow, b: hollow.createVec() }, '', 'row 1 is zero');
      if (comm.size > 1) fails(poisson, '-pc_bddc_use_edges 0', 'free to move');
    });
  });

  describe('fetidp', () => {
    it("has BDDC's eigenvalues, but for 0 and 1", () => {
      const ownerOf = ([i, j]) => Math.min(i < 2 ? 0 : j < 2 ? 1 : 2, comm.size - 1);
      const system = problemOn(context, { parts: [2, 2], cells: 2, jump: 5, ownerOf });
      const above1 = (options) => spectrumOf(solved(system, options).ksp).filter((value) => value > 1 + 1e-7);
      // Between just two subdomains, deluxe scaling is exact.
      const flags = comm.size > 2 ? '-pc_bddc_use_deluxe_scaling -pc_bddc_use_vertices 0' : '';
      const wanted = above1(`${BDDC} ${flags}`);
      expect(wanted.length > 0).to.equal(comm.size > 1);
      if (comm.size === 1) return;
      for (const multipliers of ['', '-ksp_fetidp_fullyredundant'])
        expectClose(above1(`${FETIDP} ${asFetidp(flags)} ${multipliers}`), wanted, 1e-9);
    });

    it("shows its iterates to monitors, and obeys its own limits and its inner solver's", () => {
      const residuals = [];
      const monitors = [({ residual }) => void residuals.push(residual().norm())];
      const { iterations } = solved(poisson, '-ksp_type fetidp -pc_type bddc -ksp_rtol 1e-10', { monitors });
      expect(residuals).to.have.length(iterations + 1);
      expect(residuals.at(-1)).to.be.below(1e-9 * residuals[0]);
      expectSolves(poisson, solved(poisson, '-ksp_type fetidp -ksp_rtol 0.5 -fetidp_ksp_rtol 1e-10').x);
      if (comm.size > 1)
        expectError(() => solved(poisson, `${FETIDP} -ksp_max_it 1`), 'NOT_CONVERGED', 'DIVERGED_ITS');
    });

    it('refines the answer that inexact local solves give', () => {
      const inexact = `-pc_bddc_dirichlet_pc_type icc ${ifShared('-pc_bddc_neumann_pc_type icc -pc_bddc_neumann_pc_factor_levels 2')}`;
      expectSolves(
        poisson,
        solved(poisson, `${FETIDP} ${asFetidp(inexact)} -fetidp_bddc_pc_bddc_dirichlet_pc_factor_levels 2`).x,
      );
    });

    it('names what it refuses', () => {
      const refuses = (flags, code, words) =>
        expectError(() => withOptions(context, flags, () => solved(poisson, FETIDP)), code, words);
      refuses('-ksp_fetidp_saddlepoint', 'UNSUPPORTED', '-ksp_fetidp_saddlepoint');
      refuses('-fetidp_bddc_pc_bddc_nonetflux', 'UNSUPPORTED', '-fetidp_bddc_pc_bddc_nonetflux');
      refuses('-pc_type jacobi', 'INVALID_OPTION', '-pc_type none');
    });
  });
});
