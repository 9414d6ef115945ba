import { formatGeneral, type FigureAxis } from '@resolvent/core';
import { extremes, isDrawable, type Interval } from '../panel.js';

export interface Scale {
  readonly type: 'linear' | 'log';
  readonly domain: Interval;
  readonly ticks: number[];
  labelOf(tick: number): string;
}

export const fitsOn =
  ({ log }: FigureAxis = {}) =>
  (value: number): boolean =>
    isDrawable(value) && (!log || value >= 1e-300);

const superscript = (power: number): string =>
  String(power).replace(/./g, (digit) => '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'['-0123456789'.indexOf(digit)]);

/** The multiples of `step` between two numbers. */
function multiples(step: number, [from, to]: Interval): number[] {
  const [first, last] = [Math.ceil(from / step - 1e-9), Math.floor(to / step + 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step + 0);
}

/** The least of 1, 2 and 5 times a power of ten that is at least `length`. */
export function roundStep(length: number): number {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * ([1, 2, 5].find((factor) => factor * power >= length * (1 - 1e-9)) ?? 10);
}

/** An interval that has a length: around numbers that are equal but for rounding, or in place of none. */
export function widened([from, to]: Interval): Interval {
  if (from > to) return [0, 1];
  const size = Math.max(Math.abs(from), Math.abs(to));
  if (size < 1e-300) return [-1, 1];
  return to - from > 1e-13 * size ? [from, to] : [from - size / 10, to + size / 10];
}

const ascending = ([a, b]: Interval): Interval => (a <= b ? [a, b] : [b, a]);

const numeral = (value: number, digits = 6): string =>
  formatGeneral(value, digits)
    .replace(/e\+?(-?)0?/, 'e$1')
    .replaceAll('-', '−');

function linearTicks(domain: Interval, count: number, leastStep = 0): Pick<Scale, 'ticks' | 'labelOf'> {
  const [from, to] = ascending(domain);
  const step = Math.max(leastStep, roundStep((to - from) / count));
  const needed = Math.ceil(Math.log10(Math.max(-from, to) / step)) + 1;
  return {
    ticks: multiples(step, [from, to]),
    labelOf: (tick) => numeral(tick, Math.min(16, Math.max(6, needed))),
  };
}

/** Ticks at powers of ten; over few decades at 2 and 5 times them too; and within one, at even steps. */
function logTicks(domain: Interval, count: number): Pick<Scale, 'ticks' | 'labelOf'> {
  const [from, to] = ascending(domain).map(Math.log10);
  if (to - from < 1) return linearTicks(domain, count / 1.5);
  if (to - from < 3) {
    const ticks = multiples(1, [from - 1, to]).flatMap((power) =>
      (count < 3 * (to - from) ? [1] : [1, 2, 5]).map((factor) => factor * 10 ** power),
    );
    return {
      ticks: ticks.filter((tick) => Math.log10(tick) >= from && Math.log10(tick) <= to),
      labelOf: (tick) => numeral(tick),
    };
  }
  return {
    ticks: multiples(Math.ceil((to - from) / count), [from, to]).map((power) => 10 ** power),
    labelOf: (tick) => `10${superscript(Math.round(Math.log10(tick)))}`,
  };
}

const logScale = (domain: Interval, count: number): Scale => ({
  type: 'log',
  domain,
  ...logTicks(domain, count),
});

/** An axis that holds the data, with about `count` ticks at most. `margin` is the part of it to leave free at each end. */
export function scaleOf(
  axis: FigureAxis = {},
  data: readonly ArrayLike<number>[],
  count: number,
  margin = 0,
): Scale {
  const [least, greatest] = extremes(data, fitsOn(axis));
  if (axis.log) {
    if (axis.limits) return logScale(axis.limits, count);
    if (least > greatest) return logScale([0.1, 10], count);
    const factor =
      greatest / least < 1 + 1e-9 ? 2 : Math.exp(margin * (Math.log(greatest) - Math.log(least)));
    return logScale([Math.max(1e-301, least / factor), Math.min(1e301, greatest * factor)], count);
  }
  const [from, to] = widened([least, greatest]);
  const domain = axis.limits ?? ([from - margin * (to - from), to + margin * (to - from)] as const);
  const areWhole =
    least < greatest && data.every((list) => Array.prototype.every.call(list, Number.isInteger));
  return { type: 'linear', domain, ...linearTicks(domain, count, areWhole ? 1 : 0) };
}
