import { formatExponential, formatGeneral, formatShortNorm } from '../format.js';
import { drawnTarget, print, reasonLine, show, traceIteration } from '../reporting.js';
import type { Vec } from '../vec/vec.js';
import type { SNESCommonSettings } from './options.js';
import type { SNESReason, SNESResult } from './result.js';
import type { SNES } from './snes.js';

/** A solve at one iteration, as monitors and stopping rules see it. They are called on every rank. */
export interface SNESProgress {
  readonly snes: SNES;
  readonly iteration: number;
  readonly residualNorm: number;
  /** The length of the last step before any damping, from the methods that have one. */
  readonly stepNorm: number | undefined;
  /** The iterate and its residual, to read before the next iteration. */
  readonly x: Vec;
  readonly f: Vec;
}

export type SNESMonitor = (progress: SNESProgress) => void;

/**
 * Returns a reason to stop, or nothing to go on, and must return the same on every rank. `standard` is what the
 * tolerances say. NaN and the iteration limit stop a solve whatever it returns.
 */
export type SNESStoppingRule = (
  progress: SNESProgress,
  standard: SNESReason | undefined,
) => SNESReason | undefined;

/** Its lines are laid out as PETSc's are, so that scripts which read them keep working. */
function normMonitor(target: true | string, short = false): SNESMonitor {
  return ({ snes, iteration, residualNorm }) => {
    const norm = short ? formatShortNorm(residualNorm) : `${formatExponential(residualNorm, 12)} `;
    show(snes, target, {
      draw: (viewer) => traceIteration(viewer, snes, 'residual norm', iteration, { norm: residualNorm }),
      lines: () => [`${String(iteration).padStart(3)} SNES Function norm ${norm}`],
    });
  };
}

/** The monitors that the settings ask for. */
export function printingMonitors(settings: SNESCommonSettings): SNESMonitor[] {
  const { monitor, monitorShort, monitorLgResidualnorm, monitorSolution, monitorResidual } = settings;
  return [
    monitor && normMonitor(monitor),
    monitorShort && normMonitor(monitorShort, true),
    monitorLgResidualnorm && normMonitor(drawnTarget(monitorLgResidualnorm)),
    monitorSolution && (({ x }: SNESProgress) => x.viewIfAsked(monitorSolution)),
    monitorResidual && (({ f }: SNESProgress) => f.viewIfAsked(monitorResidual)),
  ].filter((entry) => typeof entry === 'function');
}

/** A residual that keeps this much of its size has hardly fallen. */
const HARDLY = 0.01;

/** A step this small beside x is rounding, which is all that a solve from the solution itself can find. */
const ROUNDING = 1e-12;

/** Collective. Prints what the settings ask for after a solve, and warns of a doubtful success. */
export function viewOutcome(snes: SNES, result: SNESResult, x: Vec, stepNorm = 0): void {
  const { convergedReason, view, viewSolution } = snes.settings;
  if (convergedReason) print(snes, convergedReason, reasonLine('Nonlinear', snes, result));
  snes.viewIfAsked(view);
  x.viewIfAsked(viewSolution);
  if (!result.converged && snes.depth === 0) snes.context.viewers.flushPictures(snes.comm);

  const { reason, history, residualNorm = 0 } = result;
  if (snes.depth > 0 || reason !== 'CONVERGED_SNORM_RELATIVE') return;
  if (!(residualNorm > HARDLY * history[0] && stepNorm > ROUNDING * x.norm())) return;
  snes.context.warn(
    'The nonlinear solve stopped on a short step, but the residual has hardly fallen: ' +
      `from ${formatGeneral(history[0])} to ${formatGeneral(residualNorm)}. ` +
      `This x may be no root. -${snes.prefix}snes_stol 0 turns that test off.`,
    snes.comm,
  );
}
