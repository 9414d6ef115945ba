import type { Markish } from '@observablehq/plot';
import type { FigureShape, Markup } from '@resolvent/core';
import { element } from '../markup.js';
import { colorAt, type Chart, type Series } from '../panel.js';
import { plotLibrary, type Plotted } from './library.js';
import { fitsOn, type Scale } from './scale.js';
import { INK, textAt, widthOf } from './text.js';

/** A line this short shows its points. */
const MOST_MARKED_POINTS = 60;

type Pair = [number, number];

/** What cannot be shown becomes NaN, where Plot breaks a line. */
function pairsOf(chart: Chart, { x, y }: Series): Pair[] {
  const [fitsX, fitsY] = [fitsOn(chart.x), fitsOn(chart.y)];
  return x.map((at, k) => (fitsX(at) && fitsY(y[k]) ? [at, y[k]] : [NaN, NaN]));
}

export function countHidden(chart: Chart): number {
  const shown = [...(chart.lines ?? []), ...(chart.dots ?? [])].filter(({ isFaded }) => !isFaded);
  return shown.flatMap((series) => pairsOf(chart, series).filter(([x]) => Number.isNaN(x))).length;
}

/** One point for each small cell of the frame, since more would only cover it. */
function apart(pairs: Pair[], scales: readonly Scale[]): Pair[] {
  const CELLS = 300;
  const [across, up] = scales.map(({ type, domain }) => {
    const stretch = type === 'log' ? Math.log : Number;
    const [from, to] = domain.map((end) => stretch(end));
    return (value: number) => Math.round((CELLS * (stretch(value) - from)) / (to - from));
  });
  if (pairs.length <= 10 * CELLS) return pairs;
  return [...new Map(pairs.map((pair) => [`${across(pair[0])} ${up(pair[1])}`, pair])).values()];
}

/** The lines, points and bars of a chart, for Plot to draw. */
export function dataMarks(chart: Chart, x: Scale, y: Scale): Markish[] {
  const Plot = plotLibrary();
  const { lines = [], dots = [], bars, edges } = chart;
  const clip = Boolean(chart.x?.limits ?? chart.y?.limits);
  const lineMarks = lines.map((series) => {
    const [pairs, { color, isFaded }] = [pairsOf(chart, series), series];
    return [
      Plot.line(pairs, {
        clip,
        stroke: color,
        strokeWidth: isFaded ? 1 : 1.8,
        strokeOpacity: isFaded ? 0.3 : 1,
      }),
      !isFaded && pairs.length <= MOST_MARKED_POINTS ? Plot.dot(pairs, { clip, fill: color, r: 2.3 }) : null,
    ];
  });
  const dotMarks = dots.map((series) => {
    const pairs = apart(pairsOf(chart, series), [x, y]);
    return Plot.dot(pairs, { clip, fill: series.color, fillOpacity: 0.6, r: pairs.length > 1000 ? 1.6 : 3 });
  });
  const barMark =
    bars &&
    Plot.rect(bars.counts, {
      x1: bars.edges.slice(0, -1),
      x2: bars.edges.slice(1),
      y1: () => (y.type === 'log' ? y.domain[0] : 0),
      y2: bars.counts.map((count) => count || NaN),
      fill: colorAt(0),
      insetRight: bars.counts.length <= 100 ? 1 : 0,
      clip,
    });
  const edgeMark =
    edges &&
    Plot.line(edges.x, { x: edges.x, y: edges.y, stroke: INK, strokeOpacity: 0.55, strokeWidth: 0.5 });
  return [lineMarks, dotMarks, barMark, edgeMark];
}

export function shapeMarkup(shape: FigureShape, { x, y }: Plotted['toPixel']): Markup {
  const { color = INK } = shape;
  const listed = (corners: readonly (readonly [number, number])[]): string =>
    corners.map((corner) => `${x(corner[0]).toFixed(2)},${y(corner[1]).toFixed(2)}`).join(' ');
  if ('polygon' in shape) return element('polygon', { points: listed(shape.polygon), fill: color });
  if ('line' in shape)
    return element('polyline', {
      points: listed(shape.line),
      fill: 'none',
      stroke: color,
      'stroke-width': shape.width ?? 1.5,
    });

  const { text, at, size = 14, centered, vertical, boxed } = shape;
  const lines = text.split('\n');
  const [width, pad] = [Math.max(...lines.map((line) => widthOf(line, size))), 0.4 * size];
  const box = {
    x: (centered ? -width / 2 : 0) - pad,
    y: -0.8 * size - pad,
    width: width + 2 * pad,
    height: size * (1.25 * lines.length - 0.25) + 2 * pad,
  };
  return element(
    'g',
    {
      transform: `translate(${listed([at])})${vertical ? ' rotate(-90)' : ''}`,
      'font-size': size,
      'text-anchor': centered ? 'middle' : 'start',
    },
    boxed && element('rect', { ...box, rx: 3, fill: 'white', stroke: color }),
    lines.map((line, k) => textAt(0, 1.25 * size * k, line, { fill: color })),
  );
}
