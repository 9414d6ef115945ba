import {
  assertReal,
  ResolventError,
  Vec,
  type Comm,
  type Figure,
  type FigureSeries,
  type Viewer,
} from '@resolvent/core';
import { Curve } from '../curve.js';
import { counted } from '../markup.js';
import { colorAt, extremes, type Chart, type Interval, type Points } from '../panel.js';
import { fitsOn, widened } from '../render/scale.js';
import type { Panels } from '../sheet.js';
import { assertFigure } from './checks.js';

type Histogram = Extract<Figure, { type: 'histogram' }>;

/** A copy, since the picture is made later. A long line that only goes to the right is thinned. */
function pointsOf({ x, y }: FigureSeries, mayThin: boolean): Points {
  const points = { x: x ? Array.from(x) : Array.from(y, (_, k) => k), y: Array.from(y) };
  if (!mayThin || points.x.some((at, k) => k > 0 && !(at >= points.x[k - 1]))) return points;
  const curve = new Curve(2000);
  points.x.forEach((at, k) => curve.add(at, points.y[k]));
  return curve.points();
}

/** Collective. Bins of equal width on the axis, each with its lower edge, and the last with its upper edge too. */
function histogram(comm: Comm, { title, x, y, bins }: Histogram, values: ArrayLike<number>): Chart {
  const [stretch, unstretch] = x?.log ? [Math.log, Math.exp] : [Number, Number];
  const own = extremes([values], fitsOn(x));
  const [least, greatest] = x?.limits ? extremes([x.limits]) : [comm.min(own[0]), comm.max(own[1])];
  const total = comm.sum(values.length);
  const [from, to]: Interval = widened(least <= greatest ? [stretch(least), stretch(greatest)] : [1, 0]);
  // By default, the Rice rule.
  const counts = new Float64Array(bins ?? Math.min(100, Math.max(1, Math.ceil(2 * Math.cbrt(total)))));
  for (let k = 0; k < values.length; k++) {
    if (!(values[k] >= least && values[k] <= greatest)) continue;
    counts[
      Math.min(counts.length - 1, Math.floor((counts.length * (stretch(values[k]) - from)) / (to - from)))
    ]++;
  }
  comm.allreduce(counts);
  const edges = Array.from({ length: counts.length + 1 }, (_, k) =>
    unstretch(from + ((to - from) * k) / counts.length),
  );
  const missing = total - counts.reduce((sum, count) => sum + count);
  const note = counted(total, 'value') + (missing > 0 ? `, with ${missing} off the axis` : '');
  return { title, note, x, y: { label: 'count', ...y }, bars: { edges, counts: [...counts] } };
}

function chartOf(figure: Figure): Chart {
  const { title, x, y } = structuredClone({ title: figure.title, x: figure.x, y: figure.y });
  if (figure.type === 'shapes') {
    const UNIT: Interval = [0, 1];
    const axes = { x: { limits: x?.limits ?? UNIT }, y: { limits: y?.limits ?? UNIT } };
    return { title, ...axes, hidesAxes: true, shapes: structuredClone(figure.shapes) };
  }
  const isLines = figure.type === 'lines';
  const series = (figure as { series: readonly FigureSeries[] }).series.map((each, k) => ({
    ...pointsOf(each, isLines),
    name: each.name,
    color: each.color ?? colorAt(k),
  }));
  return { title, x, y, [isLines ? 'lines' : 'dots']: series };
}

/** Collective. */
export function figurePanels({ comm, context }: Viewer, figure: Figure): Panels {
  const isFirst = comm.rank === 0;
  comm.agree(() => isFirst && assertFigure(figure));
  let chart: Chart = {};
  if (figure?.type === 'histogram') {
    const { values } = figure;
    if (values instanceof Vec) {
      assertReal(values, 'a histogram');
      if (values.comm.size !== comm.size)
        throw new ResolventError(
          'INVALID_ARGUMENT',
          'The Vec of a histogram must live on the ranks of the Viewer.',
        );
      chart = histogram(comm, figure, values.array);
    } else if (isFirst) chart = histogram(context.self, figure, values);
  } else if (isFirst) chart = chartOf(figure);
  return () => [chart];
}
