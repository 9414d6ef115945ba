import { expect } from 'chai';
import {
  expectSolves,
  gridRows,
  itKeepsThePromisesOf,
  withSolver,
} from '../../../test/support/factor-packages.js';
import { denseOfPC, productOf, transposed } from '../../../test/support/dense.js';
import { expectClose, expectError, itWith, secondDifference } from '../../../test/support/index.js';

const test = (title, work) => itWith('suitesparse', title, work);
const [grid, flow] = [gridRows([5, 5, 4]), gridRows([5, 5, 4], 0.4)];
/** Its diagonal is a twentieth of the entries beside it. */
const weak = secondDifference(20).map((row) => row.map((value) => (value === 2 ? 0.05 : value)));

describe('cholmod', () => {
  const options = '-pc_type cholesky -pc_factor_mat_solver_type cholmod';
  const withOptions = (more) => expectSolves(`${options} ${more}`, grid);
  itKeepsThePromisesOf('suitesparse', 'cholmod', 'cholesky');

  test('follows its options', () => {
    const usual = withOptions('');
    expect(usual).to.include({ ordering: 'amd', method: 'simplicial' });
    expect(withOptions('-mat_cholmod_supernodal_switch 1').method).to.equal('supernodal');
    const supernodesWith = (more) => withOptions(`-mat_cholmod_factor SUPERNODAL ${more}`).supernodes;
    expect(supernodesWith('-mat_cholmod_nrelax 0,0,0 -mat_cholmod_zrelax 0,0,0')).to.be.above(
      supernodesWith(''),
    );
    expect(withOptions('-mat_cholmod_nmethods 1').ordering).to.equal('amd');
    expect(withOptions('-mat_cholmod_nmethods 9').entries).to.be.at.most(usual.entries);
    // In its own order, all within the band of 25 fills in, from the second plane on.
    const natural = withOptions('-pc_factor_mat_ordering_type natural');
    expect(natural).to.include({ ordering: 'given', entries: 75 * 26 + 20 * 6 + 4 * 2 + 1 });
    withSolver(
      `${options} -mat_cholmod_dbound 0.5`,
      [
        [1, 0],
        [0, 1e-3],
      ],
      ({ solve }) => expectClose(solve([1, 1]), [1, 2]),
    );
  });

  test('refuses an indefinite matrix by either method, and names the row', () => {
    for (const method of ['simplicial', 'supernodal']) {
      const rows = [
        [1, 0, 0],
        [0, -1, 0],
        [0, 0, 1],
      ];
      withSolver(`${options} -mat_cholmod_factor ${method}`, rows, ({ pc }) =>
        expectError(() => pc.setUp(), 'PC_FAILED', 'row 1', 'not positive definite'),
      );
    }
    withSolver(
      `${options} -pc_factor_shift_type positive_definite -pc_factor_shift_amount 1`,
      [[-3]],
      ({ solve }) => expectClose(solve([1]), [1]),
    );
  });

  test('splits into halves that mirror each other', () => {
    const rows = gridRows([3, 3]);
    withSolver(options, rows, ({ pc }) => {
      const [left, right] = ['applySymmetricLeft', 'applySymmetricRight'].map((half) => denseOfPC(pc, half));
      expectClose(left, transposed(right));
      expectClose(
        productOf(left, rows, right),
        rows.map((row, i) => row.map((_, j) => Number(i === j))),
      );
    });
  });
});

describe('umfpack', () => {
  const options = '-pc_type lu -pc_factor_mat_solver_type umfpack';
  const withOptions = (more, rows = flow) => expectSolves(`${options} ${more}`, rows);
  itKeepsThePromisesOf('suitesparse', 'umfpack', 'lu');

  test('follows its options', () => {
    const usual = withOptions('');
    expect(usual).to.include({ ordering: 'amd', strategy: 'symmetric' });
    expect(withOptions('-mat_umfpack_strategy UNSYMMETRIC').strategy).to.equal('unsymmetric');
    expect(withOptions('-mat_umfpack_ordering metis').ordering).to.equal('metis');
    expect(withOptions('-pc_factor_mat_ordering_type natural').entries).to.be.above(usual.entries);
    for (const option of ['-mat_umfpack_sym_pivot_tolerance', '-pc_factor_column_pivot'])
      expect(withOptions(`${option} 1`, weak).entries).not.to.equal(withOptions('', weak).entries);
  });

  test('drops small entries, and makes up for that by refinement', () => {
    const dropped = withOptions('-mat_umfpack_droptol 1e-4 -mat_umfpack_irstep 20');
    expect(dropped.entries).to.be.below(withOptions('').entries);
    expect(dropped.refinementSteps).to.be.above(0);
  });
});

describe('klu', () => {
  const options = '-pc_type lu -pc_factor_mat_solver_type klu';
  const withOptions = (more, rows = flow) => expectSolves(`${options} ${more}`, rows);
  itKeepsThePromisesOf('suitesparse', 'klu', 'lu');

  test('follows its options', () => {
    const triangle = flow.map((row, i) => row.map((value, j) => (j < i ? 0 : value)));
    expect(withOptions('', triangle).blocks).to.equal(100);
    expect(withOptions('-mat_klu_use_btf 0', triangle).blocks).to.equal(1);
    for (const other of ['-mat_klu_ordering COLAMD', '-pc_factor_mat_ordering_type natural'])
      expect(withOptions(other).entries).to.be.above(withOptions('').entries);
    expect(withOptions('', weak).offDiagonalPivots).to.equal(0);
    expect(withOptions('-mat_klu_pivot_tol 1', weak).offDiagonalPivots).to.be.above(0);
    const lopsided = [
      [1, 1e4],
      [1, 2e4],
    ];
    const exchanges = (scale) =>
      expectSolves(`${options} -mat_klu_row_scale ${scale}`, lopsided, 1e-9).offDiagonalPivots;
    expect([exchanges('none'), exchanges('max')]).to.eql([1, 0]);
  });

  test('chooses new pivots for new values', () => {
    withSolver(
      options,
      [
        [1, 1e-18],
        [1e-18, 1],
      ],
      ({ A, solve }) => {
        expectClose(solve([1, 2]), [1, 2]);
        A.setStoredValues(Float64Array.of(1e-18, 1, 1, 1e-18));
        expectClose(solve([1, 2]), [2, 1]);
      },
    );
  });
});
