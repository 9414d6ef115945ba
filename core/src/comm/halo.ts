import { ResolventError } from '@resolvent/registry';
import { LAST_USER_TAG, type Comm, type Request } from './comm.js';
import type { Layout, Range } from './layout.js';

/** How a value that arrives is combined with the one that is there. */
export type CombineMode = 'insert' | 'add' | 'max' | 'min';

type Combiner = (present: number, arriving: number) => number;

const COMBINERS = new Map<CombineMode, Combiner>([
  ['insert', (_, arriving) => arriving],
  ['add', (present, arriving) => present + arriving],
  ['max', Math.max],
  ['min', Math.min],
]);

/** Throws if there is no such mode. */
export function combinerFor(mode: CombineMode): Combiner {
  const combiner = COMBINERS.get(mode);
  if (combiner) return combiner;
  throw new ResolventError('INVALID_ARGUMENT', `The mode must be insert, add, max or min, not "${mode}".`);
}

/** The entries that one neighbour shares with this rank, as places in a local array, and a buffer for them. */
interface Link {
  readonly rank: number;
  readonly places: Int32Array;
  readonly buffer: Float64Array;
  /** Whether the places are a run, long enough to be copied as one. */
  readonly isRun: boolean;
}

/** One tag serves all halos: ranks begin them in the same order, and messages do not overtake. */
const HALO_TAG = LAST_USER_TAG + 1;

const SHORTEST_RUN = 64;

function pack({ places, buffer, isRun }: Link, from: Float64Array): void {
  if (isRun) buffer.set(from.subarray(places[0], places[0] + places.length));
  else for (let k = 0; k < places.length; k++) buffer[k] = from[places[k]];
}

function unpack({ places, isRun }: Link, values: Float64Array, to: Float64Array, mode: CombineMode): void {
  if (mode === 'insert' && isRun) to.set(values, places[0]);
  else if (mode === 'insert') for (let k = 0; k < places.length; k++) to[places[k]] = values[k];
  else if (mode === 'add') for (let k = 0; k < places.length; k++) to[places[k]] += values[k];
  else for (let k = 0; k < places.length; k++) to[places[k]] = Math[mode](to[places[k]], values[k]);
}

/** The first place from `k` on whose index is not one of the range's. */
function endOfRun(indices: ArrayLike<number>, k: number, { start, end }: Range): number {
  while (k < indices.length && indices[k] >= start && indices[k] < end && Number.isInteger(indices[k])) k++;
  return k;
}

function placesIn(runs: readonly Range[]): Float64Array {
  const places = new Float64Array(runs.reduce((count, { start, end }) => count + end - start, 0));
  let count = 0;
  for (const { start, end } of runs) for (let place = start; place < end; place++) places[count++] = place;
  return places;
}

/** The places in `indices` of those that each rank owns, by rising rank. They mostly come in long runs. */
function ghostsByOwner(layout: Layout, indices: ArrayLike<number>): [owner: number, ghosts: Float64Array][] {
  const runsByOwner = new Map<number, Range[]>();
  for (let start = 0, end; start < indices.length; start = end) {
    const owner = layout.ownerOf(indices[start]);
    end = endOfRun(indices, start, layout.rangeOf(owner));
    if (!runsByOwner.has(owner)) runsByOwner.set(owner, []);
    runsByOwner.get(owner)?.push({ start, end });
  }
  return [...runsByOwner].sort(([a], [b]) => a - b).map(([owner, runs]) => [owner, placesIn(runs)]);
}

/** `places` ascend. */
function picked(values: ArrayLike<number>, places: Float64Array): Float64Array {
  if (values instanceof Float64Array && places[places.length - 1] - places[0] === places.length - 1)
    return values.slice(places[0], places[0] + places.length);
  const chosen = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) chosen[k] = values[places[k]];
  return chosen;
}

