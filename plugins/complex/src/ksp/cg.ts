import { defineComplex, notForComplex, type KSPReason, type KSPRun } from '@resolvent/core';
import { modulus, negated, over } from '../numbers.js';
import { breakdownAt } from './breakdown.js';

interface CGSettings {
  readonly symmetry: 'hermitian' | 'symmetric';
  readonly singleReduction: boolean;
}

/**
 * Conjugate orthogonal conjugate gradients (van der Vorst and Melissen, 1990), for A = A^T and B = B^T. It is CG
 * with the form x^T y, which is no inner product: it minimises nothing, and can break down.
 */
function solve(run: KSPRun): KSPReason {
  const { A, B, x, normType } = run;
  const [r, z, p, w] = run.vectors(4);
  const tested = (): number => {
    if (normType === 'natural') return Math.sqrt(modulus(r.complex.dot(z)));
    return normType === 'none' ? 0 : (normType === 'preconditioned' ? z : r).norm();
  };
  B.apply(run.residual(r), z);
  p.copyFrom(z);

  let reason = run.start(tested());
  for (let rho = r.complex.tdot(z); !reason;) {
    A.mult(p, w);
    const curvature = p.complex.tdot(w);
    const fault = breakdownAt(run, rho, curvature);
    if (fault) return fault;
    const alpha = over(rho, curvature);
    x.complex.axpy(alpha, p);
    B.apply(r.complex.axpy(negated(alpha), w), z);
    const next = r.complex.tdot(z);
    p.complex.scale(over(next, rho)).axpy(1, z);
    rho = next;
    reason = run.step(tested());
  }
  return reason;
}

export const cg = defineComplex('ksp', {
  name: 'cg',
  summary: 'For Hermitian systems, or with -ksp_cg_type for symmetric ones',
  create: (ksp, { symmetry, singleReduction }: CGSettings) => {
    // The coefficients of a Hermitian system are real.
    if (symmetry !== 'symmetric') return undefined;
    if (singleReduction) throw notForComplex(ksp, 'single reduction with -ksp_cg_type symmetric');
    return { solve };
  },
});
