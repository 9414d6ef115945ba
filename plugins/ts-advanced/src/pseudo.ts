import { defineTS, formatReal, functionOption, ResolventError, StepFailure } from '@resolvent/core';

/** What a rule for the next step is told. The norms are those of F(t, u, 0) - G(t, u). */
export interface PseudoProgress {
  /** The last step, or before the first the one that was set. */
  readonly dt: number;
  readonly norm: number;
  readonly previousNorm: number;
  readonly initialNorm: number;
}

/** Pseudo-transient continuation by switched evolution relaxation (Kelley and Keyes, SIAM J. Numer. Anal. 35, 1998). */
export const pseudo = defineTS({
  name: 'pseudo',
  summary: 'Steps of linearised backward Euler that lengthen towards a steady state',
  options: {
    increment: {
      type: 'real',
      default: 1.1,
      above: 0,
      help: 'A factor on each step, beyond the fall of the residual',
    },
    incrementDtFromInitialDt: {
      type: 'boolean',
      default: false,
      help: 'Scale the first step by the whole fall of the residual, rather than the last by the latest',
    },
    maxDt: { type: 'real', default: 0, min: 0, help: 'The longest step; 0 for no limit' },
    stepRule: functionOption<(progress: PseudoProgress) => number>(
      'Gives the next step, in place of those rules',
    ),
    fatol: { type: 'real', default: 1e-50, min: 0, help: 'Stop when the norm of the residual is below this' },
    frtol: { type: 'real', default: 1e-12, min: 0, help: 'Stop when it has fallen by this factor' },
    monitorNorm: {
      type: 'viewer',
      flag: 'ts_monitor_pseudo',
      help: 'Print the norm of the residual at each step',
    },
  },
  defaults: { snes: { type: 'ksponly' } },
  create(run, { increment, incrementDtFromInitialDt, maxDt, stepRule, fatol, frtol, monitorNorm }) {
    const residual = run.vector();
    /** The latest norm, the one before and the first. They are -1 until that is known. */
    const norms = new Float64Array(3);
    const measure = (): number => run.residual(run.time, run.u, undefined, residual).norm();
    const report = (): void =>
      run.report(monitorNorm, () => {
        const [dt, time, norm] = [run.dt, run.time, norms[0]].map((value) => formatReal(value));
        return `TS ${run.steps} dt ${dt} time ${time} fnorm ${norm}`;
      });
    const usualRule = ({ dt, norm, previousNorm, initialNorm }: PseudoProgress): number =>
      incrementDtFromInitialDt
        ? increment * Math.abs(run.settings.dt) * (initialNorm / norm || 1)
        : increment * dt * (previousNorm / norm || 1);

    return {
      order: 1,
      memory: { numbers: norms, accepts: (saved) => saved[0] === -1 || !saved.some((norm) => norm < 0) },
      chooseStep() {
        if (norms[0] === -1) {
          norms.fill(measure());
          report();
        }
        const [norm, previousNorm, initialNorm] = norms;
        if (!Number.isFinite(norm))
          throw new StepFailure('DIVERGED_STEP_REJECTED', 'The residual is not finite.', true);
        const dt = run.u.comm.agree(() => {
          const chosen = (stepRule ?? usualRule)({ dt: Math.abs(run.dt), norm, previousNorm, initialNorm });
          if (chosen > 0) return chosen;
          throw new ResolventError('INVALID_ARGUMENT', `"stepRule" must give a number > 0, not ${chosen}.`);
        });
        return Math.min(run.u.comm.min(dt), maxDt || Infinity);
      },
      step() {
        const { t, h, start, end } = run;
        run.solveStage({ time: t + h, shift: 1 / h, origin: start }, end.copyFrom(start));
      },
      accept: () => norms.set([measure(), norms[0]]),
      converged() {
        const [norm, , initialNorm] = norms;
        if (norm === -1) return undefined;
        report();
        if (norm < fatol || norm === 0) return 'CONVERGED_PSEUDO_FATOL';
        return norm < frtol * initialNorm ? 'CONVERGED_PSEUDO_FRTOL' : undefined;
      },
      restart: () => norms.fill(-1),
    };
  },
});
