import { Halo, Layout, LocalToGlobalMap, pointersOf, type Comm } from '@resolvent/core';
import { listAt } from './lists.js';

/** Collective. Sends each list to the rank that is its key, and returns what arrives, by rising source. */
export const exchangeLists = (comm: Comm, lists: Map<number, number[]>): Map<number, Float64Array> =>
  comm.exchange(Float64Array, new Map([...lists].map(([rank, list]) => [rank, Float64Array.from(list)])));

/** Collective. Ranks that hold the same index learn of each other from its owner. The result ascends. */
function findHolders(layout: Layout, indices: Float64Array): [index: number, holders: number[]][] {
  const { comm, start } = layout;
  const isHeld = new Uint8Array(layout.localSize);
  const claims = new Map<number, number[]>();
  for (const index of indices) {
    if (layout.owns(index)) isHeld[index - start] = 1;
    else if (index >= 0) listAt(claims, layout.ownerOf(index)).push(index);
  }
  const claimants = new Map<number, number[]>();
  for (const [rank, claimed] of exchangeLists(comm, claims))
    for (const index of claimed) listAt(claimants, index).push(rank);

  const replies = new Map<number, number[]>();
  for (const [index, holders] of claimants) {
    if (isHeld[index - start]) holders.push(comm.rank);
    if (holders.sort((a, b) => a - b).length < 2) continue;
    for (const rank of holders) listAt(replies, rank).push(index, holders.length, ...holders);
  }
  const found: [number, number[]][] = [];
  for (const reply of exchangeLists(comm, replies).values())
    for (let k = 0; k < reply.length; k += 2 + reply[k + 1])
      found.push([reply[k], [...reply.subarray(k + 2, k + 2 + reply[k + 1])]]);
  return found.sort(([a], [b]) => a - b);
}

/**
 * The unknowns that this rank's subdomain shares with others, in rising global order. Each holder has a copy of such an
 * unknown. Values go from holder to holder, and every method that moves them is collective.
 */
export class Sharing {
  /** Where each shared unknown stands in the subdomain. */
  readonly places: Int32Array;
  /** For each, the ranks that hold it, ascending. This one is among them. */
  readonly holders: readonly (readonly number[])[];
  /** For each, and for the end, where its copies start in the list of all copies. */
  readonly firstCopy: Int32Array;
  readonly #halo: Halo;
  readonly #copies: Float64Array;

  /** Collective. `indices` are the subdomain's global indices, without repeats. A negative one stands for none. */
  constructor(layout: Layout, indices: Float64Array) {
    const { comm } = layout;
    const found = findHolders(layout, indices);
    this.places = new Int32Array(new LocalToGlobalMap(indices).toLocal(found.map(([index]) => index)));
    this.holders = found.map(([, holders]) => holders);
    this.firstCopy = pointersOf(this.holders.map(({ length }) => length));

    // Two ranks list what they share in the same order, so each need only send the numbers of its copies.
    const copyLayout = Layout.create(comm, { local: found.length });
    const own = new Map<number, number[]>();
    this.holders.forEach((ranks, k) => ranks.forEach((rank) => listAt(own, rank).push(copyLayout.start + k)));
    const theirs = new Map([...exchangeLists(comm, own)].map(([rank, list]) => [rank, list.values()]));
    const numbers = this.holders.flat().map((rank) => theirs.get(rank)?.next().value as number);
    this.#halo = new Halo(copyLayout, numbers);
    this.#copies = new Float64Array(numbers.length);
  }

  get size(): number {
    return this.places.length;
  }

  /** The value of every holder, for one unknown after another. The next call overwrites the result. */
  copiesOf(values: Float64Array): Float64Array {
    this.#halo.beginForward(values, this.#copies).wait();
    return this.#copies;
  }

  /** The transpose of `copiesOf`. */
  collect(copies: Float64Array, values: Float64Array): void {
    this.#halo.beginReverse(copies, values.fill(0), 'add').wait();
  }

  /** Replaces each value by its sum over the holders. All of them get the same bits. */
  sum(values: Float64Array): Float64Array {
    const { firstCopy } = this;
    const copies = this.copiesOf(values);
    for (let k = 0; k < values.length; k++) {
      let sum = 0;
      for (let copy = firstCopy[k]; copy < firstCopy[k + 1]; copy++) sum += copies[copy];
      values[k] = sum;
    }
    return values;
  }

  /** Each weight over its sum among the holders: a partition of unity. Where all are zero, they count alike. */
  fractionsOf(weights: Float64Array): Float64Array {
    return this.sum(weights.slice()).map((total, k) =>
      total === 0 ? 1 / this.holders[k].length : weights[k] / total,
    );
  }
}
