import type { Vec } from '../vec/vec.js';

export interface FigureAxis {
  readonly label?: string;
  /** A logarithmic axis leaves out what is not positive. */
  readonly log?: boolean;
  /** By default, those of the data. */
  readonly limits?: readonly [number, number];
}

/** What all figures have. */
export interface FigureFrame {
  readonly title?: string;
  /** A figure takes the place of an earlier one of its subject. The default is the title. */
  readonly subject?: string;
  readonly x?: FigureAxis;
  readonly y?: FigureAxis;
}

export interface FigureSeries {
  /** For the legend. */
  readonly name?: string;
  /** The default is 0, 1, 2, ... */
  readonly x?: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** A CSS colour, by name or as `#rrggbb`. */
  readonly color?: string;
}

type Pair = readonly [x: number, y: number];

export type FigureShape = { readonly color?: string } & (
  | { readonly line: readonly Pair[]; readonly width?: number }
  | { readonly polygon: readonly Pair[] }
  | {
      readonly text: string;
      readonly at: Pair;
      /** In pixels. */
      readonly size?: number;
      readonly centered?: boolean;
      readonly vertical?: boolean;
      readonly boxed?: boolean;
    }
);

/** A picture as data. Its arrays are those of rank 0, and a Vec's entries are those of all ranks. */
export type Figure = FigureFrame &
  (
    | { readonly type: 'lines' | 'scatter'; readonly series: readonly FigureSeries[] }
    | { readonly type: 'histogram'; readonly values: ArrayLike<number> | Vec; readonly bins?: number }
    /** Without axes. The coordinates are those of the unit square, from the lower left, unless there are limits. */
    | { readonly type: 'shapes'; readonly shapes: readonly FigureShape[] }
  );

/** One more point on each line of a figure that grows. */
export interface TracePoint {
  readonly x: number;
  /** By the names of the lines. */
  readonly y: Readonly<Record<string, number>>;
  /** Whether the lines begin anew here. The earlier ones then fade. */
  readonly isFirst?: boolean;
}
