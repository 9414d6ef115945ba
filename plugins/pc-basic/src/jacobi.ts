import { definePC, type Mat, type Vec } from '@resolvent/core';
import { vectorKernels } from '@resolvent/native';

const MEASURES = {
  diagonal: (matrix: Mat, into: Vec) => matrix.getDiagonal(into),
  rowmax: (matrix: Mat, into: Vec) => matrix.getRowNorms('infinity', into),
  rowsum: (matrix: Mat, into: Vec) => matrix.getRowSums(into),
};

/** B = D^-1, where D is the diagonal of the matrix, or another measure of its rows. A zero in D counts as 1. */
export const jacobi = definePC({
  name: 'jacobi',
  summary: 'Scaling by the inverse of the diagonal',
  options: {
    measure: {
      type: 'choice',
      choices: ['diagonal', 'rowmax', 'rowsum'],
      default: 'diagonal',
      flag: 'pc_jacobi_type',
      help: "What to divide by: a row's diagonal entry, its largest magnitude, or its sum",
    },
    abs: { type: 'boolean', default: false, help: 'Divide by the magnitude of that' },
  },
  create(pc, { measure, abs }) {
    const weights = pc.matrix.createVec();
    const kernels = vectorKernels(pc.context.execution, weights.localSize);
    const { log } = pc.context;
    const sums = new Float64Array(3);
    let roots: Vec | undefined;

    const apply = (x: Vec, y: Vec): void => void y.pointwiseMult(weights, x);
    const applyHalf = (x: Vec, y: Vec): void => {
      roots ??= pc.context.createVec({
        size: weights.layout,
        array: weights.array.map((w) => Math.sqrt(Math.abs(w))),
        ignoreOptions: true,
      });
      y.pointwiseMult(roots, x);
    };
    return {
      setUp() {
        const { array } = MEASURES[measure](pc.matrix, weights);
        for (let i = 0; i < array.length; i++)
          array[i] = array[i] === 0 ? 1 : 1 / (abs ? Math.abs(array[i]) : array[i]);
        roots = undefined;
      },
      apply,
      diagonal: weights,
      applyTranspose: apply,
      applySymmetricLeft: applyHalf,
      applySymmetricRight: applyHalf,
      updateAndApply(r, alpha, q, z) {
        kernels.updateAndScale(sums, r.array, alpha, q.array, weights.array, z.array);
        if (log.enabled) log.addFlops(r.localSize, 5 * r.localBytes);
        return sums;
      },
      dispose: () => weights.dispose(),
    };
  },
});
