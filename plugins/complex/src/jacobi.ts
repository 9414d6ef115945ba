import { defineComplex, type Complex, type Mat, type Vec } from '@resolvent/core';
import { complex, entryOf, modulus, over } from './numbers.js';

const MEASURES = {
  diagonal: (matrix: Mat, into: Vec) => matrix.getDiagonal(into),
  rowsum: (matrix: Mat, into: Vec) => matrix.getRowSums(into),
  rowmax(matrix: Mat, into: Vec) {
    using largest = matrix.getRowNorms('infinity');
    return into.complex.setParts(largest);
  },
};

interface JacobiSettings {
  readonly measure: keyof typeof MEASURES;
  readonly abs: boolean;
}

function mapEntries(vec: Vec, image: (entry: Complex) => Complex): Vec {
  const { array } = vec;
  for (let k = 0; k < vec.localSize; k++)
    ({ real: array[2 * k], imaginary: array[2 * k + 1] } = image(entryOf(array, k)));
  return vec;
}

/** B = D^-1, where a zero in D counts as 1. Each half of a symmetric split is |D|^(-1/2). */
export const jacobi = defineComplex('pc', {
  name: 'jacobi',
  summary: 'Complex weights',
  create: (pc, { measure, abs }: JacobiSettings) => {
    const weights = pc.matrix.createVec();
    let roots: Vec | undefined;
    const apply = (x: Vec, y: Vec): void => void y.pointwiseMult(weights, x);
    const applyHalf = (x: Vec, y: Vec): void => {
      roots ??= mapEntries(weights.clone(), (weight) => complex(Math.sqrt(modulus(weight))));
      y.pointwiseMult(roots, x);
    };
    return {
      setUp() {
        mapEntries(MEASURES[measure](pc.matrix, weights), (d) => {
          const size = modulus(d);
          return size === 0 ? complex(1) : abs ? complex(1 / size) : over(complex(1), d);
        });
        roots = undefined;
      },
      apply,
      applyTranspose: apply,
      applySymmetricLeft: applyHalf,
      applySymmetricRight: applyHalf,
      dispose: () => weights.dispose(),
    };
  },
});
