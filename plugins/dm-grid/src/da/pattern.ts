import { ResolventError } from '@resolvent/core';
import { gridKernels, type GridStencil } from '@resolvent/native';
import { triple, type Triple } from '../grid/axis.js';
import { Box } from '../grid/box.js';
import { stencilOffsets, WIDEST } from '../grid/stencil-shape.js';
import type { Grid } from './grid.js';

/**
 * The rows of a grid's matrix. They are written in full: every row has a slot for each offset of the stencil, also where
 * that leaves the grid. So all points are alike, and only `compact` need know of boundaries and ranks.
 */
export class StencilPattern {
  /** The owned points, and where their full rows start. */
  readonly rows: Box;
  readonly rowLength: number;
  /** For each axis and each offset from -WIDEST, its share of a place in `slots`. Beyond the reach, it is far below zero. */
  readonly offsetPlaces: Triple<Int32Array>;
  /** Where the entries for an offset start in a row, or -1 if the stencil lacks it. */
  readonly slots: Int32Array;
  readonly #stencil: GridStencil;

  /** Collective. */
  constructor(readonly grid: Grid) {
    const { axes, ownedBox, dof } = grid;
    const offsets = stencilOffsets(axes, grid.plan.stencil);
    this.rowLength = offsets.length * dof;
    const fullLength = ownedBox.pointCount * dof * this.rowLength;
    grid.comm.agree(() => {
      if (fullLength < 2 ** 31) return;
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `One rank cannot hold ${fullLength} matrix entries. Use more ranks.`,
      );
    });
    this.rows = grid.owned(dof * this.rowLength);
    this.#stencil = { box: grid.axesOf(ownedBox), offsets: new Int32Array(offsets.flat()), dof, fullLength };

    const reach = new Box(
      triple((d) => ({ start: -axes[d].width, end: axes[d].width + 1 })),
      1,
    );
    this.offsetPlaces = triple((d) => {
      const [{ width }, step] = [axes[d], [1, reach.dj, reach.dk][d]];
      const places = new Int32Array(2 * WIDEST + 1).fill(-(2 ** 28));
      for (let n = 0; n <= 2 * width; n++) places[WIDEST - width + n] = n * step;
      return places;
    });
    this.slots = new Int32Array(reach.pointCount).fill(-1);
    offsets.forEach((offset, n) => (this.slots[reach.at(...offset)] = n * dof));
  }

  get fullLength(): number {
    return this.#stencil.fullLength;
  }

  /** Columns ascend in each row. */
  toCsr(): { rowPointers: Int32Array; columns: Int32Array | Float64Array } {
    return gridKernels.pattern(this.#stencil, this.grid.layout.size);
  }

  /** The values of those rows, made in place from full ones. */
  compact(full: Float64Array): Float64Array {
    return gridKernels.compact(this.#stencil, full);
  }
}
