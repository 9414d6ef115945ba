import type { Mat, Vec } from '@resolvent/core';
import type { Boundary, Triple } from '../grid/axis.js';
import type { Box } from '../grid/box.js';
import type { StencilShape } from '../grid/stencil-shape.js';
import type { StencilWriter } from './writer.js';

/** What a DM of type `da` has beyond any other. In each triple, the axes that the grid lacks have one point. */
export interface DAFace {
  readonly dimension: number;
  /** The points of the whole grid along each axis. */
  readonly sizes: Triple<number>;
  /** The unknowns at each point. */
  readonly dof: number;
  readonly fieldNames: readonly string[];
  readonly stencil: StencilShape;
  readonly stencilWidth: number;
  readonly boundaries: Triple<Boundary>;
  /** With `q1` the points are vertices, and with `q0` the centres of cells. */
  readonly interpolationType: 'q0' | 'q1';
  /** For each axis, the points of each rank along it. */
  readonly ownership: Triple<readonly number[]>;
  /** This rank's points, and their places in the array of a global vector. */
  readonly owned: Box;
  /** Those and its ghosts, and their places in the array of a local vector. */
  readonly ghosted: Box;
  /** The distances between points, unless `setCoordinates` has moved them. */
  readonly spacing: Triple<number>;

  /** The coordinate along axis 0, 1 or 2 of the points with an index, unless `setCoordinates` has moved them. */
  position(axis: number, index: number): number;
  /** What to add to the place of a point to reach a named field. */
  fieldIndex(name: string): number;
  /** The global index of the first unknown of any point, or -1 beyond a boundary that has no points there. */
  globalIndex(i: number, j?: number, k?: number): number;
  /** Collective. Sets A to the sum of what `write` adds, and leaves it assembled. `write` must not communicate. */
  fillMat(A: Mat, write: (stencil: StencilWriter) => void): Mat;
  /** Collective. Moves the points, to a copy of a vector like that of `createCoordinates`. Grids made from this one follow. */
  setCoordinates(coordinates: Vec): void;
}
