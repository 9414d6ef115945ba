import { unsupported } from '@resolvent/core';
import { discard } from '@resolvent/native';
import { includes, joined, pointsWhere, sizeOf } from '../support.js';
import { allStrata, labelsLike, strataOfPoints, type Labels, type Strata } from '../topology/labels.js';
import { cornersFor, Selector, type Piece } from '../topology/piece.js';
import { LARGEST_CLOSURE } from '../topology/shapes.js';
import { Mesh } from './mesh.js';
import { CHILDREN, cutsOf, hasCentreVertex, type Child } from './refinement-rules.js';

/** The vertices of a refinement. */
interface Centres extends Pick<Piece, 'vertexIds' | 'coordinates'> {
  /** The one at the centre of each coarse point that has one. */
  readonly numbers: Int32Array;
}

/** Collective. The old vertices keep their ids. The new ones follow, in the natural order of their edges, faces and cells. */
function centresOf(mesh: Mesh): Centres {
  const { topology, piece, sharing, comm } = mesh;
  const { spaceDimension: width } = piece;
  const weightOf = (point: number): number => (hasCentreVertex(topology.shapeOf(point)) ? 1 : 0);
  const lists = topology.strata.map((stratum) => pointsWhere(stratum, (point) => weightOf(point) > 0));
  let nextId = comm.max(piece.vertexIds.reduce((most, id) => Math.max(most, id), -1)) + 1;
  const ids = topology.strata.map((stratum, depth) => {
    if (depth === 0) return piece.vertexIds;
    const { offsets, end } = mesh.naturalOffsets(depth, weightOf, nextId);
    nextId = end;
    sharing.pull(offsets, stratum);
    return lists[depth].length === sizeOf(stratum)
      ? offsets
      : offsets.filter((_, k) => weightOf(stratum.start + k) > 0);
  });

  const points = joined(Int32Array, lists);
  const [numbers, corners] = [new Int32Array(topology.pointCount), new Int32Array(8)];
  const coordinates = new Float64Array(points.length * width);
  for (let vertex = 0; vertex < points.length; vertex++) {
    numbers[points[vertex]] = vertex;
    const count = topology.cornersOf(points[vertex], corners);
    for (let k = 0; k < count; k++)
      for (let d = 0; d < width; d++)
        coordinates[vertex * width + d] +=
          piece.coordinates[(corners[k] - topology.cellCount) * width + d] / count;
  }
  return { numbers, coordinates, vertexIds: joined(Float64Array, ids) };
}

/** A tetrahedron is cut along the shortest diagonal, so its descendants do not flatten: Zhang, Houston J. Math. 21 (1995). */
function bestCut(
  cuts: readonly (readonly Child[])[],
  closure: Int32Array,
  { numbers, coordinates }: Centres,
): readonly Child[] {
  let best = cuts[0];
  for (let k = 0, least = Infinity; cuts.length > 1 && k < cuts.length; k++) {
    const { corners } = cuts[k][cuts[k].length - 1];
    const from = 3 * numbers[closure[corners[0]]];
    const to = 3 * numbers[closure[corners[1]]];
    let square = 0;
    for (let d = 0; d < 3; d++) square += (coordinates[from + d] - coordinates[to + d]) ** 2;
    // Rounding must not break a tie.
    if (square < least * (1 - 1e-9)) [best, least] = [cuts[k], square];
  }
  return best;
}

/** The owned cells of a piece, and those that a number of layers round them reach. */
function cellsWithin(
  { corners: { offsets, targets, targetCount }, ownedCount, shapes }: Piece,
  layers: number,
): Int32Array {
  const isReached = new Uint8Array(targetCount);
  const touches = (cell: number): boolean => {
    for (let k = offsets[cell]; k < offsets[cell + 1]; k++) if (isReached[targets[k]]) return true;
    return false;
  };
  let cells = pointsWhere({ start: 0, end: ownedCount }, () => true);
  for (let layer = 0, before = -1; layer < layers && before < (before = cells.length); layer++) {
    for (const cell of cells)
      for (let k = offsets[cell]; k < offsets[cell + 1]; k++) isReached[targets[k]] = 1;
    cells = pointsWhere({ start: 0, end: shapes.length }, touches);
  }
  return cells;
}

/** Collective. */
export function assertRoomToRefine({ comm, topology }: Mesh, times: number): void {
  const count = comm.max(topology.cellCount) * 2 ** (topology.dimension * times);
  if (times > 0 && count >= 2 ** 27)
    unsupported(`A rank would have ${count} cells, which is too many. Refine less, or use more ranks.`);
}

/** A uniform refinement, and how its cells come from the coarse ones. Children stay on the ranks of their parents. */
export class Refinement {
  readonly fine: Mesh;
  /** For each fine cell: the coarse cell that it lies in, and its place in `CHILDREN`. */
  parents: Int32Array;
  children: Uint8Array;
  /** What the coarse mesh has already been given. */
  readonly #passed = new WeakSet<Strata | Float64Array>();

