import {
  assertKeys,
  assertNumbers,
  ResolventError,
  showValue,
  Vec,
  type Figure,
  type FigureAxis,
  type FigureFrame,
  type FigureSeries,
  type FigureShape,
  type TracePoint,
} from '@resolvent/core';
import { plotLibrary } from '../render/library.js';
import { fitsOn, widened } from '../render/scale.js';

const MOST_BINS = 1000;

function expect(holds: unknown, what: string, wanted: string, found: unknown): asserts holds {
  if (!holds)
    throw new ResolventError('INVALID_ARGUMENT', `${what} must be ${wanted}, not ${showValue(found)}.`);
}

function assertObject(value: unknown, what: string, keys?: readonly string[]): void {
  expect(typeof value === 'object' && value !== null && !Array.isArray(value), what, 'an object', value);
  if (keys) assertKeys(value as Record<string, unknown>, keys, what);
}

function assertText(value: unknown, what: string): void {
  expect(value === undefined || typeof value === 'string', what, 'a string', value);
}

function assertColor(color: unknown): void {
  if (color === undefined) return;
  // Plot keeps as a constant only what it knows for a colour.
  const isKnown = (fill: string): boolean =>
    (plotLibrary().dot([], { fill }) as { fill?: string }).fill === fill;
  expect(
    typeof color === 'string' && /^#?\w+$/.test(color) && isKnown(color),
    'A colour',
    'a CSS name or #rrggbb',
    color,
  );
}

const isPair = (value: unknown): value is [number, number] =>
  Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);

function assertAxis(axis: FigureAxis | undefined, name: string): void {
  if (axis === undefined) return;
  assertObject(axis, `The axis ${name}`, ['label', 'log', 'limits']);
  const { label, limits, log } = axis;
  assertText(label, 'A label');
  if (limits === undefined) return;
  const areSound =
    isPair(limits) &&
    limits.every(fitsOn(axis)) &&
    limits.includes(widened([Math.min(...limits), Math.max(...limits)])[0]);
  expect(areSound, `The limits of ${name}`, `two different ${log ? 'positive ' : ''}numbers`, limits);
}

export function assertFrame(frame: FigureFrame, otherKeys: readonly string[] = []): void {
  assertObject(frame, 'A figure', ['title', 'subject', 'x', 'y', ...otherKeys]);
  assertText(frame.title, 'A title');
  assertText(frame.subject, 'A subject');
  assertAxis(frame.x, 'x');
  assertAxis(frame.y, 'y');
}

export function assertPoint(point: TracePoint): void {
  assertObject(point, 'A point', ['x', 'y', 'isFirst']);
  assertObject(point.y, 'The y of a point');
  for (const value of [point.x, ...Object.values(point.y)])
    expect(typeof value === 'number', 'A coordinate', 'a number', value);
}

function assertSeries(series: FigureSeries): void {
  assertObject(series, 'A series', ['name', 'x', 'y', 'color']);
  assertNumbers(series.y, 'The y of a series');
  if (series.x !== undefined) assertNumbers(series.x, 'The x of a series', series.y.length);
  assertText(series.name, 'The name of a series');
  assertColor(series.color);
}

function assertShape(shape: FigureShape): void {
  assertObject(shape, 'A shape');
  assertColor(shape.color);
  const assertLength = (length: number | undefined, what: string): void =>
    expect(
      length === undefined || (Number.isFinite(length) && length > 0),
      what,
      'a positive number',
      length,
    );
  if ('text' in shape) {
    assertObject(shape, 'A text', ['text', 'at', 'size', 'centered', 'vertical', 'boxed', 'color']);
    expect(typeof shape.text === 'string', 'A text', 'a string', shape.text);
    expect(isPair(shape.at), 'The place "at" of a text', '[x, y]', shape.at);
    return assertLength(shape.size, 'The size of a text');
  }
  assertObject(
    shape,
    'A shape',
    'line' in shape ? ['line', 'width', 'color'] : ['polygon', 'line', 'text', 'color'],
  );
  const corners = 'line' in shape ? shape.line : shape.polygon;
  expect(Array.isArray(corners) && corners.every(isPair), 'A line or a polygon', 'a list of [x, y]', corners);
  if ('line' in shape) assertLength(shape.width, 'The width of a line');
}

const KEYS = { lines: ['series'], scatter: ['series'], histogram: ['values', 'bins'], shapes: ['shapes'] };

export function assertFigure(figure: Figure): void {
  assertObject(figure, 'A figure');
  expect(
    Object.hasOwn(KEYS, figure.type),
    'The type of a figure',
    `one of ${Object.keys(KEYS).join(', ')}`,
    figure.type,
  );
  assertFrame(figure, ['type', ...KEYS[figure.type]]);
  if (figure.type === 'histogram') {
    const { values, bins = 1 } = figure;
    if (!(values instanceof Vec)) assertNumbers(values, 'The values of a histogram');
    expect(
      Number.isInteger(bins) && bins >= 1 && bins <= MOST_BINS,
      'The bins',
      `from 1 to ${MOST_BINS}`,
      bins,
    );
  } else if (figure.type === 'shapes') {
    expect(Array.isArray(figure.shapes), 'The shapes', 'an array', figure.shapes);
    figure.shapes.forEach(assertShape);
  } else {
    expect(Array.isArray(figure.series), 'The series', 'an array', figure.series);
    figure.series.forEach(assertSeries);
  }
}
