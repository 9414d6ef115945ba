import type { DM } from '../dm/dm.js';
import type { Coloring } from '../dm/kind.js';
import type { Mat } from '../mat/mat.js';
import type { Vec } from '../vec/vec.js';

/** The name under which a plugin provides `Differences`. */
export const DIFFERENCES = 'differences';

/** Collective. Sets f = F(x). */
export type VecFunction = (x: Vec, f: Vec) => void;

/** Collective. Fills a matrix with the Jacobian of F at x, where F(x) = f, and leaves it assembled. */
export type JacobianFiller = (F: VecFunction, x: Vec, f: Vec) => void;

export interface DifferenceSettings {
  /** Of the options `-mat_coloring_*` and `-mat_fd_*`. */
  readonly prefix?: string;
  readonly ignoreOptions?: boolean;
  /** Its colouring is used if it has one that fits, unless a type of colouring is asked for. */
  readonly dm?: DM;
  /** The type of colouring, and the settings of the steps. */
  readonly coloring?: {
    readonly type?: string;
    readonly stepRule?: 'wp' | 'ds';
    readonly err?: number;
    readonly umin?: number;
  };
}

/** Jacobians by finite differences. All are collective. */
export interface Differences {
  /** Colours the columns of an assembled matrix. See `ColoringType` for the distance. */
  color(pattern: Mat, distance: 1 | 2, settings?: DifferenceSettings): Coloring;
  /** Fills the pattern that J has, with one evaluation of F for each colour. */
  byColors(J: Mat, settings?: DifferenceSettings): JacobianFiller;
  /** Fills J with one evaluation for each column. It needs no pattern. */
  byColumns(J: Mat): JacobianFiller;
  /** Lines that say how J differs from differences of F at x, and where most. With `listAbove`, all beyond that. */
  compare(J: Mat, F: VecFunction, x: Vec, f: Vec, listAbove?: number): string[];
}
