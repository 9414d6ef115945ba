import { expect } from 'chai';
import { denseOfPC, inverse, productOf, range } from '../../../test/support/dense.js';
import {
  expectSolves,
  gridRows,
  itKeepsThePromisesOf,
  withSolver,
} from '../../../test/support/factor-packages.js';
import { expectClose, itWith } from '../../../test/support/index.js';

const test = (title, work) => itWith('lapack', title, work);
const dense = { type: 'dense' };

describe('lapack', () => {
  itKeepsThePromisesOf('lapack', 'lapack', 'lu');
  itKeepsThePromisesOf('lapack', 'lapack', 'cholesky');

  test('is the default for a dense matrix only, and only if it can do what is asked', () => {
    const packageFor = (options, settings) =>
      expectSolves(options, gridRows([3, 3]), 1e-12, settings).package;
    for (const type of ['lu', 'cholesky']) {
      expect(packageFor(`-pc_type ${type}`, dense)).to.equal('lapack');
      expect(packageFor(`-pc_type ${type}`)).to.equal('builtin');
    }
    for (const option of [
      'mat_solver_type petsc',
      'mat_ordering_type rcm',
      'column_pivot 1',
      'shift_type inblocks',
    ])
      expect(packageFor(`-pc_type lu -pc_factor_${option}`, dense)).to.equal('builtin');
  });

  test('as the default, still has halves', () => {
    const rows = gridRows([3, 2], 0.3);
    const check = ({ A, pc }) => {
      const product = () =>
        productOf(denseOfPC(pc, 'applySymmetricRight'), denseOfPC(pc, 'applySymmetricLeft'));
      expectClose(product(), inverse(rows));
      A.scale(-1);
      expectClose(product(), inverse(rows.map((row) => row.map((value) => -value))));
    };
    withSolver('-pc_type lu', rows, check, dense);
  });

  test('factors an indefinite matrix, and counts its negative eigenvalues', () => {
    // The eigenvalues are 2 cos(k pi / 11), so half are negative.
    const path = range(0, 10).map((i) => range(0, 10).map((j) => Number(Math.abs(i - j) === 1)));
    expect(expectSolves('-pc_type cholesky', path, 1e-13, dense)).to.include({
      method: 'Bunch-Kaufman',
      negativePivots: 5,
    });
  });

  test('gives svd the pseudo-inverse', () => {
    // That of u v^T is v u^T / (|u|^2 |v|^2).
    const [u, v] = [
      [1, 2, 2],
      [0, 3, -4],
    ];
    const outer = (a, b, scale) => a.map((x) => b.map((y) => x * y * scale));
    withSolver('-pc_type svd', outer(u, v, 1), ({ pc }) => expectClose(denseOfPC(pc), outer(v, u, 1 / 225)));
  });
});
