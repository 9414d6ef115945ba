import {
  defineFactorPackage,
  definePlugin,
  ResolventError,
  type FactorPhases,
  type FactorRequest,
  type Mat,
  type SingularValueDecomposition,
} from '@resolvent/core';
import { allocate, encodeExecution, isAddonBuilt, loadAddon } from '@resolvent/native';

const METHODS = ['partial pivoting', 'positive definite', 'Bunch-Kaufman'];
/** The most whose square has 31 bits. */
const MOST_ROWS = 46340;

type Factors = [entries: Float64Array, pivots: Int32Array, scales: Float64Array];
type Factoring = (
  execution: number,
  matrix: Float64Array,
  ...into: Factors
) => Record<'method' | 'failedRow' | 'pivotRatio' | 'negativePivots', number>;

interface Lapack {
  factorLu: Factoring;
  factorSymmetric: Factoring;
  solve(
    execution: number,
    method: number,
    transposed: boolean,
    ...factorsAndVectors: [...Factors, b: Float64Array, x: Float64Array]
  ): void;
  decompose(execution: number, matrix: Float64Array, size: number): SingularValueDecomposition;
}

const library = (): Lapack => loadAddon<Lapack>('lapack', import.meta.url, ResolventError);

/** Column by column. Those of a dense matrix are not copied. */
function entriesOf(matrix: Mat): Float64Array {
  if (matrix.has('array')) return matrix.array;
  using dense = matrix.convert('dense', { ignoreOptions: true });
  return dense.array;
}

function phasesOf({ pc }: FactorRequest, symmetric: boolean): FactorPhases {
  const { factorLu, factorSymmetric, solve } = library();
  const execution = encodeExecution(pc.context.execution);
  let factors: Factors | undefined;
  let method = 0;
  return {
    factor(matrix) {
      const n = matrix.rowCount;
      if (n > MOST_ROWS)
        throw new ResolventError(
          'UNSUPPORTED',
          `LAPACK is dense, and takes up to ${MOST_ROWS} rows, not ${n}.`,
        );
      factors ??= [allocate(Float64Array, n * n), new Int32Array(n), new Float64Array(2 * n)];
      const report = (symmetric ? factorSymmetric : factorLu)(execution, entriesOf(matrix), ...factors);
      if (report.failedRow >= 0) return { cause: 'singular', row: report.failedRow };
      method = report.method;
      return {
        pivotRatio: report.pivotRatio,
        statistics: {
          method: METHODS[method],
          entries: symmetric ? (n * (n + 1)) / 2 : n * n,
          flops: Math.round(((symmetric ? 1 : 2) * n ** 3) / 3),
          ...(symmetric && { negativePivots: report.negativePivots }),
        },
      };
    },
    solve: (which, b, x) => solve(execution, method, which === 'transpose', ...(factors as Factors), b, x),
  };
}

/** It never compiles, and one that no longer loads must not stop a solve that can do without it. */
function loads(): boolean {
  try {
    return isAddonBuilt('lapack', import.meta.url) && library() !== undefined;
  } catch {
    return false;
  }
}

let isAvailable: boolean | undefined;

const lapack = defineFactorPackage({
  name: 'lapack',
  summary: 'Dense LU, and Cholesky or Bunch-Kaufman, from LAPACK, for a matrix on one rank',
  isAvailable: () => (isAvailable ??= loads()),
  lu: (request) => phasesOf(request, false),
  cholesky: (request) => phasesOf(request, true),
  svd: (entries, size, execution) => library().decompose(encodeExecution(execution), entries, size),
});

export default definePlugin({ name: '@resolvent/lapack', types: [lapack] });
