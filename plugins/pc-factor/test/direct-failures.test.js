import { expect } from 'chai';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { csrFrom, entryList } from '../../../test/support/sparse.js';
import { backwardError, fromDense, grid, product, range, rightSide, withPC } from './direct-cases.js';

const SINGULAR = fromDense([
  [1, 2],
  [2, 4],
]);

function expectFailure(options, matrix, ...parts) {
  withPC(options, matrix, ({ pc }) => expectError(() => pc.setUp(), 'PC_FAILED', ...parts));
}

for (const type of ['lu', 'cholesky']) {
  const options = `-pc_type ${type}`;

  describe(`PC ${type} on a bad matrix`, () => {
    it('names the row of a zero pivot and a remedy', () => {
      expectFailure(
        `${options} -pc_factor_mat_ordering_type natural`,
        SINGULAR,
        'row 1',
        'singular',
        '-pc_factor_shift_type',
      );
      expectFailure(options, csrFrom(1, []), 'row 0');
    });

    it('numbers that row as the user does, whatever the ordering', () => {
      const matrix = csrFrom(
        400,
        entryList(grid([20, 20])).filter(([i, j]) => i !== 137 && j !== 137),
      );
      for (const ordering of ['amd', 'nd', 'rcm'])
        expectFailure(`${options} -pc_factor_mat_ordering_type ${ordering}`, matrix, 'row 137.');
    });

    it('finds a Neumann problem singular at any size, and a nearby problem not', () => {
      for (const sides of [[3], [10, 10], [50, 50], [170, 150], [15, 15, 15]])
        expectFailure(options, grid(sides, 0), 'singular');
      withPC(options, grid([50, 50], 1e-13), ({ pc }) => pc.setUp());
    });

    it('finds a product of thin factors singular, however small an entry of its null vector is', () => {
      for (let seed = 1; seed <= 150; seed++) {
        const size = 3 + (seed % 25);
        const entry = (i, k) => (43758.5453 * Math.sin(seed + 12.9898 * i + 78.233 * k)) % 1;
        const thin = Array.from({ length: size }, (_, i) =>
          Array.from({ length: size - 1 }, (_, k) => entry(i, k)),
        );
        const gram = thin.map((u) => thin.map((v) => u.reduce((sum, value, k) => sum + value * v[k], 0)));
        expectFailure(options, fromDense(gram), 'singular');
      }
    });

    it('follows a zero that appears on the diagonal of the same pattern', () => {
      const matrix = fromDense([
        [2, 1],
        [1, 2],
      ]);
      withPC(`${options} -pc_factor_mat_ordering_type natural`, matrix, ({ A, apply }) => {
        expectClose(apply([3, 3]), [1, 1]);
        A.setValue(0, 0, 0).assemble();
        expectClose(apply([1, 3]), [1, 1]);
      });
    });

    it('reports a solution that overflows', () => {
      withPC(options, fromDense([[1e-300]]), ({ pc, apply }) => {
        apply([1e300]);
        expect(pc.takeFailure()).to.include('overflowed');
      });
    });

    it('names an entry that is not finite, and recovers once it is mended', () => {
      for (const value of [NaN, Infinity]) {
        withPC(
          options,
          fromDense([
            [2, 0],
            [0, value],
          ]),
          ({ A, pc, apply }) => {
            expectError(() => pc.setUp(), 'PC_FAILED', `${value} in row 1, column 1`);
            A.setValue(1, 1, 4).assemble();
            expectClose(apply([2, 2]), [1, 0.5]);
          },
        );
      }
    });

    it('ends a solve with DIVERGED_PC_FAILED and a finite x', () => {
      withPC(`${options} -ksp_type preonly`, SINGULAR, ({ context, A }) => {
        const x = A.createVec();
        const error = expectError(
          () => context.createKSP({ operator: A }).solve(A.createVec().fill(1), x),
          'NOT_CONVERGED',
        );
        expect(error.message).to.include('DIVERGED_PC_FAILED').and.include('zero pivot');
        expect(x.array.every(Number.isFinite)).to.equal(true);
      });
    });

    it('takes the size of a zero pivot from -pc_factor_zeropivot', () => {
      const matrix = fromDense([
        [1, 1],
        [1, 1 + 1e-6],
      ]);
      withPC(options, matrix, ({ pc }) => pc.setUp());
      expectFailure(`${options} -pc_factor_zeropivot 1e-5`, matrix, 'zero pivot');
    });

    it('solves a consistent singular system with the shift inblocks', () => {
      for (const sides of [[3], [12, 9], [170, 150]]) {
        const matrix = grid(sides, 0);
        const b = product(matrix, rightSide(matrix.rowCount));
        withPC(`${options} -pc_factor_shift_type inblocks`, matrix, ({ apply, view }) => {
          const x = apply(b);
          expectClose(product(matrix, x), b, 1e-10);
          expect(x.every((value) => Math.abs(value) < 3)).to.equal(true);
          expect(view()).to.include('zero pivots replaced: 1');
        });
      }
    });

    it('adds the given amount where each shift type says', () => {
      const shifted = (shift, rows, wanted) =>
        withPC(
          `${options} -pc_factor_mat_ordering_type natural -pc_factor_shift_type ${shift} -pc_factor_shift_amount 0.5`,
          fromDense(rows),
          ({ apply }) =>
            expect(backwardError(fromDense(wanted), [1, 3], apply([1, 3])), shift).to.be.below(1e-15),
        );
      shifted(
        'inblocks',
        [
          [1, 2],
          [2, 4],
        ],
        [
          [1, 2],
          [2, 4.5],
        ],
      );
      shifted(
        'nonzero',
        [
          [1, 2],
          [2, 4],
        ],
        [
          [1.5, 2],
          [2, 4.5],
        ],
      );
      shifted(
        'nonzero',
        [
          [1, 0],
          [0, 0],
        ],
        [
          [1.5, 0],
          [0, 0.5],
        ],
      );
      shifted(
        'nonzero',
        [
          [1, 2],
          [2, 1],
        ],
        [
          [1, 2],
          [2, 1],
        ],
      );
      shifted(
        'positive_definite',
        [
          [1, 2],
          [2, 1],
        ],
        [
          [3, 2],
          [2, 3],
        ],
      );
      shifted(
        'positive_definite',
        [
          [0, 1],
          [1, 0],
        ],
        [
          [2, 1],
          [1, 2],
        ],
      );
    });

    it('says how much memory hopeless factors would need', () => {
      const size = 400_000;
      const rowPointers = Int32Array.from(range(size + 1), (i) => (i === 0 ? 0 : size + 2 * (i - 1)));
      const columns = Int32Array.from([...range(size), ...range(size - 1).flatMap((i) => [0, i + 1])]);
      const arrow = {
        rowCount: size,
        rowPointers,
        columns,
        values: new Float64Array(columns.length).fill(1),
      };
      withPC(`${options} -pc_factor_mat_ordering_type natural`, arrow, ({ pc }) =>
        expectError(() => pc.setUp(), 'OUT_OF_MEMORY', /need \d+ GB/, 'ordering_type nd'),
      );
    });
  });
}

