import { formatExponential, formatShortNorm } from '../format.js';
import { drawnTarget, show, traceIteration } from '../reporting.js';
import type { Viewer } from '../viewer/viewer.js';
import type { KSPCommonSettings } from './kind.js';
import type { KSPMonitor, KSPProgress } from './progress.js';

// These lines are laid out as PETSc's are, so that scripts which read them keep working.

const full = (value: number): string => formatExponential(value, 12);

function trueResidualLine(progress: KSPProgress): string {
  const [trueNorm, rhsNorm] = [progress.residual().norm(), progress.rhs.norm()];
  const relative = trueNorm === 0 ? 0 : trueNorm / rhsNorm;
  return `${progress.normType} resid norm ${full(progress.residualNorm)} true resid norm ${full(trueNorm)} ||r(i)||/||b|| ${full(relative)}`;
}

const residualLine = ({ residualNorm }: KSPProgress): string => `Residual norm ${full(residualNorm)} `;

function singularValueLine(progress: KSPProgress): string {
  const { ksp, iteration } = progress;
  if (!ksp.hasEstimates) return residualLine(progress);
  const { min, max } = iteration === 0 ? { min: 1, max: 1 } : ksp.estimateSingularValues();
  return `${residualLine(progress)}% max ${full(max)} min ${full(min)} max/min ${full(max / min)}`;
}

const shortLine = ({ residualNorm }: KSPProgress): string => `Residual norm ${formatShortNorm(residualNorm)}`;

function traceResidual(viewer: Viewer, { ksp, iteration, normType, residualNorm }: KSPProgress): void {
  traceIteration(viewer, ksp, 'residual norm', iteration, { [`${normType} norm`]: residualNorm });
}

function traceTrueResidual(viewer: Viewer, progress: KSPProgress): void {
  const { ksp, iteration, normType, residualNorm } = progress;
  const norms = { [normType]: residualNorm, true: progress.residual().norm() };
  traceIteration(viewer, ksp, 'residual norms', iteration, norms);
}

function traceSingularValues(viewer: Viewer, { ksp, iteration }: KSPProgress): void {
  const range = ksp.hasEstimates && iteration > 0 ? ksp.estimateSingularValues() : undefined;
  traceIteration(
    viewer,
    ksp,
    'singular values',
    iteration,
    range ? { largest: range.max, smallest: range.min } : {},
  );
}

/** The monitors that the settings ask for. Each prints a line or, to a viewer that draws, adds a point. */
export function printingMonitors(settings: KSPCommonSettings): KSPMonitor[] {
  const { monitorLgResidualnorm, monitorLgTrueResidualnorm } = settings;
  const monitors = [
    [settings.monitor, residualLine, traceResidual],
    [settings.monitorShort, shortLine, traceResidual],
    [settings.monitorTrueResidual, trueResidualLine, traceTrueResidual],
    [settings.monitorSingularValue, singularValueLine, traceSingularValues],
    [monitorLgResidualnorm && drawnTarget(monitorLgResidualnorm), residualLine, traceResidual],
    [
      monitorLgTrueResidualnorm && drawnTarget(monitorLgTrueResidualnorm),
      trueResidualLine,
      traceTrueResidual,
    ],
  ] as const;
  return monitors.flatMap(([target, line, trace]) => {
    if (!target) return [];
    return (progress: KSPProgress) => {
      const { ksp, iteration } = progress;
      show(ksp, target, {
        draw: (viewer) => trace(viewer, progress),
        lines: () => [
          ...(iteration === 0 && ksp.prefix ? [`  Residual norms for ${ksp.prefix} solve.`] : []),
          `${String(iteration).padStart(3)} KSP ${line(progress)}`,
        ],
      });
    };
  });
}
