import { Layout, type Comm, GhostExchange } from '@resolvent/core';
import { AXIS_NAMES, triple, type Axis, type Triple } from '../grid/axis.js';
import { Box } from '../grid/box.js';
import { surplus, type Centering } from '../grid/levels.js';
import { Partition } from '../grid/partition.js';
import { invalid, type Extent } from '../grid/settings.js';
import type { StencilShape } from '../grid/stencil-shape.js';

/** All that defines a `da`. */
export interface GridPlan extends Extent {
  readonly axes: Triple<Axis>;
  readonly fieldNames: readonly string[];
  readonly stencil: StencilShape;
  readonly centering: Centering;
  /** By how much each axis is refined from a level to the next, counting up from the grid that the user gave. */
  factors(level: number): Triple<number>;
  readonly level: number;
  readonly overlap: Triple<number>;
  readonly localSubdomains: number;
}

/** One rank's view of a grid with the same unknowns at every point. */
export class Grid extends Partition {
  readonly dof: number;
  readonly layout: Layout;
  readonly ownedBox: Box;
  readonly ghostedBox: Box;
  /** The distance between points along each axis, where they are evenly spaced. */
  readonly spacing: Triple<number>;

  /** Collective. */
  constructor(
    comm: Comm,
    readonly plan: GridPlan,
  ) {
    super(comm, plan.axes);
    const { axes, lower, upper, centering } = plan;
    const short = axes.findIndex(({ boundary, size, width }) => boundary === 'mirror' && size <= width);
    if (short >= 0)
      invalid(`To be mirrored, ${AXIS_NAMES[short]} needs more points than the stencil's width.`);
    this.dof = plan.fieldNames.length;
    this.ownedBox = this.owned(this.dof);
    this.ghostedBox = this.ghosted(this.dof);
    this.layout = Layout.create(comm, { local: this.ownedBox.pointCount * this.dof }, this.dof);
    this.spacing = triple((d) =>
      d < plan.dimension ? (upper[d] - lower[d]) / (axes[d].size - surplus(axes[d], centering) || 1) : 1,
    );
  }

  /** The same on all ranks. */
  get hasGhosts(): boolean {
    return this.axes.some(
      (axis) => axis.width > 0 && (axis.parts > 1 || axis.boundary !== 'none' || !axis.isWhole),
    );
  }

  /** The owned points and the ghosts below them. Any two points that the stencil couples lie in some rank's such box. */
  get subdomainBox(): Box {
    const [owned, ghosted] = [this.ownedBox.ranges, this.ghostedBox.ranges];
    const isEmpty = this.ownedBox.pointCount === 0;
    return new Box(
      triple((d) => ({ start: (isEmpty ? owned : ghosted)[d].start, end: owned[d].end })),
      this.dof,
    );
  }

  /** The coordinate along an axis of evenly spaced points. */
  position(axis: number, index: number): number {
    const { lower, centering, dimension } = this.plan;
    if (axis >= dimension) return 0;
    return lower[axis] + (centering === 'cell' ? index + 0.5 : index) * this.spacing[axis];
  }

  /** The number of each owned point when the whole grid is numbered with i fastest. */
  naturalPointNumbers(): Float64Array {
    const [{ size: mx }, { size: my }] = this.axes;
    const numbers = new Float64Array(this.ownedBox.pointCount);
    let next = 0;
    this.ownedBox.forEach((i, j, k) => (numbers[next++] = i + mx * (j + my * k)));
    return numbers;
  }

  /** It visits only the shell of ghosts. A star leaves out those in the corners. */
  createExchange(shape = this.plan.stencil, width = this.dof): GhostExchange {
    const [{ i0, i1, j0, j1, k0, k1 }, ghosted] = [this.ownedBox, this.ghosted(1)];
    const exchange = new GhostExchange(this.layout.ofBlocks(), width, ghosted.pointCount);
    const addGhosts = (start: number, end: number, j: number, k: number): void => {
      for (let i = start; i < end; i++) exchange.addGhost(ghosted.at(i, j, k), this.pointNumber(i, j, k));
    };
    for (let k = ghosted.k0; k < ghosted.k1; k++) {
      for (let j = ghosted.j0; j < ghosted.j1; j++) {
        const axesOutside = +(j < j0 || j >= j1) + +(k < k0 || k >= k1);
        if (axesOutside === 0) exchange.addOwned(ghosted.at(i0, j, k), i1 - i0);
        else if (axesOutside === 1 || shape === 'box') addGhosts(i0, i1, j, k);
        if (axesOutside > 0 && shape === 'star') continue;
        addGhosts(ghosted.i0, i0, j, k);
        addGhosts(i1, ghosted.i1, j, k);
      }
    }
    return exchange;
  }
}
