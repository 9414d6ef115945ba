import { availableVectorWidths, Triangle } from '@resolvent/native';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkProperty, expectError } from '../../test/support/index.js';

function randomNumbers(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A matrix whose triangles are well conditioned. `columnsOf` may give repeats, and columns out of range. */
function matrixOf(size, columnsOf) {
  const [random, rowPointers, columns, values] = [randomNumbers(size), [0], [], []];
  for (let row = 0; row < size; row++) {
    const kept = [...new Set(columnsOf(row, random))].filter((column) => column >= 0 && column < size);
    for (const column of kept.sort((a, b) => a - b)) {
      columns.push(column);
      values.push((random() - 0.7) / kept.length);
    }
    rowPointers.push(columns.length);
  }
  return {
    rowCount: size,
    columnCount: size,
    rowPointers: Int32Array.from(rowPointers),
    columns: Int32Array.from(columns),
    values: Float64Array.from(values),
  };
}

function grid([nx, ny, nz], isCoupled) {
  const moves = [-1, 0, 1].flatMap((i) => [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((k) => [i, j, k])));
  const coupled = moves.filter((move) => isCoupled(move.filter(Boolean).length));
  const within = (index, size) => index >= 0 && index < size;
  return matrixOf(nx * ny * nz, (row) =>
    coupled
      .filter(([i, j]) => within((row % nx) + i, nx) && within((Math.floor(row / nx) % ny) + j, ny))
      .map(([i, j, k]) => row + i + nx * (j + ny * k)),
  );
}

const scattered = (size, reach, most) =>
  matrixOf(size, (row, random) =>
    Array.from({ length: most * random() }, () => row + Math.round(reach * (2 * random() - 1) ** 3)),
  );

const CASES = {
  'a 7-point stencil in planes': ['diagonals', () => grid([83, 79, 5], (moves) => moves <= 1)],
  'a 27-point stencil in planes': ['diagonals', () => grid([67, 63, 4], () => true)],
  'a tridiagonal matrix': ['diagonals', () => matrixOf(2501, (row) => [row - 1, row, row + 1])],
  'distant diagonals alone': ['diagonals', () => matrixOf(30001, (row) => [row - 5000, row + 4, row + 9000])],
  'a narrow band': ['slices', () => matrixOf(301, (row) => [row - 2, row - 1, row + 1, row + 3])],
  'a mesh of several windows': ['slices', () => scattered(35000, 900, 12)],
  'columns beyond 16 bits': ['slices', () => scattered(70001, 140000, 5)],
  'independent blocks': [
    'slices',
    () =>
      matrixOf(45000, (row, random) =>
        [1, 2, 3]
          .map(() => row + Math.round(400 * random() - 200))
          .filter((column) => column >= 25000 === row >= 25000),
      ),
  ],
  'a dense matrix': ['slices', () => matrixOf(70, () => Array(70).keys())],
};

/** The textbook loops. */
function plainTriangle({ rowCount, rowPointers, columns, values }, side, weights) {
  const forEntries = (reversed, visit) => {
    for (let turn = 0; turn < rowCount; turn++) {
      const row = (side === 'upper') === reversed ? turn : rowCount - 1 - turn;
      for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) {
        if (side === 'upper' ? columns[k] > row : columns[k] < row)
          visit(row, columns[k], weights[row] * values[k]);
      }
    }
  };
  const loop = (reversed, step) => (b) => {
    const x = b.slice();
    forEntries(reversed, (i, j, t) => step(x, b, i, j, t));
    return x;
  };
  return {
    solve: loop(false, (x, _, i, j, t) => (x[i] -= t * x[j])),
    solveTransposed: loop(true, (x, _, i, j, t) => (x[j] -= t * x[i])),
    mult: loop(false, (y, x, i, j, t) => (y[i] += t * x[j])),
  };
}

function operandsOf(size) {
  const random = randomNumbers(7);
  return [0, 1, 2].map(() => new Float64Array(size).map(() => 0.5 + random()));
}

