import { consecutive, evenShare, Halo, Layout, type Mat } from '@resolvent/core';
import { discard, type BlockCsr, type Grouping, type StrongGraph } from '@resolvent/native';
import { Neighbourhood } from './neighbourhood.js';
import { store, type NodeRows } from './node-rows.js';
import type { GamgSettings } from './options.js';
import type { Stage } from './stage.js';
import { Transfer } from './transfer.js';

const SLOWEST_COARSENING = 0.8;
/** Groups do not span ranks. If more than this share of the nodes belong with those of others, the ranks are merged. */
const MOST_STRANDED = 0.25;

/** Who is to own the coarse nodes. Their order stays, so those that move go to neighbouring ranks. */
function placement(made: Layout, width: number, mostRanks: number, settings: GamgSettings): Layout {
  const { comm, size } = made;
  const unknowns = size * width;
  const wanted = Math.max(Math.floor(unknowns / settings.processEqLimit), 1);
  const ranks = unknowns <= settings.coarseEqLimit ? 1 : Math.min(wanted, mostRanks);
  if (ranks === comm.size && !settings.repartition) return made;
  const groups = Array.from({ length: ranks }, (_, group) => evenShare(comm.size, ranks, group));
  const led = groups.findIndex(({ start }) => start === comm.rank);
  const { start, end } = led < 0 ? { start: 0, end: 0 } : evenShare(size, ranks, led);
  return Layout.create(comm, { local: end - start });
}

/** The nodes of the next coarser level: one for each group of fine nodes, with `width` unknowns. It is collective. */
export class CoarseSpace {
  /** The coarse nodes that this rank has made, and those of its fine ghosts. */
  readonly nodes: Neighbourhood;
  /** The place among them of each fine node's group, ghosts included. */
  readonly grouping: Grouping;
  /** Of the coarse unknowns, once they have moved. */
  readonly layout: Layout;
  /** Whether there is such a level, and it is small enough, or on fewer ranks, to repay its cost. */
  readonly isUseful: boolean;
  private readonly A: Mat;
  readonly #fine: Neighbourhood;

  constructor(
    { A, nodes: fine, kernels, settings }: Stage,
    strong: StrongGraph,
    own: Grouping,
    private readonly width: number,
    isLast: boolean,
  ) {
    const { comm } = (this.A = A);
    const made = Layout.create(comm, { local: own.count });
    const isStranded =
      comm.size > 1 && comm.sum(kernels.countStranded(strong)) > MOST_STRANDED * fine.layout.size;
    const active = comm.sum(+(fine.layout.localSize > 0));
    const mostRanks = isStranded ? Math.ceil(active / 4) : settings.repartition ? comm.size : active;
    this.layout = placement(made, width, isLast ? 1 : mostRanks, settings).times(width);
    this.isUseful = made.size > 0 && (isStranded || this.layout.size <= SLOWEST_COARSENING * A.rowCount);
    this.#fine = new Neighbourhood(fine.kernels, fine.layout);
    [this.nodes, this.grouping] = [new Neighbourhood(fine.kernels, made), own];
    if (comm.size === 1) return;
    const owned = new Float64Array(own.groups);
    for (let i = 0, { start } = made; start > 0 && i < owned.length; i++)
      if (owned[i] >= 0) owned[i] += start;
    const global = fine.spread(owned);
    this.nodes = this.nodes.including(global);
    this.grouping = { groups: this.nodes.placesOf(global), count: this.nodes.size };
    discard(owned, global);
  }

  /** From rows whose columns are numbered by `nodes`. It uses them up. */
  transfer(P: BlockCsr): Transfer {
    return new Transfer(this.A.context, this.layout, this.#moved(P));
  }

  /** The same as a matrix. */
  matrix(P: BlockCsr): Mat {
    const { context, rowLayout } = this.A;
    const matrix = context.createMat({ rows: rowLayout, columns: this.layout, ignoreOptions: true });
    store(this.#moved(P), matrix);
    return matrix;
  }

  /** Takes `count` values for each coarse node from the rank that made it to the one that owns it. */
  move(values: Float64Array, count: number): Float64Array {
    const owners = this.layout.ofBlocks();
    if (owners.matches(this.nodes.layout)) return values;
    const wanted = consecutive(Float64Array, owners.localSize, owners.start);
    const moved = new Float64Array(wanted.length * count);
    new Halo(this.nodes.layout, wanted, count).beginForward(values, moved).wait();
    return moved;
  }

  /** The same rows, with their columns numbered around the coarse nodes that this rank is to own. */
  #moved(blocks: BlockCsr): NodeRows {
    const { nodes } = this;
    const [rows, owners] = [this.#fine, this.layout.ofBlocks()];
    if (owners.matches(nodes.layout)) return { blocks, rows, columns: nodes };
    const indices = nodes.indices();
    const columns = new Neighbourhood(nodes.kernels, owners).including(indices);
    const places = nodes.kernels.gatherIndices(columns.placesOf(indices), blocks.columns);
    return { blocks: { ...blocks, columnCount: columns.size, columns: places }, rows, columns };
  }
}
