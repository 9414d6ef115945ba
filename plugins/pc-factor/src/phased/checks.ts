// Libraries trust their input, and report only pivots that are exactly zero. The checks of a Mat are collective, and
// need only products, so they serve any storage on any number of ranks.
import { ResolventError, type Csr, type Mat, type PC, type Vec } from '@resolvent/core';
import { incompleteKernels } from '@resolvent/native';

const MOST_ASYMMETRY = 1e-8;
/** Small enough that a sum of finite products does not overflow. */
const PROBE = { min: 2 ** -21, max: 2 ** -20 };
const CORRECTION = { clearlySmall: 1e-6, noise: 0.01 };
const TRIALS = 3;

function assertSymmetric({ matrix, prefix }: PC, x: Vec, product: Vec): void {
  using gaps = matrix.createVec();
  using sizes = matrix.getDiagonal();
  matrix.multTranspose(x, gaps);
  gaps.axpy(-1, product).abs();
  const worstRow = (): number | undefined => {
    const { value, index } = sizes.aypx(-MOST_ASYMMETRY * PROBE.max, gaps).max();
    return value > 0 ? index : undefined;
  };
  // The diagonal is a bound on the rows' norms that is quick to find, and usually enough.
  sizes.abs();
  if (worstRow() === undefined) return;
  matrix.getRowNorms(1, sizes);
  const row = worstRow();
  if (row === undefined) return;
  throw new ResolventError(
    'PC_FAILED',
    `PC type cholesky needs a symmetric matrix, but row ${row} differs from column ${row}. ` +
      `Use -${prefix}pc_type lu, or set both triangles.`,
  );
}

/** A row that is left over when as many as can be get a nonzero in a column of their own. The matrix is then singular. */
export function unmatchedRow(matrix: Csr): number | undefined {
  const { rowPointers, columns, values } = matrix;
  const row = incompleteKernels.largeDiagonalOrder(matrix, 0).findIndex((column, i) => {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
      if (columns[k] === column) return values[k] === 0;
    return true;
  });
  return row < 0 ? undefined : row;
}

export function assertFactorable(pc: PC, symmetric: boolean): void {
  const { matrix } = pc;
  using x = matrix.createVec().fillRandom(1, PROBE);
  using product = matrix.createVec();
  matrix.mult(x, product);
  if (!Number.isFinite(product.norm('infinity'))) {
    const { index } = product.abs().max();
    throw new ResolventError(
      'PC_FAILED',
      `PC type ${pc.type} cannot factor a matrix with NaN or Infinity in row ${index}.`,
    );
  }
  if (symmetric) assertSymmetric(pc, x, product);
}

/**
 * If a pivot is only rounding error, a solution is nearly a null vector, and a step of refinement changes all its
 * digits. Returns the row of its largest entry then. One trial could miss that, if its errors happen to cancel.
 */
export function hiddenZeroPivot(matrix: Mat, solve: (b: Vec, x: Vec) => void): number | undefined {
  using b = matrix.createVec();
  using x = matrix.createVec();
  using r = matrix.createVec();
  for (let trial = 0; trial < TRIALS; trial++) {
    solve(b.fillRandom(trial, { min: 1, max: 2 }), x);
    // Scaling keeps the rounding of this product from repeating that of the solve.
    matrix.residual(b.scale(Math.LN2), x.scale(Math.LN2), r);
    solve(r, b);
    const change = b.norm('infinity') / x.norm('infinity');
    if (change < CORRECTION.clearlySmall) break;
    if (!(change < CORRECTION.noise)) return x.abs().max().index;
  }
  return undefined;
}
