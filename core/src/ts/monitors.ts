import { ResolventError } from '@resolvent/registry';
import { formatExponential, formatGeneral, formatReal } from '../format.js';
import { print, show } from '../reporting.js';
import type { Vec } from '../vec/vec.js';
import type { Verdict } from './controller.js';
import type { TSCommonSettings } from './options.js';
import { drawingMonitors, errorFinder, traceInTime, traceStep } from './pictures.js';
import type { TSResult } from './result.js';
import type { TSRun } from './run.js';
import type { TS } from './ts.js';

/** A run between two steps, as monitors see it. They are called on every rank. */
export interface TSProgress {
  readonly ts: TS;
  /** The steps that are complete. */
  readonly step: number;
  readonly time: number;
  /** The step that is to be attempted next. */
  readonly dt: number;
  /** The state, to read before the next step. */
  readonly u: Vec;
}

export type TSMonitor = (progress: TSProgress) => void;

/** Hooks into a run, in the order in which they come. They are called on every rank. */
export interface TSObserver {
  /** The run is ready for its first step. */
  begin?(run: TSRun): void;
  beforeStep?(run: TSRun): void;
  /** A step of `run.h` from `run.start` to `run.end` stands, and the method has its stages. No event has changed the state. */
  afterStep?(run: TSRun): void;
  /** These events have ended the step, and have had their effect on `run.u`. */
  afterEvents?(run: TSRun, indices: readonly number[]): void;
  /** All that follows from the step is done, so a snapshot taken now resumes the run. */
  settled?(run: TSRun): void;
  end?(run: TSRun, result: TSResult): void;
}

/** Collective. What the monitor of a controller says of an attempt. */
export function verdictText(run: TSRun, { accept, dt }: Verdict): string {
  const error = run.error();
  const step = `t=${formatGeneral(run.t).padEnd(11)}+${formatExponential(run.h, 3).padStart(10)}`;
  const size = error === undefined ? '' : `  wlte=${formatGeneral(error, 3).padStart(5)}`;
  return `${accept ? 'accepted' : 'rejected'} ${step} dt=${formatExponential(dt, 3)}${size}`;
}

function errorMonitor(target: true | string, settings: TSCommonSettings): TSMonitor {
  const errorAt = errorFinder(settings);
  return (at) => {
    using error = errorAt(at);
    const norm = error.norm();
    show(at.ts, target, {
      draw: (viewer) => traceInTime(viewer, at, '2-norm of the error', { log: true }, { norm }),
      lines: () => [`2-norm of error ${formatReal(norm)}`],
    });
  };
}

const stepLine = ({ step, dt, time }: TSProgress): string =>
  `${step} TS dt ${formatReal(dt)} time ${formatReal(time)}`;

function stepMonitor(target: true | string): TSMonitor {
  return (at) =>
    show(at.ts, target, { draw: (viewer) => traceStep(viewer, at), lines: () => [stepLine(at)] });
}

function extremeMonitor(target: true | string): TSMonitor {
  return (at) => {
    const [max, min] = [at.u.max().value, at.u.min().value];
    show(at.ts, target, {
      draw: (viewer) => traceInTime(viewer, at, 'extreme entries', {}, { max, min }),
      lines: () => [`${stepLine(at)} max ${formatReal(max)} min ${formatReal(min)}`],
    });
  };
}

function fileMonitor(template: string): TSMonitor {
  const NUMBER = /%(\d{0,2})[dD]/;
  if (!NUMBER.test(template))
    throw new ResolventError(
      'INVALID_OPTION',
      `"${template}" has no place for the step number. Name the files like u-%03d.vts.`,
    );
  return ({ step, u }) =>
    u.view({
      type: 'vtk',
      file: template.replace(NUMBER, (_, width) => String(step).padStart(Number(width), '0')),
    });
}

/** The monitors that the settings ask for. Their lines are laid out as PETSc's are. */
export function printingMonitors(settings: TSCommonSettings): TSMonitor[] {
  const { monitor, monitorError, monitorExtreme, monitorSolution, monitorSolutionVtk } = settings;
  return [
    monitor && stepMonitor(monitor),
    monitorExtreme && extremeMonitor(monitorExtreme),
    monitorError && errorMonitor(monitorError, settings),
    monitorSolution && (({ u }: TSProgress) => u.viewIfAsked(monitorSolution)),
    monitorSolutionVtk !== undefined && fileMonitor(monitorSolutionVtk),
    ...drawingMonitors(settings),
  ].filter((entry) => typeof entry === 'function');
}

/** Collective. Prints what the settings ask for after a run. */
export function viewOutcome({ ts, u, settings }: TSRun, { converged, reason, steps }: TSResult): void {
  const { convergedReason, view, viewSolution } = settings;
  const outcome = `${ts.prefix && `${ts.prefix} `}solve ${converged ? 'converged' : 'did not converge'}`;
  if (convergedReason) print(ts, convergedReason, `TS ${outcome} due to ${reason} steps ${steps}`);
  ts.viewIfAsked(view);
  u.viewIfAsked(viewSolution);
  if (!converged) ts.context.viewers.flushPictures(ts.comm);
}