describe('PC cholesky on a matrix that needs lu', () => {
  it('refuses an unsymmetric matrix, and a lone triangle', () => {
    for (const lower of [1.001, 0])
      expectFailure(
        '-pc_type cholesky',
        fromDense([
          [2, 1],
          [lower, 2],
        ]),
        'symmetric',
        '(0, 1)',
        '-pc_type lu',
      );
  });

  it('refuses a zero diagonal, and pivots too small for an accurate answer', () => {
    expectFailure(
      '-pc_type cholesky',
      fromDense([
        [0, 1],
        [1, 0],
      ]),
      '-pc_type lu',
    );
    const unstable = fromDense([
      [1e-19, 1, 0.3, 0.9],
      [1, 1, 0.7, 0.2],
      [0.3, 0.7, 2, 0.1],
      [0.9, 0.2, 0.1, 1],
    ]);
    expectFailure(
      '-pc_type cholesky -pc_factor_mat_ordering_type natural -pc_factor_zeropivot 0',
      unstable,
      '-pc_type lu',
    );
  });
});

describeOnRanks(import.meta.url, 'Direct solvers', () => {
  it('solve on one rank, and name the cure on more', () => {
    for (const type of ['lu', 'cholesky']) {
      withContext(`-ksp_type preonly -pc_type ${type}`, (context) => {
        const operator = matFrom(context, secondDifference(2));
        const x = operator.createVec();
        const solve = () => context.createKSP({ operator }).solve(vecFrom(context, [1, 1]), x);
        if (context.comm.size > 1)
          return expectError(solve, 'UNSUPPORTED', '-pc_type redundant', `-sub_pc_type ${type}`);
        solve();
        expectClose(entriesOf(x), [1, 1]);
      });
    }
  });
});

describe('The halves of a dense factorisation, which are made on first use', () => {
  it('give a reason and not an exception when they meet a small pivot', () => {
    withContext('-ksp_type qcg -pc_type lu -pc_factor_zeropivot 0.9', (context) => {
      const operator = matFrom(context, secondDifference(6), { type: 'dense' });
      const ksp = context.createKSP({ operator, radius: 1, errorIfNotConverged: false });
      const { reason, message } = ksp.solve(operator.createVec().fill(1), operator.createVec());
      expect(reason).to.equal('DIVERGED_PC_FAILED');
      expect(message).to.include('zero pivot');
    });
  });
});
