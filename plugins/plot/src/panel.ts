import type { FigureAxis, FigureShape } from '@resolvent/core';

export type Interval = readonly [from: number, to: number];

export interface Points {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

export interface Series extends Points {
  readonly name?: string;
  readonly color: string;
  /** It belongs to an earlier solve. */
  readonly isFaded?: boolean;
}

/** In an image, a pixel that nothing covers. */
export const BLANK = -Infinity;

/** Numbers to be shown as colours, row by row from the start of the y axis. They fill the limits of both axes. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly values: Float64Array;
  /** A `field` is smooth, and gets contour lines. The others are tiles: of signs, of positive sizes, or of ranks. */
  readonly meaning: 'field' | 'sign' | 'size' | 'rank';
  readonly label?: string;
  /** A field that is constant on each cell gets no contours. */
  readonly isStepped?: boolean;
  /** The extremes of a field, which may lie between the centres of the pixels. */
  readonly range?: Interval;
  /** The values at the ends of the colour scale. By default, the extremes. */
  readonly bounds?: Interval;
}

/** One picture of a sheet, as plain data. */
export interface Chart {
  readonly title?: string;
  readonly note?: string;
  readonly x?: FigureAxis;
  readonly y?: FigureAxis;
  /** The width of the frame over its height. By default it fills the panel. */
  readonly aspect?: number;
  readonly hidesAxes?: boolean;
  /** Its axes count things, so their ticks are whole numbers. */
  readonly isIndexed?: boolean;
  readonly lines?: readonly Series[];
  readonly dots?: readonly Series[];
  readonly bars?: { readonly edges: readonly number[]; readonly counts: readonly number[] };
  readonly image?: Image;
  /** Thin lines over the image, with a NaN between one and the next. */
  readonly edges?: Points;
  readonly shapes?: readonly FigureShape[];
}

export type Panel = Chart | { readonly text: readonly string[] };

const PALETTE = '#2f62c9 #e8772e #2e9e6b #d6455d #8a5cd0 #1aa7c0 #c79a12 #d667b2 #8c6a52 #6b7280'.split(' ');

export const colorAt = (index: number): string => PALETTE[index % PALETTE.length];

/** Beyond this, the span of an axis could overflow. */
export const isDrawable = (value: number): boolean => Math.abs(value) <= 1e300;

/** The least and the greatest of the values that are kept; with none, the first exceeds the second. */
export function extremes(lists: readonly ArrayLike<number>[], keeps = isDrawable): Interval {
  let [least, greatest] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let k = 0; k < list.length; k++) {
      if (!keeps(list[k])) continue;
      if (list[k] < least) least = list[k];
      if (list[k] > greatest) greatest = list[k];
    }
  }
  return [least, greatest];
}
