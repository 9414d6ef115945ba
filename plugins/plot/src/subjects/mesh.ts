import {
  cellShapes,
  formatGeneral,
  type CellShape,
  type Comm,
  type DM,
  type MeshField,
  type MeshPiece,
  type Vec,
} from '@resolvent/core';
import { counted } from '../markup.js';
import { colorAt, extremes, type Chart, type Interval, type Points } from '../panel.js';
import type { Panels } from '../sheet.js';
import { Raster, type Corner } from './raster.js';
import { fieldChart, gatherLine, lineChart, type VecLook } from './vector.js';

const AXES = ['x', 'y', 'z'];
/** With more polygons, their edges would run together. */
const MOST_OUTLINES = 6000;

/** The corners at the ends of each edge of a solid. */
const EDGES: Partial<Record<CellShape, string>> = {
  tetrahedron: '01 12 20 03 13 23',
  pyramid: '01 12 23 30 04 14 24 34',
  wedge: '01 12 20 34 45 53 03 14 25',
  hexahedron: '01 12 23 30 45 56 67 74 04 15 26 37',
};

type ValueAt = (vertex: number, cell: number) => number;

/** The corners of a convex polygon, in turn. */
function inTurn(corners: Corner[]): Corner[] {
  const [x, y] = (['x', 'y'] as const).map(
    (axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length,
  );
  return corners.sort((a, b) => Math.atan2(a.y - y, a.x - x) - Math.atan2(b.y - y, b.x - x));
}

/** One rank's cells as the picture sees them: a surface from its flattest side, a solid cut at half its height. */
class Projection {
  readonly #mesh: MeshPiece;
  readonly #box: Interval[];
  /** The axes that go across, up, and towards the eye. */
  readonly #axes: number[];
  readonly #cellCount: number;

  /** Collective. */
  constructor(
    private readonly comm: Comm,
    mesh: MeshPiece,
  ) {
    const { coordinates, spaceDimension, dimension, cells } = (this.#mesh = mesh);
    this.#box = AXES.map((_, axis) => {
      const [least, greatest] =
        axis < spaceDimension
          ? extremes([coordinates.filter((_, k) => k % spaceDimension === axis)])
          : [0, 0];
      return [comm.min(least), comm.max(greatest)];
    });
    const [x, y, z] = this.#box.map(([from, to]) => to - from);
    this.#axes = dimension !== 2 || z <= Math.min(x, y) * 1.01 ? [0, 1, 2] : y <= x ? [0, 2, 1] : [1, 2, 0];
    this.#cellCount = comm.sum(
      cells.reduce((sum, { shape, vertices }) => sum + vertices.length / cellShapes[shape].corners, 0),
    );
  }

  get isLine(): boolean {
    return this.#mesh.dimension < 2;
  }

  get note(): string {
    const cut = this.#mesh.dimension === 3 ? `, cut at z = ${formatGeneral(this.#level, 3)}` : '';
    return counted(this.#cellCount, 'cell') + (this.#hasDepth ? `, seen along ${AXES[this.#axes[2]]}` : cut);
  }

  /** Collective. The values at the corners of segments, by rising x. */
  line(valueAt: ValueAt): Points {
    const own: Corner[] = [];
    this.#forEachPolygon(valueAt, (ends) => own.push(...ends));
    own.sort((a, b) => a.x - b.x);
    const { x, y } = gatherLine(
      this.comm,
      own.length,
      2 * this.#cellCount,
      (k) => own[k].x,
      (k) => own[k].value,
    );
    const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
    return { x: order.map((k) => x[k]), y: order.map((k) => y[k]) };
  }

  /** Collective. Each rank paints its own cells, and only the pixels travel. */
  paint(valueAt: ValueAt): [Raster, Chart] {
    const [across, up] = this.#axes;
    const raster = new Raster(this.#box[across], this.#box[up], this.#hasDepth);
    this.#forEachPolygon(valueAt, (corners) => raster.fill(corners));
    raster.merge(this.comm);
    return [raster, raster.domain([AXES[across], AXES[up]], this.note)];
  }

  /** Collective. The outlines of the cells in sight, if they are few. */
  edges(painted: Raster): Points | undefined {
    const path: Pick<Corner, 'x' | 'y'>[] = [];
    let count = 0;
    this.#forEachPolygon(
      () => 0,
      (corners) => {
        if (!painted.hides(corners) && ++count <= MOST_OUTLINES)
          path.push(...corners, corners[0], { x: NaN, y: NaN });
      },
    );
    if (this.comm.sum(count) > MOST_OUTLINES) return undefined;
    const [x, y] = (['x', 'y'] as const).map((axis) =>
      this.comm.gather(Float64Array.from(path, (corner) => corner[axis])).flatMap((part) => [...part]),
    );
    return { x, y };
  }

  get #hasDepth(): boolean {
    const [from, to] = this.#box[this.#axes[2]];
    return this.#mesh.dimension === 2 && to > from;
  }

  get #level(): number {
    return (this.#box[2][0] + this.#box[2][1]) / 2;
  }

  #forEachPolygon(valueAt: ValueAt, visit: (corners: Corner[]) => void): void {
    const { coordinates, spaceDimension, cells } = this.#mesh;
    const [across, up, towards] = this.#axes;
    const along = (vertex: number, axis: number): number =>
      axis < spaceDimension ? coordinates[vertex * spaceDimension + axis] : 0;
    let cell = 0;
    for (const { shape, vertices } of cells) {
      const edges = EDGES[shape]?.split(' ').map((ends) => [...ends].map(Number));
      for (let first = 0, size = cellShapes[shape].corners; first < vertices.length; first += size, cell++) {
        const corners: Required<Corner>[] = [];
        for (let k = first; k < first + size; k++) {
          const vertex = vertices[k];
          corners.push({
            x: along(vertex, across),
            y: along(vertex, up),
            depth: along(vertex, towards),
            value: valueAt(vertex, cell),
          });
        }
        const polygon = edges ? this.#section(corners, edges) : corners;
        if (polygon.length > 0) visit(polygon);
      }
    }
  }

  /** A face that lies in the cut belongs to the cell above it. */
  #section(corners: readonly Required<Corner>[], edges: readonly number[][]): Corner[] {
    const [level, crossings]: [number, Corner[]] = [this.#level, []];
    for (const [from, to] of edges) {
      const [a, b] = [corners[from], corners[to]];
      if (a.depth > level === b.depth > level) continue;
      const t = (level - a.depth) / (b.depth - a.depth);
      crossings.push({
        x: a.x + t * (b.x - a.x),
        y: a.y + t * (b.y - a.y),
        value: a.value + t * (b.value - a.value),
      });
    }
    return crossings.length > 3 ? inTurn(crossings) : crossings;
  }
}

