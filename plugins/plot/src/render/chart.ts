import type { AxisXOptions, AxisYOptions, Markish, ScaleOptions } from '@observablehq/plot';
import type { Markup } from '@resolvent/core';
import { counted, element } from '../markup.js';
import type { Chart } from '../panel.js';
import { paint, type Key, type Painting } from './image.js';
import { plot, plotLibrary } from './library.js';
import { countHidden, dataMarks, shapeMarkup } from './marks.js';
import { scaleOf, type Scale } from './scale.js';
import { FAINT_INK, shortened, textAt, verticalText, widthOf } from './text.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

const PADDING = 16;
const LINE = 17;
const TITLE_SIZE = 13;
const RULE = '#9ca3af';
/** The room for a colour bar, without its numbers. */
const BAR_ROOM = 26;
const MOST_KEYS = 16;

function keysOf({ lines = [], dots = [] }: Chart): Key[] {
  const shown = [...lines, ...dots].filter(({ isFaded }) => !isFaded);
  return shown.flatMap(({ name, color }) => (name === undefined ? [] : { name, color })).slice(0, MOST_KEYS);
}

/** The title, the notes and the legend, and how far down they reach. */
function heading(chart: Chart, keys: readonly Key[], width: number): [Markup[], number] {
  const room = width - 2 * PADDING;
  const hidden = countHidden(chart);
  const why = chart.x?.log || chart.y?.log ? 'not positive or not finite' : 'not finite';
  const note = [chart.note, hidden > 0 && `${counted(hidden, 'point')} left out: ${why}`]
    .filter(Boolean)
    .join('; ');
  const parts: Markup[] = [];
  let [x, y] = [width, 7];
  if (chart.title) {
    const title = shortened(chart.title, room / 1.12, TITLE_SIZE);
    parts.push(textAt(PADDING, (y += LINE), title, { 'font-size': TITLE_SIZE, 'font-weight': 'bold' }));
  }
  if (note) parts.push(textAt(PADDING, (y += LINE), shortened(note, room), { fill: FAINT_INK }));
  for (const { name, color } of keys) {
    const label = shortened(name, room / 2);
    if (x + widthOf(label) > room) [x, y] = [PADDING, y + LINE + 1];
    parts.push(
      element('rect', { x, y: y - 9, width: 10, height: 10, rx: 2, fill: color }),
      textAt(x + 14, y, label),
    );
    x += widthOf(label) + 28;
  }
  return [parts, y + 12];
}

const labelRoom = ({ ticks, labelOf }: Scale, label: string | undefined): number =>
  Math.max(0, ...ticks.map((tick) => widthOf(labelOf(tick)))) + 10 + (label ? LINE + 2 : 0);

/** The largest box of the chart's shape that fits in the middle of another. */
function fitted(room: Box, aspect: number | undefined): Box {
  const [across, up] = [Math.max(room.width, 10), Math.max(room.height, 10)];
  const [width, height] = aspect
    ? [Math.min(across, up * aspect), Math.min(up, across / aspect)]
    : [across, up];
  return { x: room.x + (across - width) / 2, y: room.y + (up - height) / 2, width, height };
}

const marginsOf = (size: Size, { x, y, width, height }: Box): Record<string, number> => ({
  ...size,
  marginLeft: x,
  marginTop: y,
  marginRight: size.width - x - width,
  marginBottom: size.height - y - height,
});

const imageIn = (box: Box, href: string): Markup =>
  element('image', { ...box, href, preserveAspectRatio: 'none' });

const positions = ({ type, domain }: Scale): ScaleOptions => ({ type, domain, axis: null });

const tickOptions = ({ labelOf }: Scale): AxisXOptions & AxisYOptions => ({
  text: (tick: number) => labelOf(tick),
  tickSize: 4,
  label: null,
});

function axisMarks(x: Scale, y: Scale, hasGrid: boolean): Markish[] {
  const Plot = plotLibrary();
  return [
    hasGrid ? [Plot.gridX(x.ticks), Plot.gridY(y.ticks)] : null,
    Plot.axisX(x.ticks, tickOptions(x)),
    Plot.axisY(y.ticks, tickOptions(y)),
    Plot.frame({ stroke: RULE }),
  ];
}