  /** Collective. */
  constructor(readonly coarse: Mesh) {
    const { context, comm, topology, overlap } = coarse;
    const countOf = (cell: number): number => cutsOf(topology.shapeOf(cell))[0].length;
    let [count, ownedCount, most] = [0, 0, 0];
    for (let cell = 0; cell < topology.cellCount; cell++) {
      count += countOf(cell);
      most = Math.max(most, countOf(cell));
      if (cell < coarse.piece.ownedCount) ownedCount = count;
    }
    assertRoomToRefine(coarse, 1);
    [this.parents, this.children] = [new Int32Array(count), new Uint8Array(count)];
    let piece = { ...this.#cut(centresOf(coarse), comm.max(most)), ownedCount };
    if (ownedCount < count) {
      // The children of the overlap reach twice as many layers as are wanted.
      const cells = cellsWithin(piece, overlap);
      piece = new Selector(piece).select(cells, ownedCount);
      this.children = new Uint8Array(cells.map((cell) => this.children[cell]));
      this.parents = cells.map((cell) => this.parents[cell]);
    }
    this.fine = new Mesh(context, comm, piece, overlap);
    this.fine.origin = this;
    this.fine.labels = this.#inherited(coarse.labels);
    for (const given of [piece.coordinates, ...this.fine.labels.values()]) this.#passed.add(given);
  }

  /** Collective. Gives the coarse mesh the labels and coordinates that have been set on the fine one. */
  updateCoarse(): Mesh {
    const { coarse, fine } = this;
    const labels: Labels = new Map([...fine.labels].filter(([, strata]) => !this.#passed.has(strata)));
    const restricted = labelsLike(labels, (mark) => {
      const { offsets, targets } = strataOfPoints(labels, fine.topology.pointCount);
      this.#forEachPoint((point, home) => {
        if (!this.#haveSameDepth(point, home)) return;
        for (let k = offsets[point]; k < offsets[point + 1]; k++) mark(home, targets[k]);
      });
    });
    coarse.setLabels(restricted);

    const { coordinates, spaceDimension: width } = fine.piece;
    if (!this.#passed.has(coordinates)) {
      const [moved, vertices] = [coarse.piece.coordinates.slice(), coarse.topology.strata[0]];
      this.#forEachPoint((point, home) => {
        if (home < vertices.start || home >= vertices.end) return;
        const from = (point - fine.topology.cellCount) * width;
        for (let d = 0; d < width; d++) moved[(home - vertices.start) * width + d] = coordinates[from + d];
      });
      coarse.sharing.pull(moved, vertices, width);
      coarse.moveVertices(moved);
    }
    for (const given of [coordinates, ...labels.values()]) this.#passed.add(given);
    return coarse;
  }

  #cut(centres: Centres, idsPerParent: number): Piece {
    const { topology, piece } = this.coarse;
    const { parents, children } = this;
    const { numbers, vertexIds, coordinates } = centres;
    const [shapes, cellIds] = [new Uint8Array(parents.length), new Float64Array(parents.length)];
    const [closure, orientations] = [new Int32Array(LARGEST_CLOSURE), new Int8Array(LARGEST_CLOSURE)];
    for (let cell = 0, next = 0; cell < topology.cellCount; cell++)
      for (const { shape } of cutsOf(topology.shapeOf(cell))[0]) shapes[next++] = shape.code;
    const corners = cornersFor(shapes, vertexIds.length);
    for (let cell = 0, next = 0, slot = 0; cell < topology.cellCount; cell++) {
      topology.closureOf(cell, closure, orientations);
      const cut = bestCut(cutsOf(topology.shapeOf(cell)), closure, centres);
      for (let k = 0; k < cut.length; k++, next++) {
        parents[next] = cell;
        children[next] = cut[k].code;
        cellIds[next] = piece.cellIds[cell] * idsPerParent + k;
        for (const home of cut[k].corners) corners.targets[slot++] = numbers[closure[home]];
      }
    }
    discard(numbers);
    return { ...piece, shapes, corners, cellIds, vertexIds, coordinates };
  }

  /** A point passes a value to its children of the same depth; and to all if its whole cone has the value too. */
  #inherited(labels: Labels): Labels {
    const { cones, coneOffsets, pointCount } = this.coarse.topology;
    const strata = allStrata(labels);
    return labelsLike(labels, (mark) => {
      const { offsets, targets } = strataOfPoints(labels, pointCount);
      const isClosed = (point: number, stratum: number): boolean => {
        for (let slot = coneOffsets[point]; slot < coneOffsets[point + 1]; slot++)
          if (!includes(strata[stratum], cones[slot])) return false;
        return true;
      };
      this.#forEachPoint(
        (point, home) => {
          for (let k = offsets[home]; k < offsets[home + 1]; k++)
            if (this.#haveSameDepth(point, home) || isClosed(home, targets[k])) mark(point, targets[k]);
        },
        (home) => offsets[home] < offsets[home + 1],
      );
    });
  }

  #haveSameDepth(point: number, home: number): boolean {
    return this.fine.topology.shapeOf(point).dimension === this.coarse.topology.shapeOf(home).dimension;
  }

  /**
   * Visits each fine point once, with the least coarse point that it lies in. Where no point below a coarse cell
   * `matters`, it may visit only the fine cells.
   */
  #forEachPoint(
    visit: (point: number, home: number) => void,
    matters: (home: number) => boolean = () => true,
  ): void {
    const [coarse, fine] = [this.coarse.topology, this.fine.topology];
    const [homes, points] = [new Int32Array(LARGEST_CLOSURE), new Int32Array(LARGEST_CLOSURE)];
    const [orientations, isVisited] = [new Int8Array(LARGEST_CLOSURE), new Uint8Array(fine.pointCount)];
    for (let cell = 0, looksBelow = false; cell < fine.cellCount; cell++) {
      const parent = this.parents[cell];
      if (cell === 0 || parent !== this.parents[cell - 1]) {
        looksBelow = false;
        for (let k = coarse.closureOf(parent, homes, orientations) - 2; k >= 0; k--)
          looksBelow ||= matters(homes[k]);
      }
      visit(cell, parent);
      const child = CHILDREN[this.children[cell]];
      for (let k = looksBelow ? fine.closureOf(cell, points, orientations) - 2 : -1; k >= 0; k--) {
        if (isVisited[points[k]] === 0) visit(points[k], homes[child.homes[k]]);
        isVisited[points[k]] = 1;
      }
    }
  }
}
