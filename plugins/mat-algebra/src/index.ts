import {
  definePlugin,
  MAT_ALGEBRA,
  type Context,
  type Mat,
  type MatAlgebra,
  type MatTarget,
} from '@resolvent/core';
import { SparseAlgebra } from '@resolvent/native';
import { zeroRows } from './dirichlet.js';
import { largestDifference, measureRows, norm } from './measures.js';
import { localRows, stored, type Plan } from './plan.js';
import { planProduct, planWeightedProduct, transposed } from './products.js';
import { Filler, PlanCache, setRows, type Purpose } from './reuse.js';
import { rigidBodyModes } from './rigid-body.js';
import { GatheredSubMatrices, increaseOverlap, planSubMatrix } from './submatrices.js';
import { axpby, diagonalScale, fillFromProducts } from './updates.js';

const RESULT_PLAN = Symbol('the plan that filled this matrix');

function fill({ mat, keepPlan }: MatTarget, purpose: Purpose, makePlan: () => Plan): void {
  const plans = PlanCache.of<Filler>(mat, RESULT_PLAN);
  if (keepPlan) return plans.get(mat.comm, purpose, () => new Filler(makePlan())).fill(mat);
  const filler = plans.find(mat.comm, purpose);
  plans.clear();
  if (filler) filler.fill(mat);
  else setRows(mat, makePlan(), 'spent');
}

function createAlgebra(context: Context): MatAlgebra {
  const kernels = new SparseAlgebra(context.execution);
  const gatherPlans = new WeakMap<readonly Mat[], PlanCache<GatheredSubMatrices>>();
  return {
    multiply: (target, kind, operands) =>
      fill(target, { operation: kind, operands }, () =>
        planProduct(kernels, kind, operands, target.keepPlan),
      ),
    multiplyWeighted: (target, ...operands) =>
      setRows(target, planWeightedProduct(kernels, ...operands), 'spent'),
    transpose: (target, A) =>
      fill(target, { operation: 'transpose', operands: [A] }, () => transposed(stored(kernels, A))),
    subMatrix(target, A, part) {
      const purpose = { operation: 'submatrix', operands: [A], lists: [part.rows, part.columns] };
      fill(target, purpose, () => planSubMatrix(kernels, target.mat, A, part));
    },
    gatherSubMatrices(targets, A, parts, keepPlan) {
      const plans = gatherPlans.get(targets) ?? new PlanCache();
      const lists = parts.flatMap(({ rows, columns }) => [rows, columns]);
      const purpose = { operation: 'gather', operands: [A], lists };
      plans.get(A.comm, purpose, () => new GatheredSubMatrices(kernels, targets, A, parts)).fill(targets);
      if (keepPlan) gatherPlans.set(targets, plans);
      else gatherPlans.delete(targets);
    },
    increaseOverlap: increaseOverlap.bind(undefined, kernels),
    localRows: localRows.bind(undefined, kernels),
    fillFromProducts,
    axpby: axpby.bind(undefined, kernels),
    diagonalScale: diagonalScale.bind(undefined, kernels),
    zeroRows: zeroRows.bind(undefined, kernels),
    norm: norm.bind(undefined, kernels),
    measureRows: measureRows.bind(undefined, kernels),
    largestDifference: largestDifference.bind(undefined, kernels),
    rigidBodyModes,
  };
}

export default definePlugin({ name: '@resolvent/mat-algebra', services: { [MAT_ALGEBRA]: createAlgebra } });
