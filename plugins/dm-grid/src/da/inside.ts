import type { DM } from '@resolvent/core';
import type { Coordinates } from './coordinates.js';
import type { Grid } from './grid.js';

export const INSIDE = Symbol('the inside of a da');

export interface Inside {
  readonly grid: Grid;
  readonly coordinates: Coordinates;
}

export function insideOf(dm: DM): Inside {
  dm.as('da').assertUsable();
  return dm.attachment(INSIDE) as Inside;
}
