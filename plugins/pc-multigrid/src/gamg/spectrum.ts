// What products with random vectors tell of a matrix. Rows whose scale is 0, such as Dirichlet rows, are left out.
import { ResolventError, type KSP, type Mat, type PC, type Vec } from '@resolvent/core';
import type { GamgSettings } from './options.js';

export type Interval = readonly [min: number, max: number];

const SIGNED = { min: -1, max: 1 };

/** The size of the skew part of S A S beside the whole, where S holds the scales. */
export function asymmetryOf(A: Mat, scales: Vec): number {
  if (A.symmetric) return 0;
  using x = scales.scratch().fillRandom(1, SIGNED);
  using y = x.scratch();
  using z = x.scratch();
  A.mult(x.pointwiseMult(x, scales), y);
  A.multTranspose(x, z);
  return z.pointwiseMult(z.axpy(-1, y), scales).norm() / (2 * y.pointwiseMult(y, scales).norm()) || 0;
}

function given({ prefix }: PC, [min, max]: readonly number[]): Interval {
  if (min > 0 && min <= max && max < Infinity) return [min, max];
  throw new ResolventError(
    'INVALID_OPTION',
    `-${prefix}pc_gamg_eigenvalues is ${min},${max}, but must be a least and a greatest eigenvalue, above 0.`,
  );
}

function extremesOf(ksp: KSP): { min: number; max: number } {
  // Those of a definite operator are its singular values too, of which only the extremes are computed.
  if (ksp.type === 'cg') return ksp.estimateSingularValues();
  const values = ksp.estimateEigenvalues();
  return { min: values[0].real, max: values[values.length - 1].real };
}

/** The extreme eigenvalues of D^-1 A, from a few steps of a Krylov method. Their mean is 1. */
export function eigenvaluesOf(
  pc: PC,
  A: Mat,
  scales: Vec,
  isSymmetric: boolean,
  settings: GamgSettings,
): Interval {
  if (settings.eigenvalues) return given(pc, settings.eigenvalues);
  // Dividing by the scales gives every part of the domain the same share of the energy, whatever its coefficients.
  using b = scales.scratch().fillRandom(2, SIGNED);
  using x = b.scratch();
  b.pointwiseMult(b, x.copyFrom(scales).reciprocal());
  for (const type of isSymmetric ? ['cg', 'gmres'] : ['gmres']) {
    const defaults = { type, maxIt: 10, rtol: 1e-12, atol: 0, divtol: Infinity, pc: { type: 'jacobi' } };
    using ksp = pc.createKSP({ prefix: 'pc_gamg_esteig_', defaults, settings: settings.estimator });
    const { converged, reason, iterations } = ksp.setOperator(A).solve(b, x);
    if (iterations === 0 || !(converged || reason === 'DIVERGED_ITS')) continue;
    const { min, max } = extremesOf(ksp);
    return [Math.min(Math.max(min, Number.EPSILON), 1), Math.max(max, 1)];
  }
  return [1, 1];
}
