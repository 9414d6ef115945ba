import { ResolventError } from '@resolvent/registry';
import { formatGeneral } from '../format.js';
import { drawnTarget, frameFor } from '../reporting.js';
import { assertWroteInPlace } from '../vec/callback.js';
import type { Vec } from '../vec/vec.js';
import type { FigureAxis } from '../viewer/figure.js';
import type { Viewer } from '../viewer/viewer.js';
import type { TSMonitor, TSProgress } from './monitors.js';
import type { TSCommonSettings } from './options.js';

/** More lines than this cannot be told apart. */
const MOST_LINES = 10;

/** Collective. A new vector: the state less the exact solution. */
export function errorFinder({ exactSolution }: TSCommonSettings): (at: TSProgress) => Vec {
  if (!exactSolution)
    throw new ResolventError('INVALID_OPTION', 'Monitoring the error needs the setting "exactSolution".');
  return ({ time, u }) => {
    const error = u.duplicate();
    assertWroteInPlace(exactSolution(time, error.array), error.array);
    return error.waxpy(-1, error, u);
  };
}

/** Collective. All the entries of a short vector, or some at even distances, by name. */
function someEntries({ size, comm, layout, array }: Vec): Record<string, number> {
  const count = Math.min(size, MOST_LINES);
  const indices = Array.from({ length: count }, (_, k) => Math.floor(((k + 0.5) * size) / count));
  const values = comm.allreduce(
    Float64Array.from(indices, (i) => (layout.owns(i) ? array[i - layout.start] : 0)),
  );
  return Object.fromEntries(indices.map((i, k) => [`u[${i}]`, values[k]]));
}

export function traceInTime(
  viewer: Viewer,
  { ts, step, time }: TSProgress,
  title: string,
  axis: FigureAxis,
  y: Record<string, number>,
): void {
  viewer.trace(
    { ...frameFor(ts, title), x: { label: 'time' }, y: axis },
    { x: time, y, isFirst: step === 0 },
  );
}

export function traceStep(viewer: Viewer, at: TSProgress): void {
  traceInTime(viewer, at, 'step size', { label: 'next step', log: true }, { dt: Math.abs(at.dt) });
}

/** In place of a target, the setting may be a number of steps between pictures. Lines get every point all the same. */
function drawing(
  setting: boolean | string | undefined,
  draw: (viewer: Viewer, at: TSProgress) => void,
  maySkip = false,
): TSMonitor | undefined {
  if (!setting) return undefined;
  const isNumber = /^-?\d+$/.test(String(setting));
  const target = drawnTarget(isNumber || setting);
  const interval = isNumber && maySkip ? Math.max(1, Number(setting)) : 1;
  return (at) => {
    if (at.step % interval === 0)
      at.ts.context.viewers.useShared(target, at.ts.comm, (viewer) => draw(viewer, at));
  };
}

/** The monitors that the settings ask for, of those that can only draw. */
export function drawingMonitors(settings: TSCommonSettings): TSMonitor[] {
  const { monitorLgTimestep, monitorLgSolution, monitorLgError, monitorDrawSolution, monitorDrawError } =
    settings;
  const errorAt = monitorLgError || monitorDrawError ? errorFinder(settings) : undefined;
  const drawState = (viewer: Viewer, { ts, time }: TSProgress, what: string, vec: Vec): void => {
    const { title, subject } = frameFor(ts, what);
    viewer.drawVec(vec, { subject, title: `${title}, t = ${formatGeneral(time, 4)}` });
  };
  // A new state ends a frame of a movie, so the lines grow only after it.
  return [
    drawing(monitorDrawSolution, (viewer, at) => drawState(viewer, at, 'state', at.u), true),
    errorAt &&
      drawing(
        monitorDrawError,
        (viewer, at) => {
          using error = errorAt(at);
          drawState(viewer, at, 'error of the state', error);
        },
        true,
      ),
    drawing(monitorLgTimestep, traceStep),
    drawing(monitorLgSolution, (viewer, at) => traceInTime(viewer, at, 'solution', {}, someEntries(at.u))),
    errorAt &&
      drawing(monitorLgError, (viewer, at) => {
        using error = errorAt(at);
        traceInTime(viewer, at, 'error', { label: 'computed − exact' }, someEntries(error));
      }),
  ].filter((entry) => typeof entry === 'function');
}
