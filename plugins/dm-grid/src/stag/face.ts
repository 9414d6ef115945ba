import { invalid, type Mat } from '@resolvent/core';
import { triple, type Boundary, type Triple } from '../grid/axis.js';
import { Box } from '../grid/box.js';
import { isCentred, type StagGrid } from './grid.js';
import { fillMat } from './matrices.js';

type Joined<First extends string, Rest extends string> = First | Rest | `${First}_${Rest}`;

/** A cell itself, or one of its sides, edges or corners: left and right along x, down and up along y, back and front along z. */
export type StagLocation = 'element' | Joined<'back' | 'front', Joined<'down' | 'up', 'left' | 'right'>>;

/** An unknown that every cell has at one location. */
export interface StagUnknown {
  /** What to add to `ghosted.at(i, j, k)` to reach it in a local vector. */
  readonly offset: number;
  /** The cells (i, j, k) in which this rank owns it, those on the upper boundary included. */
  readonly owned: Pick<Box, 'i0' | 'i1' | 'j0' | 'j1' | 'k0' | 'k1' | 'contains' | 'forEach'>;
  /** One on an upper side is held by the next cell: the step to that, and the place within it. */
  readonly shift: Triple<number>;
  readonly slot: number;
  /** Its coordinate along axis 0, 1 or 2 in the cells with an index. */
  position(axis: number, index: number): number;
}

/** Adds to a matrix by cell and location. What reaches beyond a boundary that has no unknowns there is dropped. */
export interface StagWriter {
  /** Moves to the row of an unknown of a cell. */
  at(unknown: StagUnknown, i: number, j?: number, k?: number): StagWriter;
  /** Adds to the coupling with an unknown of the cell at an offset; by default, of the same cell. */
  add(value: number, unknown: StagUnknown, di?: number, dj?: number, dk?: number): StagWriter;
}

/** What a DM of type `stag` has beyond any other. */
export interface StagFace {
  readonly dimension: number;
  /** The cells of the whole grid along each axis. */
  readonly sizes: Triple<number>;
  /** The unknowns on each vertex, edge, face and cell, as far as the grid has them. */
  readonly dof: readonly number[];
  readonly boundaries: Triple<Boundary>;
  /** For each axis, the cells of each rank along it. */
  readonly ownership: Triple<readonly number[]>;
  /** The cells of a local vector, and their places in its array. */
  readonly ghosted: Box;
  readonly spacing: Triple<number>;
  unknown(location: StagLocation, component?: number): StagUnknown;
  /** Collective. Sets A to the sum of what `write` adds, and leaves it assembled. `write` must not communicate. */
  fillMat(A: Mat, write: (stencil: StagWriter) => void): Mat;
}

const SIDES = [
  ['left', 'right'],
  ['down', 'up'],
  ['back', 'front'],
];

function unknownOf(grid: StagGrid, location: string, component: number): StagUnknown {
  const { plan, slots, ownedBox, ghostedBox } = grid;
  const words = location === 'element' ? [] : String(location).split('_');
  const sides = triple((d) => (d < plan.dimension ? SIDES[d].findIndex((side) => words.includes(side)) : -1));
  if (sides.filter((side) => side >= 0).length !== words.length)
    invalid(`A cell in ${plan.dimension} dimensions has no location "${location}".`);
  const centred = sides.reduce((bits, side, d) => (side < 0 && d < plan.dimension ? bits + 2 ** d : bits), 0);
  const slot = slots.findIndex((each) => each.centred === centred && each.component === component);
  if (slot < 0)
    invalid(`This grid has no component ${component} at "${location}": its "dof" is ${plan.dof.join(', ')}.`);
  const shift = triple((d) => Math.max(sides[d], 0));
  const ranges = triple((d) => {
    const { start, end } = ownedBox.ranges[d];
    const last = isCentred({ centred }, d) ? Math.max(Math.min(end, plan.axes[d].size), start) : end;
    return { start: start - shift[d], end: last - shift[d] };
  });
  return {
    offset: slot + shift[0] * ghostedBox.di + shift[1] * ghostedBox.dj + shift[2] * ghostedBox.dk,
    owned: new Box(ranges, 1),
    shift,
    slot,
    position: (axis, index) => grid.position(axis, index + shift[axis], { centred }),
  };
}

export function faceOf(grid: StagGrid): StagFace {
  const { axes, dimension, dof } = grid.plan;
  return {
    dimension,
    sizes: triple((d) => axes[d].size),
    dof,
    boundaries: triple((d) => axes[d].boundary),
    ownership: triple((d) => axes[d].shares),
    ghosted: grid.ghostedBox,
    spacing: grid.spacing,
    unknown: (location, component = 0) => unknownOf(grid, location, component),
    fillMat: (A, write) => fillMat(grid, A, write),
  };
}
