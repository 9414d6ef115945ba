// What every package of direct solvers promises, and the matrices to try it on.
import { expect } from 'chai';
import fc from 'fast-check';
import { range, transposed } from './dense.js';
import {
  checkProperty,
  denseProduct,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from './fixtures.js';
import { gridLaplacian, randomNumbers } from './sparse.js';
import { itWith } from './tools.js';

/** The Laplacian of a grid, with convection along its first side. */
export function gridRows(sides, convection = 0) {
  const size = sides.reduce((a, b) => a * b);
  const rows = range(0, size).map(() => Array(size).fill(0));
  for (const [i, j, value] of gridLaplacian(sides))
    rows[i][j] += value + (Math.abs(i - j) === 1 ? convection * (j - i) : 0);
  return rows;
}

/** Singular, with constants as its null space. Its weights are such that rounding hides the zero pivot. */
export function neumann(size) {
  const weight = (k) => (k < 0 || k >= size - 1 ? 0 : 1 / (k + 3));
  return range(0, size).map((i) =>
    range(0, size).map((j) =>
      i === j ? weight(i - 1) + weight(i) : Math.abs(i - j) === 1 ? -weight(Math.min(i, j)) : 0,
    ),
  );
}

/** Well conditioned: positive definite, or else with its rows shuffled, so that it needs pivoting. */
function randomRows(size, seed, symmetric) {
  const random = randomNumbers(seed);
  const rows = range(0, size).map(() => range(0, size).map(() => (random() < 0.3 ? random() - 0.5 : 0)));
  const dominant = rows.map((row, i) =>
    row.map((value, j) => (i === j ? size : symmetric ? value + rows[j][i] : value)),
  );
  const keys = new Map(dominant.map((row) => [row, random()]));
  return symmetric ? dominant : dominant.sort((a, b) => keys.get(a) - keys.get(b));
}

export const knownSolution = (size) => range(0, size).map((i) => 1.5 + Math.cos(3 * i));

/** Runs `work` on a direct solver of the matrix with these rows. `solve` takes and returns plain lists. */
export function withSolver(options, rows, work, settings) {
  return withContext(`-ksp_type preonly ${options}`, (context, printed) => {
    const A = matFrom(context, rows, settings);
    const ksp = context.createKSP({ operator: A });
    const solve = (entries, method = 'solve') => {
      const x = A.createVec();
      ksp[method](vecFrom(context, entries), x);
      return entriesOf(x);
    };
    work({ context, printed, A, ksp, pc: ksp.pc, solve });
  });
}

/** Checks a solve and a transposed one, and returns the statistics of the factors. */
export function expectSolves(options, rows, tolerance = 1e-11, settings = {}) {
  const x = knownSolution(rows.length);
  let statistics;
  const check = ({ pc, solve }) => {
    expectClose(solve(denseProduct(transposed(rows), x), 'solveTranspose'), x, tolerance);
    expectClose(solve(denseProduct(rows, x)), x, tolerance);
    statistics = pc.factorStatistics();
  };
  expect(withSolver(options, rows, check, settings).warnings).to.equal('');
  return statistics;
}

/** Defines the tests of one factorisation of one package. `tool` names its library for `itWith`. */
export function itKeepsThePromisesOf(tool, name, type) {
  const options = `-pc_type ${type} -pc_factor_mat_solver_type ${name}`;
  const symmetric = type === 'cholesky';
  const test = (title, work) => itWith(tool, `${type} ${title}`, work);

  test('solves random systems and their transposes, of sizes from 1', () => {
    expect(expectSolves(options, [[4]]).package).to.equal(name);
    checkProperty(
      fc.property(fc.integer({ min: 2, max: 14 }), fc.integer({ min: 1, max: 1e6 }), (size, seed) => {
        expectSolves(options, randomRows(size, seed, symmetric), 1e-9);
      }),
      6,
    );
  });

  test('takes an empty matrix, and other storage', () => {
    withSolver(options, [], ({ solve }) => expect(solve([])).to.eql([]));
    for (const storage of ['baij', 'dense', ...(symmetric ? ['sbaij'] : [])])
      expectSolves(options, gridRows([3, 2]), 1e-12, { type: storage });
  });

  test('applies the inverse to many vectors at once', () => {
    const rows = randomRows(7, 5, symmetric);
    withSolver(options, rows, ({ context, A, pc }) => {
      const units = range(0, 35).map((k) => range(0, 7).map((i) => Number(i === k % 7)));
      const [bs, xs] = [units.map((unit) => vecFrom(context, unit)), A.createVec().duplicates(35)];
      pc.applyMany(bs, xs);
      expectClose(
        xs.map((x) => denseProduct(rows, entriesOf(x))),
        units,
        1e-10,
      );
      expectError(() => pc.applyMany([bs[0], bs[1]], [bs[1], xs[0]]), 'INVALID_ARGUMENT', 'overwrite');
    });
  });

  test('solves for several right-hand sides in one pass, at any scale, and reports on each', () => {
    withSolver(`${options} -log_view`, secondDifference(3), ({ context, A, ksp }) => {
      ksp.configure({ errorIfNotConverged: false });
      const sizes = [1, 1e-200, NaN];
      const [bs, xs] = [sizes.map((size) => vecFrom(context, [size, 0, size])), A.createVec().duplicates(3)];
      const reasons = () => ksp.solveMany(bs, xs).map(({ reason }) => reason);
      expect(reasons()).to.eql(['CONVERGED_ITS', 'CONVERGED_ITS', 'DIVERGED_NANORINF']);
      for (const k of [0, 1]) expectClose(entriesOf(xs[k]), Array(3).fill(sizes[k]));
      expect(['PCApplyMany', 'PCApply'].map((event) => countOf(context, event))).to.eql([1, 0]);
      A.zeroEntries();
      expect(reasons()).to.eql(Array(3).fill('DIVERGED_PC_FAILED'));
    });
  });

  test('analyses again only for a new pattern', () => {
    withSolver(`${options} -log_view`, secondDifference(3), ({ context, A, solve }) => {
      const counts = () => ['MatFactorSymbolic', 'MatFactorNumeric'].map((event) => countOf(context, event));
      const analyses = name === 'lapack' ? 0 : 1;
      expectClose(solve([1, 0, 1]), [1, 1, 1]);
      A.scale(2);
      expectClose(solve([1, 0, 1]), [0.5, 0.5, 0.5]);
      expect(counts()).to.eql([analyses, 2]);
      if (context.comm.rank === 0) A.setValue(0, 2, 1).setValue(2, 0, 1);
      A.assemble();
      expectClose(solve([3, 0, 3]), [1, 1, 1]);
      expect(counts()).to.eql([2 * analyses, 3]);
    });
  });

  test('refuses singular and non-finite matrices, and recovers', () => {
    const refused = {
      singular: [[[1, 2], [2, 4]], [[1, 0, 0], [0, 0, 0], [0, 0, 1]], [[0, 0], [0, 0]], neumann(9)],
      'NaN or Infinity in row 1': [[[1, 0], [0, NaN]], [[1, 0], [0, -Infinity]]],
      ...(symmetric && { symmetric: [[[2, 1], [0, 2]]] }),
    }; // prettier-ignore
    for (const [cause, matrices] of Object.entries(refused)) {
      for (const rows of matrices) {
        withSolver(options, rows, ({ A, solve }) => {
          const error = expectError(() => solve(rows.map(() => 1)), 'NOT_CONVERGED', cause);
          expect(error.result.reason).to.equal('DIVERGED_PC_FAILED');
          A.zeroEntries().shift(2);
          expectClose(
            solve(rows.map(() => 1)),
            rows.map(() => 0.5),
          );
        });
      }
    }
  });

  test('shifts a singular matrix if asked', () => {
    const twoParts = neumann(8).map((row, i) =>
      row.map((_, j) => (i < 4 === j < 4 ? neumann(4)[i % 4][j % 4] : 0)),
    );
    for (const rows of [neumann(9), twoParts]) {
      const b = denseProduct(rows, knownSolution(rows.length));
      withSolver(`${options} -pc_factor_shift_type inblocks`, rows, ({ solve }) =>
        expectClose(denseProduct(rows, solve(b)), b),
      );
    }
    const shifted = `${options} -pc_factor_shift_type nonzero -pc_factor_shift_amount 0.5`;
    withSolver(
      shifted,
      [
        [1, 0],
        [0, 0],
      ],
      ({ solve }) => expectClose(solve([3, 1]), [2, 2]),
    );
  });

  test('is not misled by rows and columns of very different sizes', () => {
    const scale = (i) => 10 ** (3 * (i % 5) - 6);
    const rows = gridRows([4, 3]).map((row, i) => row.map((value, j) => value * scale(i) * scale(j)));
    const x = knownSolution(12);
    withSolver(options, rows, ({ solve }) => {
      const found = solve(
        denseProduct(
          rows,
          x.map((value, j) => value / scale(j)),
        ),
      );
      expectClose(
        found.map((value, j) => value * scale(j)),
        x,
        1e-7,
      );
    });
  });
}

function countOf(context, event) {
  return context.log.record().stages['Main Stage'].events[event]?.count ?? 0;
}
