import { joined } from '../joined.js';
import { allocate } from '../memory.js';
import type { SparseAlgebra } from './algebra.js';

/** How indices are dealt to the ranks, as core's `Layout` says it. */
interface Ownership {
  readonly start: number;
  readonly end: number;
  readonly localSize: number;
  ownerOf(index: number): number;
  rangeOf(rank: number): { readonly end: number };
}

/** The places of one rank's indices in a `Numbering`. */
interface Share {
  readonly rank: number;
  readonly begin: number;
  readonly end: number;
}

/**
 * Numbers from 0 the global indices that this rank deals with: those that it owns, and some ghosts. It keeps
 * their order, so that sorted rows stay sorted. Nothing here is collective.
 */
export class Numbering<Layout extends Ownership> {
  readonly size: number;
  /** The place of the first owned index. */
  readonly firstOwned: number;

  /** The ghosts ascend. */
  constructor(
    readonly kernels: SparseAlgebra,
    readonly layout: Layout,
    readonly ghosts: Float64Array = new Float64Array(0),
  ) {
    this.size = layout.localSize + ghosts.length;
    const above = ghosts.findIndex((ghost) => ghost >= layout.start);
    this.firstOwned = above < 0 ? ghosts.length : above;
  }

  /** A numbering that has these global indices too: this one, if it does. Negative ones are ignored. */
  including(...lists: Float64Array[]): Numbering<Layout> {
    const { kernels, layout } = this;
    const outside = (indices: Float64Array): Float64Array =>
      kernels.indicesOutside(indices, layout.start, layout.end);
    const ghosts = outside(joined(Float64Array, [this.ghosts, ...lists.map(outside)]));
    return ghosts.length === this.ghosts.length ? this : new Numbering(kernels, layout, ghosts);
  }

  /** The place of each global index, or -1. */
  placesOf(indices: Float64Array): Int32Array {
    return this.kernels.placesOf(indices, this.layout.start, this.layout.end, this.ghosts);
  }

  /** The global index at each place. */
  indices(): Float64Array {
    const { firstOwned, layout, ghosts } = this;
    const indices = allocate(Float64Array, this.size);
    indices.set(ghosts.subarray(0, firstOwned));
    for (let k = 0, { start, localSize } = layout; k < localSize; k++) indices[firstOwned + k] = start + k;
    indices.set(ghosts.subarray(firstOwned), firstOwned + layout.localSize);
    return indices;
  }

  /** One value for each place, from those of the ghosts and those of the owned indices. It may be `owned` itself. */
  around(ghostValues: Float64Array, owned: Float64Array): Float64Array {
    if (ghostValues.length === 0) return owned;
    return joined(Float64Array, [
      ghostValues.subarray(0, this.firstOwned),
      owned,
      ghostValues.subarray(this.firstOwned),
    ]);
  }

  /** The places of the ghosts, by rising owner. */
  ghostShares(): Share[] {
    const { ghosts, layout } = this;
    const shares: Share[] = [];
    for (let k = 0; k < ghosts.length;) {
      const [first, rank] = [k, layout.ownerOf(ghosts[k])];
      for (const { end } = layout.rangeOf(rank); ghosts[k] < end;) k++;
      const skipped = first < this.firstOwned ? 0 : layout.localSize;
      shares.push({ rank, begin: first + skipped, end: k + skipped });
    }
    return shares;
  }
}
