import { ResolventError, type Comm } from '@resolvent/core';
import { gridKernels, type BoxAxis } from '@resolvent/native';
import { triple, type Axis, type Triple } from './axis.js';
import { Box } from './box.js';

/** The largest divisor of `count` that is no more than `ideal`, rounded. */
function divisorNear(count: number, ideal: number): number {
  let divisor = Math.min(Math.max(Math.round(ideal), 1), count);
  while (count % divisor !== 0) divisor--;
  return divisor;
}

/** Deals `count` ranks to two axes, so that their pieces are near to squares. */
function alongTwo(count: number, first: number, second: number): [number, number] {
  const near = divisorNear(count, Math.sqrt((first * count) / second));
  return first > second && near < count / near ? [count / near, near] : [near, count / near];
}

/** The ranks along each axis. Those that are 0 in `given` are chosen, so that the pieces are near to cubes. */
export function processGrid(count: number, sizes: Triple<number>, given: Triple<number>): Triple<number> {
  const parts = [...given];
  const [x, y, z] = sizes;
  if (!given.some(Boolean)) parts[1] = divisorNear(count, ((y * y * count) / (x * z)) ** (1 / 3));
  const free = [0, 1, 2].filter((axis) => parts[axis] === 0);
  const left = count / parts.reduce((product, along) => product * (along || 1), 1);
  if (!Number.isInteger(left) || (free.length === 0 && left !== 1)) {
    throw new ResolventError(
      'SIZE_MISMATCH',
      `A process grid of ${given.map((along) => along || 'any').join(' x ')} cannot be made of ${count} ranks.`,
    );
  }
  if (free.length === 1) parts[free[0]] = left;
  if (free.length === 2) [parts[free[0]], parts[free[1]]] = alongTwo(left, sizes[free[0]], sizes[free[1]]);
  return triple((axis) => parts[axis]);
}

/** A grid dealt to ranks in boxes. Ranks are numbered with x fastest; points rank after rank, with i fastest. */
export class Partition {
  /** This rank's part along each axis. */
  readonly place: Triple<number>;

  constructor(
    readonly comm: Comm,
    readonly axes: Triple<Axis>,
  ) {
    this.place = this.placeOf(comm.rank);
  }

  placeOf(rank: number): Triple<number> {
    const [x, y] = this.axes;
    return [rank % x.parts, Math.floor(rank / x.parts) % y.parts, Math.floor(rank / (x.parts * y.parts))];
  }

  /** The points that a rank owns, by default this one. */
  owned(unknownsPerPoint: number, place = this.place): Box {
    return new Box(
      triple((axis) => this.axes[axis].owned(place[axis])),
      unknownsPerPoint,
    );
  }

  /** This rank's points, and all that their stencils reach. */
  ghosted(unknownsPerPoint: number): Box {
    const owned = this.owned(unknownsPerPoint);
    if (owned.pointCount === 0) return owned;
    return new Box(
      triple((axis) => this.axes[axis].widened(owned.ranges[axis])),
      unknownsPerPoint,
    );
  }

  /** Whether the ranks' boxes, one after another, are in natural order. */
  get isNaturallyOrdered(): boolean {
    return this.axes.every(
      ({ parts }, d) => parts === 1 || this.axes.slice(d + 1).every(({ size }) => size === 1),
    );
  }

  /** The global number of the point whose value (i, j, k) has, or -1. */
  pointNumber(i: number, j: number, k: number): number {
    const { axes } = this;
    const x = axes[0].cuts;
    const y = axes[1].cuts;
    const z = axes[2].cuts;
    i = axes[0].source(i);
    j = axes[1].source(j);
    k = axes[2].source(k);
    if (Number.isNaN(i + j + k)) return -1;
    const a = axes[0].partOf(i);
    const b = axes[1].partOf(j);
    const c = axes[2].partOf(k);
    const rowLength = x[x.length - 1] - x[0];
    const width = x[a + 1] - x[a];
    const height = y[b + 1] - y[b];
    const depth = z[c + 1] - z[c];
    // Before the owner come whole layers of ranks, whole rows in its layer, and the ranks in its row.
    const first =
      (z[c] - z[0]) * (y[y.length - 1] - y[0]) * rowLength +
      depth * ((y[b] - y[0]) * rowLength + height * (x[a] - x[0]));
    return first + i - x[a] + width * (j - y[b] + height * (k - z[c]));
  }

  /** `pointNumber` for each point of a box. */
  pointNumbers(box: Box): Float64Array {
    return gridKernels.pointNumbers(this.axesOf(box));
  }

  /** A box, as kernels take it. */
  axesOf({ ranges }: Box): BoxAxis[] {
    return this.axes.map(({ size, boundary, cuts }, d) => ({ size, boundary, cuts, ...ranges[d] }));
  }
}
