import { ResolventError } from '@resolvent/core';
import type { Axis } from './axis.js';

/** Whether the points of a grid are vertices, or the centres of cells. */
export type Centering = 'vertex' | 'cell';

/** The points of an axis less its intervals: 1 where it has a point at both ends. */
export const surplus = (axis: Axis, centering: Centering): number =>
  centering === 'vertex' && axis.boundary !== 'periodic' ? 1 : 0;

/** Each part takes an even share of what is left, but ends within the bounds that the old cut sets. */
function recut(axis: Axis, size: number, bounds: (oldCut: number) => [low: number, high: number]): Axis {
  const cuts = [0];
  for (let part = 1; part < axis.parts; part++) {
    const start = cuts[part - 1];
    const [low, high] = bounds(axis.cuts[part]);
    const even = start + Math.ceil((size - start) / (axis.parts - part + 1));
    cuts.push(Math.min(Math.max(Math.min(even, high), low, start), size));
  }
  return axis.withCuts([...cuts, size], size);
}

// Both ways, the cuts keep the coarse points around a rank's fine points among its coarse ghosts.

export function refinedAxis(axis: Axis, factor: number, centering: Centering): Axis {
  if (factor === 1) return axis;
  const [ends, reach] = [surplus(axis, centering), axis.width];
  const size = factor * (axis.size - ends) + ends;
  return recut(axis, size, (cut) => [factor * (cut - reach), factor * (cut - 1 + reach) + 1]);
}

export function coarsenedAxis(axis: Axis, factor: number, centering: Centering, name: string): Axis {
  if (factor === 1) return axis;
  const [ends, reach] = [surplus(axis, centering), axis.width];
  const size = (axis.size - ends) / factor + ends;
  if (!Number.isInteger(size)) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `A grid with ${axis.size} points along ${name} cannot be coarsened: its ${axis.size - ends} ` +
        `intervals are no multiple of ${factor}. Use fewer levels, or refine a coarser grid.`,
    );
  }
  return recut(axis, size, (cut) => [
    Math.ceil((cut - 1) / factor) + 1 - reach,
    Math.floor(cut / factor) + reach,
  ]);
}