const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function plainResults(matrix, side) {
  const [w, b, c] = operandsOf(matrix.rowCount);
  const T = plainTriangle(matrix, side, w);
  const withSums = (z) => [z, Float64Array.of(dot(c, c), dot(c, z), dot(z, z))];
  const [r, t] = [b.map((v, i) => v + 3 * c[i]), b.map((v, i) => w[i] * v + 0.5 * c[i] - w[i])];
  return [
    ...withSums(T.solve(b.map((v, i) => w[i] * v))),
    ...withSums(T.solveTransposed(b.map((v) => 2 * v))),
    ...[r, T.solve(r)],
    ...[t, T.solve(t)],
    T.solve(b.map((v, i) => w[i] * v - 2 * c[i])).map((v, i) => v + c[i]),
    T.mult(b),
  ];
}

/** Outputs start as NaN, so that reading an unknown too early shows even where its coefficient is zero. */
function tunedResults(execution, matrix, side) {
  const [w, b, c] = operandsOf(matrix.rowCount);
  const T = new Triangle(execution, matrix, side);
  T.setValues(matrix);
  T.setValues(matrix, w);
  const unset = (length = b.length) => new Float64Array(length).fill(NaN);
  const results = [unset(), unset(3), unset(), unset(3), ...[b, c, w, c, c].map((v) => v.slice()), unset()];
  const [x, sums, xT, sumsT, r, z, t, relaxed, added, product] = results;
  T.solve(w, b, x, { sums, r: c });
  T.solveTransposed(2, b, xT, { sums: sumsT, r: c });
  T.updateAndSolve(1, r, 3, z, z);
  T.relax(w, b, 0.5, t, relaxed);
  T.solveAdd(w, b, -2, unset(), added);
  T.mult(b, product);
  return results;
}

const largestGap = (found, wanted) =>
  wanted.reduce((most, value, i) => Math.max(most, Math.abs(found[i] - value) / (1 + Math.abs(value))), 0);

function expectTwins(matrix) {
  for (const side of ['lower', 'upper']) {
    const wanted = plainResults(matrix, side);
    for (const vectorWidth of availableVectorWidths()) {
      const [alone, threaded] = [1, 3].map((threads) => tunedResults({ threads, vectorWidth }, matrix, side));
      wanted.forEach((result, k) => {
        expect(largestGap(alone[k], result), `${side}, ${vectorWidth}, result ${k}`).to.be.below(1e-12);
        expect(largestGap(threaded[k], alone[k]), `${side}, threads, result ${k}`).to.equal(0);
      });
    }
  }
}

describe('Triangle', () => {
  const execution = { threads: 1, vectorWidth: 'baseline' };

  for (const [name, [storage, make]] of Object.entries(CASES)) {
    it(`sweeps ${name} as the plain loops do, at every width and on any threads`, () => {
      const matrix = make();
      for (const side of ['lower', 'upper'])
        expect(new Triangle(execution, matrix, side).storage).to.equal(storage);
      expectTwins(matrix);
    });
  }

  it('sweeps any small pattern', () => {
    const offsets = fc.array(fc.integer({ min: -12, max: 12 }), { maxLength: 5 });
    const property = fc.property(fc.nat(60), offsets, fc.constantFrom(0, 0.1, 0.6), (size, moves, holes) =>
      expectTwins(
        matrixOf(size, (row, random) => moves.filter(() => random() >= holes).map((move) => row + move)),
      ),
    );
    checkProperty(property, 150);
  });

  it('refuses arrays and matrices of another size', () => {
    for (const matrix of [grid([9, 9, 1], (moves) => moves <= 1), scattered(81, 30, 6)]) {
      const T = new Triangle(execution, matrix, 'upper');
      const [x, short] = [new Float64Array(81), new Float64Array(80)];
      const misuses = [
        () => T.solve(1, short, short),
        () => T.solve(short, x, x),
        () => T.solveTransposed(1, x, x, { sums: new Float64Array(3), r: short }),
        () => T.updateAndSolve(1, x, 1, short, x),
        () => T.relax(x, x, 1, short, x),
        () => T.solveAdd(x, x, 1, x, short),
        () => T.mult(short, x),
        () => T.setValues(matrix, short),
        () => T.setValues(scattered(80, 30, 6)),
        () => new Triangle(execution, { ...matrix, columnCount: 82 }, 'lower'),
      ];
      for (const misuse of misuses) expectError(misuse, 'INVALID_ARGUMENT');
    }
  });
});
