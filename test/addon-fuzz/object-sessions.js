// The lives of the objects of the package `native` that keep arrays between calls. Each is replayed whole.
import {
  A,
  B,
  BLOCKS,
  grid,
  gridOfBlocks,
  indices,
  N,
  reals,
  reversed,
  RULE,
  shuffledGrid,
  tripletsOf,
  UPPER,
  withWideColumns,
} from './inputs.js';

function packed(native, execution, csr, format) {
  const [matrix, n] = [new native.PackedMatrix(execution, csr, format), csr.rowCount];
  const [x, y, b] = [reals(n), reals(n), reals(n)];
  matrix.mult(x, y);
  matrix.multAdd(2, x, b, y);
  matrix.multAddWeighted(2, b, x, y);
  const copy = new native.PackedMatrix(execution, matrix);
  copy.update(3, indices(3), Int32Array.of(0, n - 1, 2), reals(3), true);
  copy.scale(2);
  copy.relax(b, b, x, y, 1, 2, 3);
  copy.multDot(x, y);
  copy.multTransposeAdd(x, y);
  copy.discard();
  matrix.setValues(reals(csr.values.length + 1), Int32Array.of(0));
  matrix.getValues(reals(csr.values.length));
  matrix.takeValues(reals(csr.values.length));
  matrix.refill(csr, 0, n);
  matrix.refill(withWideColumns(csr), 0, n);
  matrix.toCsr(csr, 2);
  matrix.row(3);
  matrix.valueAt(3, 3);
  matrix.diagonal(y);
  matrix.zero();
}

function triangles(native, execution, csr, ends) {
  const [matrix, n] = [new native.PackedMatrix(execution, csr), csr.rowCount];
  const [both, w, x, y, b] = [new native.Triangles(execution, ends), reals(n), reals(n), reals(n), reals(n)];
  both.take(matrix, w, w);
  const { lower } = both;
  lower.relax(w, b, 1, y, x);
  lower.solveAdd(w, b, 1, y, x);
  lower.mult(x, y);
  both.factor(matrix, true, RULE, w);
  const { upper } = both;
  upper.solve(w, b, x, { sums: reals(3), r: b });
  upper.updateAndSolve(1, b, 2, y, x);
  // The memory that one lets go of is the next one's.
  const other = new native.PackedMatrix(execution, {
    ...csr,
    values: csr.values.map((value, k) => value * (k % 3)),
  });
  both.factor(other, false, RULE, w);
  both.discard();
  const next = new native.Triangles(execution, ends);
  next.take(other);
  next.lower.solveTransposed(w, b, x);
  for (const stale of [lower, upper]) {
    try {
      stale.solveTransposed(w, b, x);
    } catch (error) {
      if (error.code !== 'WRONG_STATE') throw error;
    }
  }
}

function fronts(native, execution, shape) {
  const width = shape.complex ? 2 : 1;
  const factors = new native.FrontalFactors(execution, B, { order: reversed(N), ...shape });
  factors.factor(reals(width * B.values.length), reals(2 * N), {
    threshold: 0.9,
    tolerance: 0,
    mendedPivot: 0,
  });
  for (const which of shape.complex ? ['transpose'] : ['inverse', 'leftHalf', 'rightHalf'])
    factors.solve(which, reals(width * N), reals(width * N));
  factors.discard();
}

export const STATEFUL = {
  'compressed rows': (native, execution) => packed(native, execution, grid(3, 3), 'fastest'),
  diagonals: (native, execution) => packed(native, execution, grid(12, 10), 'fastest'),
  slices: (native, execution) => packed(native, execution, shuffledGrid(12, 10), 'fastest'),
  ellpack: (native, execution) => packed(native, execution, B, 'ellpack'),
  blocks: (native, execution) => packed(native, execution, BLOCKS, { ...UPPER, upper: false }),
  'upper blocks': (native, execution) =>
    packed(native, execution, native.completeBlocks(BLOCKS, UPPER), UPPER),
  planes: (native, execution) => packed(native, execution, gridOfBlocks(6, 16, 14), 'fastest'),

  'triangles of diagonals': (native, execution) => triangles(native, execution, grid(12, 10), [50, 120]),
  'triangles of slices': (native, execution) => triangles(native, execution, B, [20, N]),
  'large triangles': (native, execution) => triangles(native, execution, shuffledGrid(90, 90), [8100]),

  'symmetric fronts': (native, execution) => fronts(native, execution, { symmetric: true }),
  fronts: (native, execution) => fronts(native, execution, { symmetric: false, columnOf: reversed(N) }),
  'complex fronts': (native, execution) => fronts(native, execution, { symmetric: false, complex: true }),

  'complex rows'(native, execution) {
    const rows = new native.ComplexRows(execution, { ...B, values: reals(2 * B.values.length) });
    rows.mult(reals(2 * N), reals(2 * N), true);
    rows.multTransposeAdd(reals(2 * N), reals(2 * N), true);
    rows.factorOnPattern(B, 0).solveInPlace(reals(2 * N), false);
  },

  'inverses of blocks'(native, execution) {
    const inverses = new native.BlockInverses(execution, Int32Array.of(2, 3, 40, 3));
    inverses.invert(B);
    inverses.mult(reals(N), reals(N), false);
  },

  'growing rows'(native) {
    const rows = new native.GrowingRows(native.emptyCsr(N, N));
    rows.append(structuredClone(tripletsOf(A)), 99, true);
    rows.append(structuredClone(tripletsOf(B)), 200, true);
    rows.toCsr();
  },
};
