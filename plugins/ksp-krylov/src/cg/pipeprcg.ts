import { defineKSP, Vec, type KSPOutcome, type KSPRun } from '@resolvent/core';
import { ANY_NORM_ON_THE_LEFT, testedNorm, testedPair } from '../support/norms.js';
import { CGScalars } from './scalars.js';

/**
 * Pipelined predict-and-recompute CG (Chen and Carson, 2020). Recurrences predict what the next direction needs, and
 * true products then replace it, so rounding does not pile up as it does in `pipecg`. That doubles the products.
 */
function solve(run: KSPRun): KSPOutcome {
  const { A, B, x } = run;
  // Br = B r, w = A Br, s = A p and u = A Bs; likewise Bw, Bs and Bu.
  const [r, Br, w, Bw, p, s, Bs, u, Bu] = run.vectors(9);
  const cg = new CGScalars(run);
  B.apply(run.residual(r), Br);
  A.mult(p.copyFrom(Br), s);
  B.apply(s, Bs);

  for (let isFirst = true; ; isFirst = false) {
    const pending = Vec.beginDots([r, Br], [p, s], [Br, s], [r, Bs], [s, Bs], testedPair(run, r, Br));
    A.mult(Br, w);
    B.apply(w, Bw);
    A.mult(Bs, u);
    B.apply(u, Bu);
    const [rho, curvature, sigma, delta, gamma, tested] = pending.wait();
    const norm = testedNorm(run, tested, r, Br);
    const reason = isFirst ? run.start(norm) : run.step(norm);
    if (reason) return reason;

    const fault = cg.turn(rho) ?? cg.move(curvature);
    if (fault) return cg.confirm(fault, r, p);
    const { alpha } = cg;
    // The next rho, as predicted, over this one.
    const beta = 1 - (sigma + delta - alpha * gamma) / curvature;
    x.axpy(alpha, p);
    r.axpy(-alpha, s);
    p.aypx(beta, Br.axpy(-alpha, Bs));
    s.aypx(beta, w.axpy(-alpha, u));
    Bs.aypx(beta, Bw.axpy(-alpha, Bu));
  }
}

export const pipeprcg = defineKSP({
  name: 'pipeprcg',
  summary: 'Pipelined conjugate gradients that keep the accuracy of cg, for twice the products',
  norms: ANY_NORM_ON_THE_LEFT,
  create: () => ({ solve }),
});
