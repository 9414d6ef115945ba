import {
  defineKSP,
  Vec,
  type KSPOutcome,
  type KSPReason,
  type KSPRun,
  type Operator,
  type Preconditioner,
} from '@resolvent/core';
import { ANY_NORM_ON_THE_LEFT, testedNorm, testedNormOfSums, testedPair } from '../support/norms.js';
import { CGScalars } from './scalars.js';

/** A symmetric definite system that has the run's x as its solution. */
export interface DefiniteSystem {
  readonly A: Pick<Operator, 'multDot'>;
  readonly B: Pick<Preconditioner, 'apply' | 'updateAndApply'>;
  residual(r: Vec): Vec;
}

/**
 * Conjugate gradients (Hestenes and Stiefel, 1952), for a symmetric definite A and B. With a diagonal B an
 * iteration makes three passes over memory, one for each fused operation.
 */
export function conjugateGradients(
  run: KSPRun,
  system: DefiniteSystem = run,
  ownNorm?: (r: Vec) => number,
): KSPReason {
  const { A, B } = system;
  // z holds A p until r has been updated, and B r from then on.
  const [r, p, z] = run.vectors(3);
  const cg = new CGScalars(run);
  B.apply(system.residual(r), p);
  const [rr, rz, zz] = Vec.dots([r, r], [r, p], [p, p]);
  let fault = cg.turn(rz);

  let reason = run.start(testedNormOfSums(run, { rr, rz, zz }, r, p), ownNorm);
  while (!reason) {
    fault ??= cg.move(A.multDot(p, z));
    if (fault) return run.breakDown(fault);
    const sums = B.updateAndApply(r, -cg.alpha, z, z);
    fault = cg.turn(sums.rz);
    run.x.advance(cg.alpha, p, cg.beta, z);
    reason = run.step(testedNormOfSums(run, sums, r, z));
  }
  return reason;
}

/** The same iterates, where the test needs no B r. The last application of B is saved, which counts in multigrid. */
function withEarlyTest(run: KSPRun): KSPReason {
  const { A, B, x } = run;
  const [r, p, z] = run.vectors(3);
  const cg = new CGScalars(run);

  let reason = run.start(run.residual(r).norm());
  for (let isFirst = true; !reason; isFirst = false) {
    B.apply(r, z);
    const fault = cg.turn(r.dot(z)) ?? cg.move(A.multDot(isFirst ? p.copyFrom(z) : p.aypx(cg.beta, z), z));
    if (fault) return run.breakDown(fault);
    x.axpy(cg.alpha, p);
    reason = run.step(r.axpyNorm(-cg.alpha, z));
  }
  return reason;
}

/** The same iterates with one reduction in each, not two (Chronopoulos and Gear, 1989). */
function withSingleReduction(run: KSPRun): KSPOutcome {
  const { A, B, x } = run;
  // w = A z and s = A p
  const [r, z, w, p, s] = run.vectors(5);
  const cg = new CGScalars(run);
  run.residual(r);

  for (let isFirst = true; ; isFirst = false) {
    B.apply(r, z);
    A.mult(z, w);
    const [rho, zw, tested] = Vec.dots([r, z], [z, w], testedPair(run, r, z));
    const norm = testedNorm(run, tested, r, z);
    const reason = isFirst ? run.start(norm) : run.step(norm);
    if (reason) return reason;

    const fault = cg.turnAndMove(rho, zw);
    p.aypx(cg.beta, z);
    if (fault) return cg.confirm(fault, r, p);
    x.axpy(cg.alpha, p);
    r.axpy(-cg.alpha, s.aypx(cg.beta, w));
  }
}

export const cg = defineKSP({
  name: 'cg',
  summary: 'Conjugate gradients, for symmetric definite systems',
  options: {
    symmetry: {
      type: 'choice',
      choices: ['hermitian', 'symmetric'],
      default: 'hermitian',
      flag: 'ksp_cg_type',
      help: 'Which a complex matrix is. For a real one the two are the same',
    },
    singleReduction: { type: 'boolean', default: false, help: 'Merge the two reductions of an iteration' },
  },
  norms: ANY_NORM_ON_THE_LEFT,
  create: (ksp, { singleReduction }) => ({
    solve(run) {
      if (singleReduction) return withSingleReduction(run);
      const testsEarly = run.normType === 'unpreconditioned' && !ksp.pc.fusesUpdate();
      return testsEarly ? withEarlyTest(run) : conjugateGradients(run);
    },
  }),
});
