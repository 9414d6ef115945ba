import { expandBlocks, Halo, Layout, type Mat } from '@resolvent/core';
import { allocate, Numbering, SparseAlgebra, type LocalGraph } from '@resolvent/native';

interface Exchange {
  readonly halo: Halo;
  /** The values of the ghosts alone. */
  readonly copies: Float64Array;
}

/** A numbering of a layout's items, whose values can travel between their owners and the ranks that have them as ghosts. */
export class Neighbourhood extends Numbering<Layout> {
  readonly #exchanges = new Map<number, Exchange>();

  /** Always a new one, so that all ranks make its exchanges together. */
  override including(...lists: Float64Array[]): Neighbourhood {
    return new Neighbourhood(this.kernels, this.layout, super.including(...lists).ghosts);
  }

  /** The ghosts that each rank owns. */
  ghostsByOwner(): Map<number, Float64Array> {
    let taken = 0;
    return new Map(
      this.ghostShares().map(({ rank, begin, end }) => [
        rank,
        this.ghosts.slice(taken, (taken += end - begin)),
      ]),
    );
  }

  /** Collective. `width` values for each item, from their owners. It may be `owned` itself. */
  spread(owned: Float64Array, width = 1, into?: Float64Array): Float64Array {
    const { layout, firstOwned: first } = this;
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
    const [begin, end] = [this.firstOwned * width, this.firstOwned * width + owned.length];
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

/**
 * This rank's rows of matrices of one shape, in a numbering of all the nodes that they reach. None is copied
 * if it can be helped.
 */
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
          unknowns.placesOf(new Neighbourhood(algebra, rowLayout, ghosts).indices()),
          columns,
        );
  const shape = { columnCount: unknowns.size, first: nodes.firstOwned, nodeSize };
  return [nodes, ...views.map((A) => ({ ...A, ...shape, columns: renumbered(A) }))];
}
