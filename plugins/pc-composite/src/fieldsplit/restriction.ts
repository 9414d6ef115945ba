import { indicesOf, Scatter, type IndexList, type Layout, type Vec } from '@resolvent/core';
import { pickEntries, placeEntries, placesWithin } from '@resolvent/native';

/** Moves entries between whole vectors and those of one field. */
export interface Restriction {
  forward(whole: Vec, part: Vec): void;
  reverse(part: Vec, whole: Vec, mode: 'insert' | 'add'): void;
}

/** Collective. Where in its own array each rank finds its indices, unless some rank lists another's. */
export function ownPlaces(layout: Layout, list: IndexList, what?: string): Int32Array | undefined {
  const places = placesWithin(
    layout.comm.agree(() => indicesOf(list, what)),
    layout,
  );
  return layout.comm.any(!places) ? undefined : places;
}

/** Collective. A field mostly lies on the ranks of its unknowns, and then needs no messages or buffers. */
export function restrictionTo(part: Vec, layout: Layout, list: IndexList): Restriction {
  const places = ownPlaces(layout, list);
  if (!places) return new Scatter({ from: layout, fromIndices: list, to: part });
  const { execution } = part.context;
  return {
    forward: (whole, field) => pickEntries(execution, places, whole.array, field.array),
    reverse: (field, whole, mode) => placeEntries(execution, places, field.array, whole.array, mode),
  };
}
