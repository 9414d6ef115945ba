import { defineComplex, type Complex, type KSPReason, type KSPRun, type Vec } from '@resolvent/core';
import { negated, plus } from '../numbers.js';
import { Hessenberg, lengthOf } from './hessenberg.js';

interface GMRESSettings {
  readonly restart: number;
  readonly orthogonalization: 'classical' | 'modified';
  readonly cgsRefinementType: 'refine_never' | 'refine_ifneeded' | 'refine_always';
}

/** This many cycles in a row that do not lower the residual are stagnation. */
const IDLE_CYCLES = 4;

/** Removes from w its components along an orthonormal basis, and returns them. */
function project(w: Vec, basis: readonly Vec[]): Complex[] {
  const components = w.complex.mdot(basis);
  w.complex.maxpy(components.map(negated), basis);
  return components;
}

/** Gram-Schmidt. Returns the components that were removed, and the norm of what is left. */
function orthogonalize(w: Vec, basis: readonly Vec[], settings: GMRESSettings): [Complex[], number] {
  if (settings.orthogonalization === 'modified') return [basis.flatMap((v) => project(w, [v])), w.norm()];
  const first = project(w, basis);
  if (settings.cgsRefinementType !== 'refine_always') {
    const norm = w.norm();
    if (settings.cgsRefinementType === 'refine_never' || norm >= lengthOf(first)) return [first, norm];
  }
  return [project(w, basis).map((h, k) => plus(h, first[k])), w.norm()];
}

/** Restarted GMRES (Saad and Schultz, 1986). The flexible form (Saad, 1993) keeps each z = B v, so B may vary. */
function solve(run: KSPRun, settings: GMRESSettings, flexible: boolean): KSPReason {
  const [V, Z]: Vec[][] = [[run.vector()], []];
  let H: Hessenberg;

  function expand(k: number): Vec {
    const w = (V[k + 1] ??= run.vector());
    if (!flexible) return run.preconditionedMult(V[k], w);
    run.B.apply(V[k], (Z[k] ??= run.vector()));
    run.A.mult(Z[k], w);
    return w;
  }

  const iterate = (into: Vec): void =>
    run.withVector((u) => {
      u.fill(0).complex.maxpy(H.solve(), (flexible ? Z : V).slice(0, H.size));
      if (flexible) into.waxpy(1, u, run.x);
      else run.correct(u, into);
    });

  for (let [best, idle] = [Infinity, 0]; ;) {
    let norm = run.preconditionedResidual(V[0]).norm();
    let reason = run.start(norm);
    if (reason) return reason;
    [best, idle] = norm < best * (1 - 1e-14) ? [norm, 0] : [best, idle + 1];
    if (idle >= IDLE_CYCLES && run.tolerances && run.isOutermost) {
      run.detail = `${IDLE_CYCLES} cycles have not lowered the residual: try a longer restart.`;
      return 'DIVERGED_BREAKDOWN';
    }

    H = new Hessenberg(norm);
    for (let k = 0; !reason && k < settings.restart && Number.isFinite(norm + 1 / norm); k++) {
      V[k].scale(1 / norm);
      let h: Complex[];
      [h, norm] = orthogonalize(expand(k), V.slice(0, k + 1), settings);
      if (!H.append(h, norm)) break;
      reason = run.step(H.residualNorm, iterate);
      // What is left is mere rounding, so the space can grow no further.
      if (norm <= Number.EPSILON * lengthOf(h)) break;
    }
    if (H.size > 0) iterate(run.x);
    if (reason) return reason;
    if (H.size === 0 || !Number.isFinite(norm)) return run.breakDown('DIVERGED_BREAKDOWN', norm);
  }
}

export const [gmres, fgmres] = ['gmres', 'fgmres'].map((name) =>
  defineComplex('ksp', {
    name,
    summary: 'Complex coefficients',
    create: (_, settings: GMRESSettings) => ({
      solve: (run) => solve(run, settings, name === 'fgmres'),
    }),
  }),
);
