import { evenShare, joined, type Comm, type Layout, type Mat, type Range } from '@resolvent/core';

/** One rank's share of a set of unknowns that is solved for together. */
export interface Subdomain {
  /** The ranks that share it. */
  readonly comm: Comm;
  /** Global, ascending, overlap included. */
  readonly indices: Float64Array;
  /** The part of `indices` that is not overlap. */
  readonly interior: Float64Array;
}

export function indicesIn({ start, end }: Range): Float64Array {
  const indices = new Float64Array(end - start);
  for (let k = 0; k < indices.length; k++) indices[k] = start + k;
  return indices;
}

export function distinct(lists: Iterable<ArrayLike<number>>): Float64Array {
  const all = joined(Float64Array, [...lists]).sort();
  return all.filter((index, k) => index !== all[k - 1]);
}

/** Where each of `some` stands in `all`. Both ascend, and `all` holds them. */
export function placesIn(all: Float64Array, some: Float64Array): Int32Array {
  const places = new Int32Array(some.length);
  for (let k = 0, place = 0; k < some.length; k++) {
    while (all[place] < some[k]) place++;
    places[k] = place;
  }
  return places;
}

export const withoutOverlap = (comm: Comm, indices: Float64Array): Subdomain => ({
  comm,
  indices,
  interior: indices,
});

/** Cuts a range evenly, between the layout's blocks. */
export function cut({ start, end }: Range, blockSize: number, parts: number): Range[] {
  return Array.from({ length: parts }, (_, part) => {
    const share = evenShare((end - start) / blockSize, parts, part);
    return { start: start + blockSize * share.start, end: start + blockSize * share.end };
  });
}

/** Collective. Joins neighbouring ranks into `count` groups, and returns this rank's. The caller disposes of it. */
export function groupOf(comm: Comm, count: number): Comm {
  let group = 0;
  while (evenShare(comm.size, count, group).end <= comm.rank) group++;
  return comm.split(group, comm.rank);
}

/** Collective. Sends each index to its owner if that is in `group`, and else to the nearest rank that is. */
function dealWithin(group: Comm, layout: Layout, indices: Float64Array): Float64Array {
  if (group.size === 1) return indices;
  const ends = group.allgather(Float64Array.of(layout.end)).map(([end]) => end);
  const outgoing = new Map<number, number[]>();
  for (const index of indices) {
    const found = ends.findIndex((end) => index < end);
    const member = found < 0 ? group.size - 1 : found;
    if (!outgoing.has(member)) outgoing.set(member, []);
    outgoing.get(member)?.push(index);
  }
  const messages = new Map([...outgoing].map(([member, list]) => [member, Float64Array.from(list)]));
  return distinct(group.exchange(Float64Array, messages).values());
}

/** Collective. Each level of overlap adds the columns that the subdomain's rows store. */
export function withOverlap(A: Mat, subdomains: readonly Subdomain[], levels: number): Subdomain[] {
  const grown = A.increaseOverlap(
    subdomains.map(({ indices }) => indices),
    levels,
  );
  return subdomains.map(({ comm, interior }, k) => ({
    comm,
    indices: dealWithin(comm, A.rowLayout, grown[k]),
    interior: dealWithin(comm, A.rowLayout, interior),
  }));
}