function colorBar(size: Size, frame: Box, url: string, scale: Scale, label: string | undefined): Markup[] {
  const box = { ...frame, x: frame.x + frame.width + BAR_ROOM - 12, width: 12 };
  const Plot = plotLibrary();
  const marks = [
    Plot.frame({ stroke: RULE }),
    Plot.axisY(scale.ticks, { ...tickOptions(scale), anchor: 'right' }),
  ];
  const { content } = plot({ ...marginsOf(size, box), y: positions(scale), marks });
  const beyond = box.x + box.width + labelRoom(scale, label) - 4;
  return [
    imageIn(box, url),
    content,
    ...(label ? [verticalText(beyond, box.y + box.height / 2, label)] : []),
  ];
}

function scalesOf(chart: Chart, { width, height }: Size): [x: Scale, y: Scale] {
  const { lines = [], dots = [], bars } = chart;
  const series = [...lines, ...dots];
  const whole = chart.isIndexed ? [0, 1] : [];
  const xs = [...series.map(({ x }) => x), bars?.edges ?? whole];
  const ys = [
    ...series.map(({ y }) => y),
    bars ? [chart.y?.log ? 0.5 : 0, Math.ceil(1.04 * Math.max(...bars.counts))] : whole,
  ];
  const margin = dots.length > 0 ? 0.04 : 0.015;
  return [
    scaleOf(chart.x, xs, Math.max(4.5, width / 55), margin),
    scaleOf(chart.y, ys, Math.max(5, height / 28), bars ? 0 : 0.04),
  ];
}

function barScaleOf({ bar }: Partial<Painting> = {}, height: number): Scale | undefined {
  return bar && scaleOf(bar, [], Math.max(5, height / 28));
}

/** The elements of a chart, in a panel of this size. */
export function renderChart(chart: Chart, size: Size): Markup[] {
  const { image, hidesAxes, shapes = [] } = chart;
  const painting = image && paint(image);
  const [head, top] = heading(chart, [...keysOf(chart), ...(painting?.keys ?? [])], size.width);
  const bottom = hidesAxes ? PADDING : PADDING + 12 + (chart.x?.label ? LINE : 0);

  // The ticks set the margins, and the margins set the number of ticks. A first guess of the frame is near enough.
  const guess = fitted(
    { x: 0, y: 0, width: size.width - 130, height: size.height - top - bottom },
    chart.aspect,
  );
  const [[x, y], barScale] = [scalesOf(chart, guess), barScaleOf(painting, guess.height)];
  const left = PADDING + (hidesAxes ? 0 : labelRoom(y, chart.y?.label));
  const right = PADDING + (barScale ? BAR_ROOM + labelRoom(barScale, image?.label) : hidesAxes ? 0 : 10);
  const frame = fitted(
    { x: left, y: top, width: size.width - left - right, height: size.height - top - bottom },
    chart.aspect,
  );

  const { content, toPixel } = plot({
    ...marginsOf(size, frame),
    x: positions(x),
    y: positions(y),
    marks: [hidesAxes ? null : axisMarks(x, y, !image), dataMarks(chart, x, y)],
  });
  const [xLabel, yLabel] = [chart.x?.label, chart.y?.label];
  return [
    ...head,
    painting && imageIn(frame, painting.url),
    content,
    ...shapes.map((shape) => shapeMarkup(shape, toPixel)),
    xLabel &&
      textAt(frame.x + frame.width / 2, frame.y + frame.height + 34, shortened(xLabel, frame.width + 60), {
        'text-anchor': 'middle',
      }),
    yLabel &&
      verticalText(
        frame.x - left + PADDING + 10,
        frame.y + frame.height / 2,
        shortened(yLabel, frame.height + 30),
      ),
    ...(painting?.bar && barScale ? colorBar(size, frame, painting.bar.url, barScale, image?.label) : []),
  ].filter((part) => typeof part === 'object');
}
