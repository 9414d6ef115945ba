import { Vec, type Context, type Layout } from '@resolvent/core';
import { triple } from '../grid/axis.js';
import type { Box } from '../grid/box.js';
import { Grid } from './grid.js';
import { Transfer } from './transfers.js';

/** Where the points of a grid lie: evenly spaced, plus a displacement if the user has moved them. */
export class Coordinates {
  /** Unlike the coordinates themselves, it is continuous across a periodic boundary. */
  #displacement: Vec | undefined;

  constructor(
    private readonly context: Context,
    private readonly grid: Grid,
  ) {}

  get areUniform(): boolean {
    return this.#displacement === undefined;
  }

  set(coordinates: Vec): void {
    const uniform = this.#uniform(this.#layout(), this.grid.ownedBox);
    Vec.arrayOf(coordinates, uniform.layout, 'The vector of coordinates');
    this.#displacement = uniform.aypx(-1, coordinates);
  }

  global(): Vec {
    const uniform = this.#uniform(this.#layout(), this.grid.ownedBox);
    return this.#displacement ? uniform.axpy(1, this.#displacement) : uniform;
  }

  local(): Vec {
    const { grid } = this;
    const local = this.#uniform(grid.ghostedBox.pointCount * grid.plan.dimension, grid.ghostedBox);
    if (!this.#displacement) return local;
    const exchange = grid.createExchange('box', grid.plan.dimension);
    exchange.beginGlobalToLocal(this.#displacement.array, local.array, 'add').wait();
    return local;
  }

  /** Collective. Takes on the displacement of a finer or a coarser grid, or of another with the same points. */
  follow(other: Coordinates): void {
    const from = other.#displacement;
    if (!from) return;
    const [mine, theirs] = [this.#ofVectors(), other.#ofVectors()];
    const isFiner = mine.layout.size > theirs.layout.size;
    const transfer = new Transfer(this.context, isFiner ? 'interpolation' : 'injection', theirs, mine);
    this.#displacement = this.context.createVec({ size: mine.layout, ignoreOptions: true });
    transfer.mult(from, this.#displacement);
  }

  /** Collective. Returns what gives the displacement to pieces of this rank's box, which reach `overlap` beyond it. */
  forPieces(): (piece: Coordinates) => void {
    const { grid } = this;
    if (!this.#displacement) return () => undefined;
    const { dimension, overlap } = grid.plan;
    const wide = this.#ofVectors(triple((d) => grid.axes[d].withWidth(overlap[d])));
    const around = new Float64Array(wide.ghostedBox.pointCount * dimension);
    wide.createExchange('box').beginGlobalToLocal(this.#displacement.array, around, 'insert').wait();
    return (piece) => {
      const box = piece.grid.owned(dimension);
      piece.#displacement = this.context.createVec({ size: piece.#layout(), ignoreOptions: true });
      const { array } = piece.#displacement;
      box.forEach((...point) => {
        // A piece that closes a periodic circle may name a point by another of its images.
        const [i, j, k] = triple((d) => {
          const [{ start }, { size }] = [wide.ghostedBox.ranges[d], grid.axes[d]];
          return start + ((((point[d] - start) % size) + size) % size);
        });
        for (let d = 0; d < dimension; d++)
          array[box.at(...point) + d] = around[wide.ghostedBox.at(i, j, k) + d];
      });
    };
  }

  /** The same points, with a field for each coordinate. */
  #ofVectors(axes = this.grid.axes): Grid {
    const { comm, plan } = this.grid;
    return new Grid(comm, { ...plan, axes, fieldNames: plan.lower.map(String) });
  }

  #layout(): Layout {
    return this.grid.layout.ofBlocks().times(this.grid.plan.dimension);
  }

  #uniform(size: Layout | number, box: Box): Vec {
    const { context, grid } = this;
    const { dimension } = grid.plan;
    const vec = context.createVec({ size, comm: context.self, blockSize: dimension, ignoreOptions: true });
    const { array } = vec;
    let next = 0;
    box.forEach((i, j, k) => {
      array[next++] = grid.position(0, i);
      if (dimension > 1) array[next++] = grid.position(1, j);
      if (dimension > 2) array[next++] = grid.position(2, k);
    });
    return vec;
  }
}
