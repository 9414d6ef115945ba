import { createRequire } from 'node:module';
import {
  definePC,
  formatExponential,
  ResolventError,
  type Layout,
  type Mat,
  type PC,
  type SingularValueDecomposition,
  type Vec,
} from '@resolvent/core';
import type * as MlMatrix from 'ml-matrix';
import { findLapack } from './shared.js';

/** The decomposition takes about a minute at these sizes, and its time grows with the cube. */
const MOST_ROWS = { builtin: 1500, lapack: 5000 };

/** Collective. The whole matrix on every rank, column by column. */
function denseCopy(A: Mat): Float64Array {
  const size = A.rowCount;
  const all = Array.from({ length: size }, (_, k) => k);
  using whole = A.gatherSubMatrices([{ rows: all, columns: all }], { keepPlan: false })[0];
  const { rowPointers, columns, values } = whole.getRows();
  if (!values.every(Number.isFinite))
    throw new ResolventError('PC_FAILED', 'PC type svd met an entry that is NaN or infinite.');
  const entries = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) entries[columns[k] * size + i] = values[k];
  return entries;
}

function decompose(entries: Float64Array, size: number): SingularValueDecomposition {
  const { Matrix, SVD } = createRequire(import.meta.url)('ml-matrix') as typeof MlMatrix;
  const { diagonal, leftSingularVectors, rightSingularVectors } = new SVD(
    Matrix.from1DArray(size, size, entries).transpose(),
  );
  return {
    values: Float64Array.from(diagonal),
    left: Float64Array.from(leftSingularVectors.transpose().to1DArray()),
    rightTransposed: Float64Array.from(rightSingularVectors.to1DArray()),
  };
}

function distributed(
  { context }: PC,
  rows: Layout,
  columns: number,
  entry: (i: number, j: number) => number,
): Mat {
  const mat = context.createMat({ type: 'dense', rows, columns, ignoreOptions: true });
  const { array } = mat;
  for (let j = 0, k = 0; j < columns; j++)
    for (let i = rows.start; i < rows.end; i++) array[k++] = entry(i, j);
  return mat.assemble();
}

/** With A = U S V^T, B = V S^-1 U^T over the singular values that are not zero: the pseudo-inverse. */
export const svd = definePC({
  name: 'svd',
  summary:
    'The pseudo-inverse, from a dense singular value decomposition, ' +
    `for up to ${MOST_ROWS.builtin} rows, or ${MOST_ROWS.lapack} with LAPACK`,
  options: {
    zeroSing: {
      type: 'real',
      min: 0,
      help: 'Singular values below this count as zero; by default 1e-12 times the largest',
    },
    monitor: {
      type: 'viewer',
      help: 'Print the condition number and the extreme singular values at each set-up',
    },
  },
  create(pc, { zeroSing, monitor }) {
    let factors: { U: Mat; scaledV: Mat; coefficients: Vec } | undefined;
    const dispose = (): void => Object.values(factors ?? {}).forEach((owned) => owned.dispose());

    function report(values: Float64Array, rank: number): void {
      const [largest, smallest] = [values[0], values[values.length - 1]];
      const figures =
        `condition number ${formatExponential(largest / smallest, 12)}, ` +
        `${values.length - rank} of ${values.length} singular values are (nearly) zero`;
      if (monitor)
        pc.context.viewers.print(
          monitor,
          pc.comm,
          `SVD: ${figures}; they run from ${formatExponential(smallest, 6)} to ${formatExponential(largest, 6)}`,
        );
    }

    function setUp(): void {
      const { rowLayout, rowCount } = pc.matrix;
      const lapack = findLapack(pc.context);
      const mostRows = lapack ? MOST_ROWS.lapack : MOST_ROWS.builtin;
      if (rowCount > mostRows) {
        throw new ResolventError(
          'UNSUPPORTED',
          `PC type svd is dense, and takes up to ${mostRows} rows, not ${rowCount}. ` +
            `Try -${pc.prefix}pc_type lu, with a shift if the matrix is singular.`,
        );
      }
      dispose();
      factors = undefined;
      if (rowCount === 0) return;
      const { values, left, rightTransposed } = (lapack?.svd ?? decompose)(
        denseCopy(pc.matrix),
        rowCount,
        pc.context.execution,
      );
      const rank = values.filter((value) => value > (zeroSing ?? 1e-12 * values[0])).length;
      report(values, rank);
      const U = distributed(pc, rowLayout, rank, (i, j) => left[j * rowCount + i]);
      factors = {
        U,
        scaledV: distributed(pc, rowLayout, rank, (i, j) => rightTransposed[i * rowCount + j] / values[j]),
        coefficients: U.createVec('columns'),
      };
    }

    const through = (first: 'U' | 'scaledV', second: 'U' | 'scaledV') => (x: Vec, y: Vec) => {
      factors?.[first].multTranspose(x, factors.coefficients);
      factors?.[second].mult(factors.coefficients, y);
    };
    return { setUp, apply: through('U', 'scaledV'), applyTranspose: through('scaledV', 'U'), dispose };
  },
});
