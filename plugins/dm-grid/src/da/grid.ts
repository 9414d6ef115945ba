import { GhostExchange, invalid, Layout, type Comm } from '@resolvent/core';
import { AXIS_NAMES, triple, type Axis, type Triple } from '../grid/axis.js';
import { Box } from '../grid/box.js';
import { surplus, type Centering } from '../grid/levels.js';
import { Partition } from '../grid/partition.js';
import { type Extent } from '../grid/settings.js';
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

  /** For a local array that holds a box around the owned points. A star leaves out the ghosts in the corners. */
  createExchange(shape = this.plan.stencil, width = this.dof, local = this.ghosted(1)): GhostExchange {
    const { i0, i1, j0, j1, k0, k1, ranges } = this.ownedBox;
    const exchange = new GhostExchange(this.layout.ofBlocks(), width, local.pointCount);
    for (let k = k0; k < k1; k++)
      for (let j = j0; j < j1; j++) exchange.addOwned(local.at(i0, j, k), i1 - i0);
    // Along each axis, the box has a stretch before the owned one, and another after it.
    const stretches = triple((d) => [
      ranges[d],
      { start: local.ranges[d].start, end: ranges[d].start },
      { start: ranges[d].end, end: local.ranges[d].end },
    ]);
    for (let n = 1; n < 27; n++) {
      const sides = triple((d) => Math.floor(n / 3 ** d) % 3);
      const slab = new Box(
        triple((d) => stretches[d][sides[d]]),
        1,
      );
      if (slab.pointCount === 0 || (shape === 'star' && sides.filter(Boolean).length > 1)) continue;
      const numbers = this.pointNumbers(slab);
      let next = 0;
      slab.forEach((i, j, k) => exchange.addGhost(local.at(i, j, k), numbers[next++]));
    }
    return exchange;
  }
}
