import type { EventLog, Mat, MatProductKind, Vec } from '@resolvent/core';
import { discard, type Csr, type ProductFactors, type RowView, type SparseAlgebra } from '@resolvent/native';
import { delivered, fetched } from './exchange.js';
import {
  aligned,
  evaluate,
  flipped,
  free,
  inPlace,
  recomputed,
  remembered,
  sourceOf,
  startingWith,
  stored,
  widened,
  type Plan,
  type Source,
} from './plan.js';

export const transposed = (A: Plan): Plan => delivered(flipped(A));

const bytesOf = ({ rowPointers, columns }: Csr): number => rowPointers.byteLength + 12 * columns.length;

/** The product of factors on this rank, where the columns of each are numbered as the rows of the next. */
function localProduct(log: EventLog, factors: readonly [...([] | [Source]), Source<RowView>, Source]): Plan {
  const [{ rows }, { columns }] = [factors[0], factors[factors.length - 1]];
  const read = (): ProductFactors => factors.map((factor) => factor.read()) as unknown as ProductFactors;
  const operands = read();
  const product = rows.kernels.multiply(operands);
  const { values, flops, ...pattern } = product;
  const bytes = [...operands, product].reduce((sum, matrix) => sum + bytesOf(matrix), 0);
  const again = (): Float64Array => {
    log.addFlops(flops, bytes);
    return rows.kernels.multiplyValues(pattern, read());
  };
  log.addFlops(flops, bytes);
  return { pattern, rows, columns, values: startingWith(values, again) };
}

/** Like `flipped`, for values that seldom change. */
function transposedOnce(P: Plan): Plan {
  return recomputed(() => P.rows.kernels.transposed(evaluate(P)), P.columns, P.rows);
}

/** Plans each kind of product. Transfer operators often stay as they are while A changes, so their values are kept. */
export function planProduct(
  kernels: SparseAlgebra,
  kind: MatProductKind,
  operands: readonly Mat[],
  forReuse: boolean,
): Plan {
  const { log } = operands[0].context;
  const copy = (k: number): Plan => stored(kernels, operands[k]);
  const times = (A: Source<RowView>, B: Plan): Plan =>
    localProduct(log, [A, sourceOf(fetched(B, A.columns))]);
  switch (kind) {
    case 'AB': {
      const B = forReuse ? copy(1) : remembered(copy(1), operands[1]);
      const product = times(inPlace(kernels, operands[0]), B);
      if (!forReuse) free(B);
      return product;
    }
    case 'ABt':
      return times(inPlace(kernels, operands[0]), transposed(copy(1)));
    case 'AtB':
      return delivered(localProduct(log, [sourceOf(flipped(copy(0))), sourceOf(copy(1))]));
    case 'PtAP': {
      const keep = (plan: Plan): Plan => remembered(plan, operands[1]);
      const [A, P] = [inPlace(kernels, operands[0]), keep(copy(1))];
      const R = keep(transposedOnce(P));
      const product = localProduct(log, [sourceOf(R), A, sourceOf(keep(fetched(P, A.columns)))]);
      if (!forReuse) [R, P].forEach(free);
      return delivered(product);
    }
    case 'RAP': {
      const R = remembered(copy(0), operands[0]);
      const A =
        R.rows.layout.comm.size === 1 ? inPlace(kernels, operands[1]) : sourceOf(fetched(copy(1), R.columns));
      const P = remembered(fetched(copy(2), A.columns), operands[2]);
      return localProduct(log, [sourceOf(R), A, sourceOf(P)]);
    }
  }
}

/** X + Y, for use once. It is quickest where the pattern of X holds that of Y. */
function sum(X: Plan, Y: Plan): Plan {
  const { kernels } = X.rows;
  const [x, y] = aligned(X, Y);
  const found = kernels.locate(y.pattern, x.pattern);
  const whole = found.includes(-1) ? widened(x, y) : x;
  const [sums, terms] = [whole.values(), y.values()];
  kernels.addAt(sums, whole === x ? found : kernels.locate(y.pattern, whole.pattern), terms);
  discard(found, terms, y.pattern.columns);
  return { ...whole, values: () => sums };
}

/** A diag(weights) B + C, for use once. No matrix is made on the way. */
export function planWeightedProduct(kernels: SparseAlgebra, A: Mat, weights: Vec, B: Mat, C?: Mat): Plan {
  const [left, right] = [inPlace(kernels, A), stored(kernels, B)];
  const entries = evaluate(right);
  kernels.scale(entries, weights.array);
  const scaled = sourceOf(fetched({ ...right, values: () => entries.values }, left.columns));
  const reached = scaled.read();
  if (reached.values !== entries.values) discard(entries.values);
  const product = localProduct(A.context.log, [left, { ...scaled, read: () => reached }]);
  discard(entries.columns, reached.columns, reached.values);
  return C ? sum(product, stored(kernels, C)) : product;
}
