import {
  notForComplex,
  ResolventError,
  type Mat,
  type MatAlgebra,
  type MatResultSettings,
} from '@resolvent/core';
import { moduliOf } from '@resolvent/native';
import { interleave, partOf } from './vec.js';

const ONCE: MatResultSettings = { keepPlan: false };

/** The real matrix with the pattern of A, and these values. */
function realMatrix(A: Mat, valuesOf: (entries: Float64Array) => Float64Array): Mat {
  const { context, rowLayout, columnLayout } = A;
  const rows = A.getRows();
  return context
    .createMat({ rows: rowLayout, columns: columnLayout, ignoreOptions: true })
    .setRows({ ...rows, values: valuesOf(rows.values) });
}

const partMatrix = (A: Mat, part: number): Mat => realMatrix(A, (entries) => partOf(entries, part));

/** Sets each target from a real operation, done on the real parts and then on the imaginary ones. */
function partByPart(
  targets: readonly Mat[],
  A: Mat,
  operation: (ofA: Mat, part: number) => readonly Mat[],
): void {
  const [real, imaginary] = [0, 1].map((part) => {
    using ofA = partMatrix(A, part);
    return operation(ofA, part).map((result) => {
      using owned = result;
      return owned.getRows();
    });
  });
  targets.forEach((target, k) =>
    target.setRows({ ...real[k], values: interleave(real[k].values, imaginary[k].values) }),
  );
}

function refusing(operation: string): (A: Mat) => never {
  return (A) => {
    throw notForComplex(A, operation);
  };
}

/** What moves entries, has real coefficients or needs only moduli, by way of the algebra of real matrices. */
export const complexAlgebra: MatAlgebra = {
  transpose: ({ mat }, A) => partByPart([mat], A, (ofA) => [ofA.transpose(ONCE)]),

  subMatrix: ({ mat }, A, { rows, columns }) =>
    partByPart([mat], A, (ofA) => [ofA.subMatrix(rows, columns, ONCE)]),

  gatherSubMatrices: (targets, A, requests) =>
    partByPart(targets, A, (ofA) => ofA.gatherSubMatrices(requests, { keepPlan: false })),

  increaseOverlap(A, sets, levels) {
    using pattern = partMatrix(A, 0);
    return pattern.increaseOverlap(sets, levels);
  },

  axpby: (Y, alpha, X, beta) =>
    partByPart([Y], X, (ofX, part) => [partMatrix(Y, part).axpby(alpha, ofX, beta)]),

  norm(A, type) {
    using moduli = realMatrix(A, moduliOf);
    return moduli.norm(type);
  },

  measureRows(A, measure, into) {
    if (measure === 'largest' || measure === 'smallest') throw notForComplex(A, `${measure} entry of a row`);
    using moduli = realMatrix(A, moduliOf);
    moduli.getRowNorms(measure === 'sumOfMagnitudes' ? 1 : 'infinity', into);
  },

  largestDifference(A, B, transposed) {
    using difference = transposed
      ? B.transpose({ ...ONCE, symmetric: false })
      : B.convert('aij', { symmetric: false });
    using largest = difference.axpy(-1, A).getRowNorms('infinity');
    return largest.norm('infinity');
  },

  multiply: ({ mat }, kind) => refusing(`matrix product ${kind}`)(mat),
  multiplyWeighted: refusing('weighted product'),
  fillFromProducts: (_, A) => refusing('convert')(A),
  localRows: refusing('getLocalRows'),
  diagonalScale: refusing('diagonalScale'),
  zeroRows: refusing('zeroRows'),
  rigidBodyModes() {
    throw new ResolventError('UNSUPPORTED', 'Coordinates must be real.');
  },
};