function componentsOf({
  name,
  location,
  components,
  values,
}: MeshField): { name: string; isStepped: boolean; valueAt: ValueAt }[] {
  return Array.from({ length: components }, (_, part) => ({
    name: components > 1 ? `${name}[${part}]` : name,
    isStepped: location === 'cell',
    valueAt: (vertex, cell) => values[(location === 'vertex' ? vertex : cell) * components + part],
  }));
}

/** Collective. Lines on a mesh of one dimension, and otherwise a panel of colours for each component. */
export function meshFieldPanels(dm: DM, vec: Vec, look: VecLook): Panels {
  const projection = new Projection(dm.comm, dm.toMesh());
  const parts = dm.toMeshFields(vec).flatMap(componentsOf);
  if (projection.isLine) {
    const lines = parts.map(({ name, valueAt }) => ({ name, ...projection.line(valueAt) }));
    const chart = {
      ...lineChart({ ...look, title: look.title ?? 'Vec' }, 'x', lines),
      note: projection.note,
    };
    return () => [chart];
  }
  const charts = parts.map(({ name, isStepped, valueAt }) => {
    const [{ image }, domain] = projection.paint(valueAt);
    return fieldChart(look, domain, { ...image, isStepped }, name, parts.length);
  });
  return () => charts;
}

/** Collective. The cells, in the colours of the ranks that own them. */
export function meshPanels(dm: DM): Panels {
  const projection = new Projection(dm.comm, dm.toMesh());
  const [title, owner] = [dm.name ?? `DM ${dm.type}`, (): number => dm.comm.rank];
  if (projection.isLine) {
    const dots = [{ ...projection.line(owner), color: colorAt(0) }];
    const { note } = projection;
    return () => [{ title, note, x: { label: 'x' }, y: { label: 'rank' }, dots }];
  }
  const [raster, domain] = projection.paint(owner);
  const chart: Chart = {
    ...domain,
    title,
    image: { ...raster.image, meaning: 'rank' },
    edges: projection.edges(raster),
  };
  return () => [chart];
}
