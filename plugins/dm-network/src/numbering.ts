import { invalid, ResolventError, type Comm } from '@resolvent/core';
import { type Input } from './input.js';

/** How many of the sorted values are at most `value`. */
function countUpTo(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The ids of the vertices, or the edges: subnetwork after subnetwork, with a shared vertex where it first comes. */
export class Numbering {
  readonly size: number;
  /** The id of each shared vertex. */
  readonly sharedIds: readonly number[];
  /** Places count the points of all subnetworks in turn, repeats too. This is the first of each. */
  readonly #starts = [0];
  /** The places that repeat an earlier one, in rising order; and the earlier one for each. */
  readonly #repeats: number[];
  readonly #originals = new Map<number, number>();
  /** For each repeat, the id of the next place that is none. */
  readonly #idsAfter: number[];
  /** The places of each shared vertex, by its id. */
  readonly #places: Map<number, number[]>;

  constructor(
    private readonly noun: 'vertex' | 'edge',
    private readonly names: readonly string[],
    readonly counts: readonly number[],
    shared: Input['outline']['shared'] = [],
  ) {
    counts.forEach((count, k) => this.#starts.push(this.#starts[k] + count));
    const seen = new Set<number>();
    const groups = shared.map((members) =>
      members
        .map(([subnetwork, vertex]) => {
          const place = this.#placeOf(subnetwork, vertex, '"sharedVertices"');
          if (seen.has(place))
            invalid(
              `"sharedVertices" lists vertex ${vertex} of ${names[subnetwork]} twice: name all that share it in one entry.`,
            );
          seen.add(place);
          return place;
        })
        .sort((a, b) => a - b),
    );
    for (const [first, ...others] of groups) for (const place of others) this.#originals.set(place, first);
    this.#repeats = [...this.#originals.keys()].sort((a, b) => a - b);
    this.#idsAfter = this.#repeats.map((place, k) => place - k);
    this.size = this.#starts[counts.length] - this.#repeats.length;
    this.sharedIds = groups.map(([first]) => first - countUpTo(this.#repeats, first));
    this.#places = new Map(groups.map((places, k) => [this.sharedIds[k], places]));
  }

  /** The id of a point of a subnetwork. `user` names the list that it comes from. */
  idOf(subnetwork: number, point: number, user: string): number {
    const given = this.#placeOf(subnetwork, point, user);
    const place = this.#originals.get(given) ?? given;
    return place - countUpTo(this.#repeats, place);
  }

  /** The number that a point has in a subnetwork, or -1. */
  numberIn(subnetwork: number, id: number): number {
    const [start, end] = [this.#starts[subnetwork], this.#starts[subnetwork + 1]];
    const places = this.#places.get(id) ?? [id + countUpTo(this.#idsAfter, id)];
    return (places.find((place) => place >= start && place < end) ?? start - 1) - start;
  }

  #placeOf(subnetwork: number, point: number, user: string): number {
    if (point < this.counts[subnetwork]) return this.#starts[subnetwork] + point;
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `${user} names ${this.noun} ${point} of ${this.names[subnetwork]}, which has only ${this.counts[subnetwork]}, numbered from 0.`,
    );
  }
}

export type Numberings = Readonly<Record<'vertices' | 'edges', Numbering>>;

/** Collective. */
export function numberPoints(comm: Comm, { outline: { subnetworks, shared }, ends }: Input): Numberings {
  const names = subnetworks.map(({ name }) => name);
  const reached = comm.allreduce(
    Float64Array.from(ends, (list) => list.reduce((most, end) => Math.max(most, end + 1), 0)),
    'max',
  );
  const edgeCounts = comm.allreduce(Float64Array.from(ends, ({ length }) => length / 2));
  return {
    vertices: new Numbering(
      'vertex',
      names,
      subnetworks.map(({ vertexCount }, k) => vertexCount ?? reached[k]),
      shared,
    ),
    edges: new Numbering('edge', names, [...edgeCounts]),
  };
}
