import { availableVectorWidths, PackedMatrix, Triangles } from '@resolvent/native';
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
      values.push(column === row ? 2 : random() < 0.1 ? 0 : (random() - 0.7) / kept.length);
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
    Array.from({ length: most * random() }, () => row + Math.round(reach * (2 * random() - 1) ** 3)).concat(
      row,
    ),
  );

const CASES = {
  'a 7-point stencil in planes': ['diagonals', () => grid([127, 103, 3], (moves) => moves <= 1)],
  'a 27-point stencil in planes': ['diagonals', () => grid([97, 89, 3], () => true)],
  'a tridiagonal matrix': ['diagonals', () => matrixOf(2501, (row) => [row - 1, row, row + 1])],
  'distant diagonals alone': [
    'diagonals',
    () => matrixOf(30001, (row) => [row - 500, row, row + 4, row + 2100]),
  ],
  'a narrow band': ['slices', () => matrixOf(301, (row) => [row - 2, row - 1, row, row + 1, row + 3])],
  'a mesh of several windows': ['slices', () => scattered(13000, 900, 12)],
  'columns beyond 16 bits': ['slices', () => scattered(70001, 140000, 5)],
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

/** Without the entries between the diagonal blocks that end at these rows. */
function blocksOf(matrix, ends) {
  const { rowPointers, columns } = matrix;
  const blockOf = (index) => ends.findIndex((end) => index < end);
  let row = 0;
  const values = matrix.values.map((value, k) => {
    while (rowPointers[row + 1] <= k) row++;
    return blockOf(row) === blockOf(columns[k]) ? value : 0;
  });
  return { ...matrix, values };
}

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
function tunedResults(triangles, packed, side) {
  const [w, b, c] = operandsOf(packed.rowCount);
  const weights = w.slice();
  triangles.take(packed);
  triangles.take(packed, weights, weights);
  const T = triangles[side];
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

/** Compares the results of `tuned` with those wanted, at every width. Threads must change no bit. */
function expectTwins(name, matrix, ends, wanted, tuned) {
  for (const vectorWidth of availableVectorWidths()) {
    const [alone, threaded] = [1, 3].map((threads) => {
      const execution = { threads, vectorWidth };
      return tuned(new Triangles(execution, ends), new PackedMatrix(execution, matrix));
    });
    wanted.forEach((result, k) => {
      expect(largestGap(alone[k], result), `${name}, ${vectorWidth}, result ${k}`).to.be.below(1e-12);
      expect(largestGap(threaded[k], alone[k]), `${name}, threads, result ${k}`).to.equal(0);
    });
  }
}

function expectSweeps(matrix, ends) {
  for (const side of ['lower', 'upper'])
    expectTwins(side, matrix, ends, plainResults(blocksOf(matrix, ends), side), (triangles, packed) =>
      tunedResults(triangles, packed, side),
    );
}

/** ILU(0) by the textbook loops, on the given pattern with the values of `valueAt`. Gives L + U, and the inverse pivots. */
function plainFactors(matrix, valueAt) {
  const { rowCount, rowPointers, columns } = matrix;
  const [rows, inversePivots] = [[], new Float64Array(rowCount)];
  for (let i = 0; i < rowCount; i++) {
    const row = (rows[i] = new Map());
    for (const j of columns.subarray(rowPointers[i], rowPointers[i + 1])) row.set(j, valueAt(i, j));
    for (const k of row.keys()) {
      if (k >= i) break;
      row.set(k, row.get(k) * inversePivots[k]);
      for (const [j, u] of rows[k]) if (j > k && row.has(j)) row.set(j, row.get(j) - row.get(k) * u);
    }
    inversePivots[i] = 1 / row.get(i);
  }
  return [{ ...matrix, values: Float64Array.from(rows.flatMap((row) => [...row.values()])) }, inversePivots];
}

function expectFactors(matrix, ends, isSymmetric) {
  const { rowPointers, columns, values } = blocksOf(matrix, ends);
  const stored = (i, j) => values[columns.indexOf(j, rowPointers[i])];
  const [factors, pivots] = plainFactors(matrix, (i, j) =>
    isSymmetric && j < i ? stored(j, i) : stored(i, j),
  );
  const [b] = operandsOf(matrix.rowCount);
  const [L, U] = [
    plainTriangle(
      factors,
      'lower',
      b.map(() => 1),
    ),
    plainTriangle(factors, 'upper', pivots),
  ];
  const wanted = [pivots, L.solve(b), U.solve(b), L.solveTransposed(b), U.solveTransposed(b)];
  expectTwins(isSymmetric ? 'ICC' : 'ILU', matrix, ends, wanted, (triangles, packed) => {
    const [found, ...x] = wanted.map(() => new Float64Array(b.length).fill(NaN));
    expect(triangles.factor(packed, isSymmetric, { zero: 0 }, found).failedRow).to.equal(-1);
    expect(largestGap(packed.toCsr().values, matrix.values), 'the matrix itself').to.equal(0);
    // The factors must outlast any change to the matrix.
    packed.zero();
    const { lower, upper } = triangles;
    [lower, upper].forEach((T, k) => [T.solve(1, b, x[k]), T.solveTransposed(1, b, x[k + 2])]);
    return [found, ...x];
  });
}

function withSymmetricPattern({ rowCount, rowPointers, columns }) {
  const rows = Array.from({ length: rowCount }, (_, i) => [
    ...columns.subarray(rowPointers[i], rowPointers[i + 1]),
  ]);
  for (let i = 0; i < rowCount; i++)
    for (const j of columns.subarray(rowPointers[i], rowPointers[i + 1])) rows[j].push(i);
  return matrixOf(rowCount, (row) => rows[row]);
}

describe('Triangles', () => {
  const execution = { threads: 1, vectorWidth: 'baseline' };

  function trianglesOf(matrix) {
    const triangles = new Triangles(execution, [matrix.rowCount]);
    triangles.take(new PackedMatrix(execution, matrix));
    return triangles;
  }

  for (const [name, [storage, make]] of Object.entries(CASES)) {
    it(`sweep and factor ${name} as the plain loops do, at every width and on any threads`, () => {
      const matrix = make();
      const size = matrix.rowCount;
      expect(trianglesOf(matrix).storage).to.equal(storage);
      expectSweeps(matrix, [size]);
      expectFactors(matrix, [size], false);
      if (size < 45000) expectFactors(withSymmetricPattern(matrix), [Math.floor(0.6 * size), size], true);
    });
  }

  it('sweep and factor any small pattern, in any blocks', () => {
    const offsets = fc.array(fc.integer({ min: -12, max: 12 }), { maxLength: 5 });
    const [holes, cuts] = [fc.constantFrom(0, 0.1, 0.6), fc.array(fc.nat(90), { maxLength: 2 })];
    const property = fc.property(fc.nat(90), offsets, holes, cuts, (size, moves, missing, rows) => {
      const matrix = matrixOf(size, (row, random) =>
        [0, ...moves.filter(() => random() >= missing)].map((move) => row + move),
      );
      const ends = [...rows.filter((row) => row <= size).sort((a, b) => a - b), size];
      expectSweeps(matrix, ends);
      expectFactors(matrix, ends, false);
      expectFactors(withSymmetricPattern(matrix), ends, true);
    });
    checkProperty(property, 150);
  });

  it('leave out zeros, and take them in when they are zeros no longer', () => {
    const full = scattered(5000, 90, 12);
    const thin = { ...full, values: full.values.map((value, k) => (k % 2) * value) };
    const triangles = trianglesOf(thin);
    const [b, x] = operandsOf(5000);
    const count = triangles.lower.entryCount;
    for (const matrix of [full, thin]) {
      triangles.take(new PackedMatrix(execution, matrix));
      triangles.lower.solve(1, b, x);
      expect(
        largestGap(
          x,
          plainTriangle(
            matrix,
            'lower',
            b.map(() => 1),
          ).solve(b),
        ),
      ).to.be.below(1e-12);
      expect(triangles.lower.entryCount / count).to.be.closeTo(matrix === full ? 2 : 1, 0.1);
    }
  });

  it('report a missing diagonal entry, and a pattern that is not symmetric', () => {
    const factor = (columnsOf, isSymmetric) =>
      new Triangles(execution, [99]).factor(
        new PackedMatrix(execution, matrixOf(99, columnsOf)),
        isSymmetric,
        { zero: 0 },
        new Float64Array(99),
      );
    for (const step of [1, 2])
      expect(factor((row) => [row - step, row === 40 ? -1 : row, row + step], false)).to.eql({
        failedRow: 40,
        pivot: 0,
      });
    expect(factor((row) => [row, row + 2], true).failedRow).to.equal(0);
  });

  it('refuse arrays and matrices of another size', () => {
    for (const matrix of [grid([9, 9, 1], (moves) => moves <= 1), scattered(81, 30, 6)]) {
      const T = trianglesOf(matrix).upper;
      const packed = new PackedMatrix(execution, matrix);
      const [x, short] = [new Float64Array(81), new Float64Array(80)];
      const misuses = [
        () => T.solve(1, short, short),
        () => T.solve(short, x, x),
        () => T.solveTransposed(1, x, x, { sums: new Float64Array(3), r: short }),
        () => T.updateAndSolve(1, x, 1, short, x),
        () => T.relax(x, x, 1, short, x),
        () => T.solveAdd(x, x, 1, x, short),
        () => T.mult(short, x),
        () => trianglesOf(matrix).factor(packed, false, { zero: 0 }, short),
        () => trianglesOf(matrix).take(new PackedMatrix(execution, scattered(80, 30, 6))),
        () => new Triangles(execution, [90, 81]).take(packed),
        () => trianglesOf({ ...matrix, columnCount: 82 }),
      ];
      for (const misuse of misuses) expectError(misuse, 'INVALID_ARGUMENT');
    }
  });
});