/** `entries` count from `first`, and each stands for `width` places. */
function linkTo(rank: number, entries: Float64Array, first: number, width: number): Link {
  const places = new Int32Array(entries.length * width);
  let isRun = places.length >= SHORTEST_RUN;
  for (let k = 0; k < entries.length; k++) {
    for (let part = 0; part < width; part++) places[k * width + part] = (entries[k] - first) * width + part;
    isRun &&= entries[k] === entries[0] + k;
  }
  return { rank, places, buffer: new Float64Array(places.length), isRun };
}

/** A plan for moving values between the owners of entries and the ranks that keep copies of them: their ghosts. */
export class Halo {
  readonly #comm: Comm;
  readonly #ownedLength: number;
  readonly #ghostLength: number;
  readonly #ghostLinks: Link[];
  readonly #ownedLinks: Link[];
  #busy = false;

  /**
   * Collective. Ghost k copies the global index `indices[k]`. Indices may come in any order, repeat, or be
   * this rank's own. Each stands for `width` neighbouring numbers in the arrays. The ghosts fill their
   * array in order, unless `placement` gives each a place among `length`.
   */
  constructor(
    layout: Layout,
    indices: ArrayLike<number>,
    width = 1,
    placement?: { readonly places: ArrayLike<number>; readonly length: number },
  ) {
    this.#comm = layout.comm;
    this.#ownedLength = layout.localSize * width;
    this.#ghostLength = (placement ?? indices).length * width;

    const wanted = this.#comm.agree(() => ghostsByOwner(layout, indices));
    const asked = this.#comm.exchange(
      Float64Array,
      new Map(wanted.map(([owner, ghosts]) => [owner, picked(indices, ghosts)])),
    );

    this.#ghostLinks = wanted.map(([rank, ghosts]) =>
      linkTo(rank, placement ? picked(placement.places, ghosts) : ghosts, 0, width),
    );
    this.#ownedLinks = [...asked].map(([rank, entries]) => linkTo(rank, entries, layout.start, width));
  }

  /** Collective. Starts to bring the owners' values to the ghosts. `owned` may change once this returns. */
  beginForward(owned: Float64Array, ghosts: Float64Array, mode: CombineMode = 'insert'): Request {
    this.#assertReady(owned, ghosts, mode);
    return this.#begin(this.#ownedLinks, owned, this.#ghostLinks, ghosts, mode);
  }

  /** Collective. Starts to bring the ghosts' values to their owners, who combine them in rank order. */
  beginReverse(ghosts: Float64Array, owned: Float64Array, mode: CombineMode = 'add'): Request {
    this.#assertReady(owned, ghosts, mode);
    return this.#begin(this.#ghostLinks, ghosts, this.#ownedLinks, owned, mode);
  }

  #assertReady(owned: Float64Array, ghosts: Float64Array, mode: CombineMode): void {
    if (this.#busy)
      throw new ResolventError('WRONG_STATE', 'An exchange was begun before the last one was waited for.');
    if (owned.length !== this.#ownedLength || ghosts.length !== this.#ghostLength) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `An exchange planned for ${this.#ownedLength} owned and ${this.#ghostLength} ` +
          `ghost values was given ${owned.length} and ${ghosts.length}.`,
      );
    }
    combinerFor(mode);
  }

  #begin(
    outgoing: Link[],
    from: Float64Array,
    incoming: Link[],
    to: Float64Array,
    mode: CombineMode,
  ): Request {
    const comm = this.#comm;
    const requests: Request[] = [];
    let own: Float64Array | undefined;
    for (const { rank, buffer } of incoming) {
      if (rank !== comm.rank) requests.push(comm.beginReceive(buffer, rank, HALO_TAG));
    }
    for (const link of outgoing) {
      pack(link, from);
      if (link.rank === comm.rank) own = link.buffer;
      else requests.push(comm.beginSend(link.buffer, link.rank, HALO_TAG));
    }
    this.#busy = true;

    let finished = false;
    const wait = (): void => {
      if (finished) return;
      for (const request of requests) request.wait();
      for (const link of incoming) unpack(link, link.rank === comm.rank && own ? own : link.buffer, to, mode);
      finished = true;
      this.#busy = false;
    };
    const test = (): boolean => {
      if (!finished && requests.every((request) => request.test())) wait();
      return finished;
    };
    return { test, wait };
  }
}
