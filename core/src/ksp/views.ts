import { formatReal } from '../format.js';
import { frameFor, print, reasonLine, show } from '../reporting.js';
import type { Figure } from '../viewer/figure.js';
import { kspOptions, type KSPCommonSettings } from './kind.js';
import type { KSP } from './ksp.js';
import type { KSPResult } from './result.js';
import type { SolveRequest } from './run.js';
import type { Eigenvalue } from './spectrum.js';

const VIEWS = Object.entries(kspOptions).flatMap(([key, { type }]) =>
  type === 'viewer' || key.startsWith('view') ? (key as keyof KSPCommonSettings) : [],
);

function eigenvalueLines(how: string, values: readonly Eigenvalue[]): string[] {
  return [
    `${how} computed eigenvalues`,
    ...values.map(
      (z) => `${formatReal(z.real)} ${z.imaginary < 0 ? '-' : '+'} ${formatReal(Math.abs(z.imaginary))}i`,
    ),
  ];
}

function spectrum(ksp: KSP, title: string, values: readonly Eigenvalue[]): Figure {
  return {
    ...frameFor(ksp, title),
    type: 'scatter',
    x: { label: 'real part' },
    y: { label: 'imaginary part' },
    series: [{ x: values.map((z) => z.real), y: values.map((z) => z.imaginary) }],
  };
}

function singularValueLine(ksp: KSP): string {
  const { min, max } = ksp.estimateSingularValues();
  return `Iteratively computed extreme singular values: max ${formatReal(max)} min ${formatReal(min)} max/min ${formatReal(max / min)}`;
}

function residualNormOf({ system, b, x, workspace }: SolveRequest): number {
  const r = workspace.take(b);
  system.A.residual(b, x, r);
  return r.norm();
}

/** Whether the settings ask for anything to be shown before or after a solve. */
export function asksForViews(settings: KSPCommonSettings): boolean {
  return VIEWS.some((key) => settings[key]);
}

/** Collective. Prints what the settings ask for after a solve, as PETSc lays it out. */
export function viewOutcome(ksp: KSP, result: KSPResult, request: SolveRequest): void {
  const { settings } = ksp;
  const { viewEigenvalues, viewEigenvaluesExplicit } = settings;
  const say = (target: boolean | string | undefined, line: () => string): void => {
    if (target) print(ksp, target, line());
  };
  const hasEstimates = ksp.hasEstimates && result.iterations > 0;
  const noEstimates = (): string => `This solve by ${ksp.type} gave no estimates of the spectrum.`;

  say(settings.convergedReason, () => reasonLine('Linear', ksp, result));
  if (viewEigenvalues && hasEstimates)
    show(ksp, viewEigenvalues, {
      draw: (viewer) => viewer.draw(spectrum(ksp, 'estimated eigenvalues', ksp.estimateEigenvalues())),
      lines: () => eigenvalueLines('Iteratively', ksp.estimateEigenvalues()),
    });
  else say(viewEigenvalues, noEstimates);
  if (viewEigenvaluesExplicit && result.reason !== 'DIVERGED_PC_FAILED') {
    const values = ksp.computeEigenvalues();
    show(ksp, viewEigenvaluesExplicit, {
      draw: (viewer) => viewer.draw(spectrum(ksp, 'eigenvalues', values)),
      lines: () => eigenvalueLines('Explicitly', values),
    });
  }
  say(settings.viewSingularvalues, () => (hasEstimates ? singularValueLine(ksp) : noEstimates()));
  ksp.viewIfAsked(settings.view);
  say(settings.viewFinalResidual, () => `KSP final norm of residual ${formatReal(residualNormOf(request))}`);
}
