import type { Mat, Vec } from '@resolvent/core';
import { discard, vectorKernels, type SparseAlgebra } from '@resolvent/native';
import { aligned, evaluate, free, spread, stored, widened } from './plan.js';
import { changeThroughCopy, PlanCache, setRows, setValues } from './reuse.js';

const SUM_PLANS = Symbol('plans for sums');

/** A time stepper adds a few matrices to one, in turn. */
const SUM_PLANS_KEPT = 4;

/** The place in Y of each entry of X, unless the two have one pattern. */
interface SumPlan {
  readonly places: Int32Array | undefined;
}

/** Widens the pattern of Y to hold that of X. */
function planSum(kernels: SparseAlgebra, Y: Mat, X: Mat): SumPlan {
  let [y, x] = aligned(stored(kernels, Y), stored(kernels, X));
  let places = kernels.locate(x.pattern, y.pattern);
  if (Y.comm.any(places.includes(-1))) {
    setRows(Y, widened(y, x), 'spent');
    discard(y.pattern.columns);
    [y, x] = aligned(stored(kernels, Y), x);
    places = kernels.locate(x.pattern, y.pattern);
  }
  const areAlike = places.length === y.pattern.columns.length;
  [x, y].forEach(free);
  return { places: areAlike ? undefined : places };
}

export function axpby(kernels: SparseAlgebra, Y: Mat, alpha: number, X: Mat, beta: number): void {
  if (Y.has('sources')) return changeThroughCopy(Y, (copy) => axpby(kernels, copy, alpha, X, beta));
  const arithmetic = ({ length }: Float64Array): ReturnType<typeof vectorKernels> =>
    vectorKernels(Y.context.execution, length);
  const scaled = (factor: number, values: Float64Array): Float64Array => {
    if (factor !== 1) arithmetic(values).scale(values, factor, values);
    return values;
  };
  if (Y.entryCount === 0) {
    const x = stored(kernels, X);
    return setRows(Y, { ...x, values: () => scaled(alpha, x.values()) }, 'spent');
  }

  const plans = PlanCache.of<SumPlan>(Y, SUM_PLANS, SUM_PLANS_KEPT);
  const { places } = plans.get(Y.comm, { operation: 'sum', operands: [Y, X] }, () => planSum(kernels, Y, X));
  const x = X.getStoredValues();
  if (!places && beta === 0) return setValues(Y, scaled(alpha, x));
  const y = Y.getStoredValues();
  if (places) kernels.addAt(beta === 0 ? y.fill(0) : scaled(beta, y), places, scaled(alpha, x));
  else arithmetic(y).axpby(y, alpha, x, beta);
  Y.context.log.addFlops(2 * x.length + (beta === 1 ? 0 : y.length), x.byteLength + 2 * y.byteLength);
  discard(x);
  setValues(Y, y);
}

export function diagonalScale(
  kernels: SparseAlgebra,
  A: Mat,
  left: Vec | undefined,
  right: Vec | undefined,
): void {
  const plan = stored(kernels, A);
  const entries = evaluate(plan);
  kernels.scale(entries, left?.array, right && spread(plan.columns, right.array));
  A.context.log.addFlops((left && right ? 2 : 1) * entries.values.length, 2 * entries.values.byteLength);
  discard(entries.columns);
  setValues(A, entries.values);
}

export function fillFromProducts(target: Mat, A: Mat): void {
  using unit = A.createVec('columns');
  using column = A.createVec();
  for (let j = 0; j < A.columnCount; j++) {
    unit.fill(0);
    if (unit.layout.owns(j)) unit.array[j - unit.layout.start] = 1;
    A.mult(unit, column);
    column.array.forEach((value, i) => value !== 0 && target.setValue(A.ownership.start + i, j, value));
  }
  target.assemble();
}
