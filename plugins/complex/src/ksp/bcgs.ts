import { defineComplex, type KSPReason, type KSPRun, type Vec } from '@resolvent/core';
import { complex, conjugate, negated, over, times } from '../numbers.js';
import { breakdownAt } from './breakdown.js';

/** BiCGStab (van der Vorst, 1992), for the correction u of the preconditioned system. */
function solve(run: KSPRun): KSPReason {
  const [r, u, shadow, p, v, t] = run.vectors(6);
  const iterate = (into: Vec): void => run.correct(u, into);
  const tested = (): number => {
    if (run.normType !== 'natural') return r.norm();
    iterate(t);
    return run.withVector((residual) => (run.A.residual(run.b, t, residual), run.measure(residual)));
  };
  p.copyFrom(shadow.copyFrom(run.preconditionedResidual(r)));
  u.fill(0);

  let reason = run.start(tested());
  for (let rho = r.complex.dot(shadow); !reason;) {
    const sigma = run.preconditionedMult(p, v).complex.dot(shadow);
    if ((reason = breakdownAt(run, sigma))) break;
    const alpha = over(rho, sigma);
    const s = r.complex.axpy(negated(alpha), v);
    const [st, tt] = run.preconditionedMult(s, t).complex.mdot([s, t]);
    // t = 0 when the first half of the step has solved the system.
    const omega = tt.real === 0 ? complex(0) : over(conjugate(st), tt);
    u.complex.maxpy([alpha, omega], [p, s]);
    const next = r.complex.axpy(negated(omega), t).complex.dot(shadow);

    if ((reason = run.step(tested(), iterate) ?? breakdownAt(run, omega, next))) break;
    const beta = times(over(next, rho), over(alpha, omega));
    p.complex.scale(beta).complex.maxpy([1, negated(times(beta, omega))], [r, v]);
    rho = next;
  }
  if (run.iteration > 0) iterate(run.x);
  return reason;
}

export const bcgs = defineComplex('ksp', {
  name: 'bcgs',
  summary: 'Complex coefficients',
  create: () => ({ solve }),
});
