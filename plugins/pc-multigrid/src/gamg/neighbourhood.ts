import { expandBlocks, Halo, joined, Layout, type Mat } from '@resolvent/core';
import { allocate, SparseAlgebra, type LocalGraph } from '@resolvent/native';

interface Exchange {
  readonly halo: Halo;
  /** The values of the ghosts alone. */
  readonly copies: Float64Array;
}

/** The items of a layout that this rank owns, and some ghosts, numbered from 0 in their global order. */
export class Neighbourhood {
  readonly size: number;
  /** The number of the first owned item. */
  readonly first: number;
  readonly #exchanges = new Map<number, Exchange>();

  /** The ghosts ascend. */
  constructor(
    readonly algebra: SparseAlgebra,
    readonly layout: Layout,
    readonly ghosts: Float64Array = new Float64Array(0),
  ) {
    this.size = layout.localSize + ghosts.length;
    this.first = ghosts.length - algebra.indicesOutside(ghosts, 0, layout.start).length;
  }

  /** One that has these global indices too. Negative ones are ignored. */
  including(...lists: Float64Array[]): Neighbourhood {
    const { algebra, layout } = this;
    const outside = (indices: Float64Array): Float64Array =>
      algebra.indicesOutside(indices, layout.start, layout.end);
    const all = joined(Float64Array, [this.ghosts, ...lists.map(outside)]);
    return new Neighbourhood(algebra, layout, outside(all));
  }

  /** The number of each global index, or -1. */
  placesOf(indices: Float64Array): Int32Array {
    return this.algebra.placesOf(indices, this.layout.start, this.layout.end, this.ghosts);
  }

  /** The ghosts that each rank owns. */
  ghostsByOwner(): Map<number, Float64Array> {
    const { algebra, layout } = this;
    const shares = new Map<number, Float64Array>();
    for (let { ghosts } = this; ghosts.length > 0;) {
      const owner = layout.ownerOf(ghosts[0]);
      const later = algebra.indicesOutside(ghosts, 0, layout.rangeOf(owner).end);
      shares.set(owner, ghosts.slice(0, ghosts.length - later.length));
      ghosts = later;
    }
    return shares;
  }

  globalIndices(): Float64Array {
    const { first, layout, ghosts } = this;
    const indices = new Float64Array(this.size);
    indices.set(ghosts.subarray(0, first));
    for (let k = 0, { start, localSize } = layout; k < localSize; k++) indices[first + k] = start + k;
    indices.set(ghosts.subarray(first), first + layout.localSize);
    return indices;
  }

  /** Collective. `width` values for each item, from their owners. It may be `owned` itself. */
  spread(owned: Float64Array, width = 1, into?: Float64Array): Float64Array {
    const { layout, first } = this;
    if (layout.comm.size === 1) return owned;
    const { halo, copies } = this.#exchangeOf(width);
    const exchange = halo.beginForward(owned, copies);
    const all = into ?? allocate(Float64Array, this.size * width);
    all.set(owned, first * width);
    exchange.wait();
    all.set(copies.subarray(0, first * width));
    all.set(copies.subarray(first * width), first * width + owned.length);
    return all;
  }

  /** Collective. The reverse: the owners add up what the ranks have for each item. */
  collect(all: Float64Array, width: number, owned: Float64Array): void {
    const { halo, copies } = this.#exchangeOf(width);
    const [begin, end] = [this.first * width, this.first * width + owned.length];
    copies.set(all.subarray(0, begin));
    copies.set(all.subarray(end), begin);
    owned.set(all.subarray(begin, end));
    halo.beginReverse(copies, owned, 'add').wait();
  }

  #exchangeOf(width: number): Exchange {
    const { layout, ghosts } = this;
    const exchange = this.#exchanges.get(width) ?? {
      halo: new Halo(layout, ghosts, width),
      copies: new Float64Array(ghosts.length * width),
    };
    this.#exchanges.set(width, exchange);
    return exchange;
  }
}

/** The indices of the blocks of these nodes. */
export const unknownsOf = (nodes: Float64Array, size: number): Float64Array =>
  size === 1 ? nodes : expandBlocks(nodes, size);

/** This rank's rows of matrices of one shape, in a numbering of all the nodes that they reach. None is copied if it can be helped. */
export function localGraphs(matrices: readonly Mat[], nodeSize: number): [Neighbourhood, ...LocalGraph[]] {
  const { rowLayout, comm, context } = matrices[0];
  const algebra = new SparseAlgebra(context.execution);
  const views = matrices.map((A) => A.viewLocalRows());
  const nodes = new Neighbourhood(algebra, Layout.create(comm, rowLayout, nodeSize).ofBlocks()).including(
    ...views.map(({ ghosts }) =>
      nodeSize === 1 ? ghosts : ghosts.map((ghost) => Math.floor(ghost / nodeSize)),
    ),
  );
  const unknowns = new Neighbourhood(algebra, rowLayout, unknownsOf(nodes.ghosts, nodeSize));
  const renumbered = ({ ghosts, columns }: (typeof views)[number]): Int32Array =>
    ghosts.length === unknowns.ghosts.length
      ? columns
      : algebra.gatherIndices(
          unknowns.placesOf(new Neighbourhood(algebra, rowLayout, ghosts).globalIndices()),
          columns,
        );
  const shape = { columnCount: unknowns.size, first: nodes.first, nodeSize };
  return [nodes, ...views.map((A) => ({ ...A, ...shape, columns: renumbered(A) }))];
}
