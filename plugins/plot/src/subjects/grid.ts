import type { Comm, DM, Lattice, Vec } from '@resolvent/core';
import { counted, grouped } from '../markup.js';
import { colorAt, extremes, type Chart, type Points } from '../panel.js';
import type { Panels } from '../sheet.js';
import { Raster } from './raster.js';
import { fieldChart, gatherLine, lineChart, type VecLook } from './vector.js';

/** The most points to take along an axis. */
const MOST_SAMPLES = 400;
/** With more points along an axis, the lines of a grid would run together. */
const MOST_LINES = 65;
const AXES = ['x', 'y', 'z'];

const evenly = (size: number): number[] => {
  const count = Math.min(size, MOST_SAMPLES);
  return Array.from({ length: count }, (_, k) =>
    count === 1 ? 0 : Math.round((k * (size - 1)) / (count - 1)),
  );
};

/** One rank's share of a lattice. Making it is collective. */
class Share {
  readonly count: number;
  readonly start: number;
  /** The axes that have more than one point. */
  readonly spread: number[];
  readonly #points: Float64Array | undefined;

  constructor(
    readonly comm: Comm,
    readonly lattice: Lattice,
  ) {
    this.count = lattice.fields[0].values.length;
    [this.start] = comm.exclusiveSum(Float64Array.of(this.count));
    this.spread = [0, 1, 2].filter((axis) => lattice.sizes[axis] > 1);
    this.#points = lattice.axes ? undefined : lattice.points();
  }

  get note(): string {
    const sizes = this.spread.map((axis) => grouped(this.lattice.sizes[axis]));
    return `${sizes.join(' × ') || 1} points`;
  }

  strideOf(axis: number): number {
    return this.lattice.sizes.slice(0, axis).reduce((product, size) => product * size, 1);
  }

  coordinate(point: number, axis: number): number {
    const { axes, sizes } = this.lattice;
    if (!axes) return (this.#points as Float64Array)[3 * point + axis];
    return axes[axis][Math.floor((this.start + point) / this.strideOf(axis)) % sizes[axis]];
  }

  /** Collective. */
  line(values: Float64Array): Points {
    const [axis = 0] = this.spread;
    const total = this.lattice.sizes[axis];
    return gatherLine(
      this.comm,
      this.count,
      total,
      (k) => this.coordinate(k, axis),
      (k) => values[k],
    );
  }
}

/** A sample of a grid's points on rank 0: of a plane, or of the middle layer of a box. Making it is collective. */
class Plane {
  readonly #across: number;
  readonly #own: number[];
  readonly #x: number[];
  readonly #y: number[];
  readonly #note: string;

  constructor(private readonly share: Share) {
    const { lattice, spread, start, count } = share;
    const [first, second, third] = spread;
    const layer = third === undefined ? 0 : Math.floor(lattice.sizes[third] / 2);
    const [columns, rows] = [first, second].map((axis) =>
      evenly(lattice.sizes[axis]).map((k) => k * share.strideOf(axis)),
    );
    const offset = layer * share.strideOf(2) - start;
    this.#across = columns.length;
    this.#own = rows.flatMap((row) =>
      columns.map((column) => offset + row + column).filter((k) => k >= 0 && k < count),
    );
    [this.#x, this.#y] = [first, second].map((axis) => this.sample((point) => share.coordinate(point, axis)));
    const isThinned = columns.length * rows.length < lattice.sizes[first] * lattice.sizes[second];
    this.#note =
      share.note + (third === undefined ? '' : `, at k = ${layer}`) + (isThinned ? ', sampled' : '');
  }

  /** Collective. */
  sample(valueAt: (point: number) => number): number[] {
    return this.share.comm.gather(Float64Array.from(this.#own, valueAt)).flatMap((part) => [...part]);
  }

  /** With `isSmooth` false, each point colours the quarters of the cells around it. */
  paint(values: readonly number[], isSmooth: boolean): [Raster, Chart] {
    const [x, y, across] = [this.#x, this.#y, this.#across];
    const raster = new Raster(extremes([x]), extremes([y]));
    const mean = (of: number[], at: number[]): number => at.reduce((sum, p) => sum + of[p], 0) / at.length;
    for (let p = 0; p + across + 1 < values.length; p++) {
      if ((p + 1) % across === 0) continue;
      const cell = [p, p + 1, p + across + 1, p + across];
      if (isSmooth || cell.every((q) => values[q] === values[p])) {
        raster.fill(cell.map((q) => ({ x: x[q], y: y[q], value: values[q] })));
        continue;
      }
      cell.forEach((q, k) => {
        const quarter = [[q], [q, cell[(k + 1) % 4]], cell, [q, cell[(k + 3) % 4]]];
        raster.fill(quarter.map((among) => ({ x: mean(x, among), y: mean(y, among), value: values[q] })));
      });
    }
    return [
      raster,
      raster.domain(
        this.share.spread.map((axis) => AXES[axis]),
        this.#note,
      ),
    ];
  }

  edges(): Points | undefined {
    const [across, up] = [this.#across, this.#x.length / this.#across];
    if (Math.max(across, up) > MOST_LINES) return undefined;
    const lines = (count: number, length: number, at: (line: number, k: number) => number): number[] =>
      Array.from({ length: count }, (_, line) => [
        ...Array.from({ length }, (_, k) => at(line, k)),
        -1,
      ]).flat();
    const path = [
      ...lines(up, across, (j, i) => j * across + i),
      ...lines(across, up, (i, j) => j * across + i),
    ];
    return { x: path.map((p) => this.#x[p] ?? NaN), y: path.map((p) => this.#y[p] ?? NaN) };
  }
}

/** Collective. Lines on a grid of one dimension, and otherwise a panel of colours for each field. */
export function gridFieldPanels(dm: DM, vec: Vec, look: VecLook): Panels {
  const share = new Share(dm.comm, dm.toLattice(vec));
  const { fields } = share.lattice;
  if (share.spread.length < 2) {
    const lines = fields.map(({ name, values }) => ({ name, ...share.line(values) }));
    const chart = lineChart({ ...look, title: look.title ?? 'Vec' }, AXES[share.spread[0] ?? 0], lines);
    return () => [{ ...chart, note: share.note }];
  }
  const plane = new Plane(share);
  const samples = fields.map(({ name, values }) => ({
    name,
    values: plane.sample((point) => values[point]),
  }));
  return () =>
    samples.map(({ name, values }) => {
      const [{ image }, domain] = plane.paint(values, true);
      return fieldChart(look, domain, image, name, samples.length);
    });
}

/** Collective. The lines of a grid, and which rank owns each point. */
export function gridPanels(dm: DM): Panels {
  const { comm } = dm;
  const share = new Share(
    comm,
    dm.withWorkVec('global', (vec) => dm.toLattice(vec.fill(comm.rank))),
  );
  const ranks = share.lattice.fields[0].values.map(Math.round);
  const title = dm.name ?? `DM ${dm.type}`;
  if (share.spread.length < 2) {
    const dots = [{ ...share.line(ranks), color: colorAt(0) }];
    return () => [
      {
        title,
        note: `${share.note} on ${counted(comm.size, 'rank')}`,
        x: { label: 'x' },
        y: { label: 'rank' },
        dots,
      },
    ];
  }
  const plane = new Plane(share);
  const owners = plane.sample((point) => ranks[point]);
  return () => {
    const [{ image }, domain] = plane.paint(owners, false);
    return [{ ...domain, title, image: { ...image, meaning: 'rank' }, edges: plane.edges() }];
  };
}
