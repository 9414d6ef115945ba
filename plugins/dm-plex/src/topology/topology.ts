import { ResolventError, showValue, unsupported, type Range } from '@resolvent/core';
import { allocate, discard, meshKernels, type Elements, type Facets, type Relation } from '@resolvent/native';
import { joined, sizeOf } from '../support.js';
import type { Piece } from './piece.js';
import { flatShape, orientedCorner, SHAPE_TABLE, SHAPES, type Shape } from './shapes.js';

/** The point graph. The cone of point p is `cones` from `coneOffsets[p]` to `coneOffsets[p + 1]`. Do not change it. */
export interface PointGraph {
  readonly coneOffsets: Int32Array;
  readonly cones: Int32Array;
  /** Beside `cones`. */
  readonly orientations: Int8Array;
}

/** The points of one depth, with cones that count from 0. */
type Level = Pick<Facets, 'cones'> & { readonly shapes: Uint8Array; readonly orientations?: Int8Array };

/** From the cells down to the edges. */
function levelsOf({ dimension, shapes, corners, vertexIds }: Piece): Level[] {
  const levels: Level[] = [];
  let elements: Elements = { table: SHAPE_TABLE, shapes, corners };
  for (let depth = dimension; depth > 1; depth--) {
    const facets = meshKernels.findFacets(elements, vertexIds);
    levels.push({ ...facets, shapes: elements.shapes });
    if (depth < dimension) discard(elements.corners.offsets, elements.corners.targets);
    const { offsets } = facets.corners;
    const below = new Uint8Array(offsets.length - 1);
    for (let k = 0; k < below.length; k++) below[k] = flatShape(offsets[k + 1] - offsets[k]).code;
    elements = { table: SHAPE_TABLE, shapes: below, corners: facets.corners };
  }
  return [...levels, { shapes: elements.shapes, cones: elements.corners }];
}

/**
 * One rank's cells, vertices, faces and edges, numbered in that order. A cell keeps the corners that it was given. An
 * edge or a face orders its own by their ids, so all ranks that have it see it alike, without a word between them.
 */
export class Topology implements PointGraph {
  readonly dimension: number;
  readonly pointCount: number;
  /** By depth. */
  readonly strata: readonly Range[];
  readonly shapes: Uint8Array;
  readonly coneOffsets: Int32Array;
  readonly cones: Int32Array;
  readonly orientations: Int8Array;
  readonly cellCount: number;
  readonly #cellCorners: Relation;
  readonly #vertexIds: Float64Array;
  readonly #supports: Relation[] = [];
  #vertexCells: Relation | undefined;

  constructor(piece: Piece) {
    const dimension = (this.dimension = piece.dimension);
    this.cellCount = piece.shapes.length;
    this.#cellCorners = piece.corners;
    this.#vertexIds = piece.vertexIds;
    const levels = levelsOf(piece);
    const strata: Range[] = [{ start: this.cellCount, end: this.cellCount + piece.vertexIds.length }];
    strata[dimension] = { start: 0, end: this.cellCount };
    let end = strata[0].end;
    for (let depth = dimension - 1; depth > 0; depth--)
      strata[depth] = { start: end, end: (end += levels[dimension - depth].shapes.length) };
    this.strata = Object.freeze(strata.map((range) => Object.freeze(range)));
    this.pointCount = end;

    const length = levels.reduce((sum, { cones }) => sum + cones.targets.length, 0);
    if (length >= 2 ** 31) unsupported(`One rank cannot hold ${this.cellCount} cells. Use more ranks.`);
    this.shapes = new Uint8Array(end);
    this.coneOffsets = allocate(Int32Array, end + 1);
    this.cones = allocate(Int32Array, length);
    this.orientations = allocate(Int8Array, length);
    levels.forEach((level, height) => {
      this.#append(level, strata[dimension - height].start, strata[dimension - height - 1].start);
      if (height === 0) this.coneOffsets.fill(level.cones.targets.length, strata[0].start, strata[0].end + 1);
      if (dimension > 1)
        discard(level.cones.offsets, level.cones.targets, level.orientations ?? level.shapes);
    });
  }

  get cellElements(): Elements {
    return {
      table: SHAPE_TABLE,
      shapes: this.shapes.subarray(0, this.cellCount),
      corners: this.#cellCorners,
    };
  }

  /** The cells at each vertex, with the vertices counted from 0. */
  get vertexCells(): Relation {
    return (this.#vertexCells ??= meshKernels.transpose(this.#cellCorners));
  }

  stratum(depth: number): Range {
    if (Number.isInteger(depth) && this.strata[depth]) return this.strata[depth];
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `The depths and heights of this mesh run from 0 to ${this.dimension}, so there is no depth ${showValue(depth)}.`,
    );
  }

  assertPoint(point: number): void {
    if (point >>> 0 === point && point < this.pointCount) return;
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `There is no point ${showValue(point)} among the ${this.pointCount} that this rank has.`,
    );
  }

  shapeOf(point: number): Shape {
    return SHAPES[this.shapes[point]];
  }

  /** The cones of the points of one depth. Both ends count from the start of their stratum. */
  conesAt(depth: number): Relation {
    const [{ start, end }, below] = [this.strata[depth], this.strata[depth - 1]];
    const first = this.coneOffsets[start];
    const offsets = joined(Int32Array, [this.coneOffsets.subarray(start, end + 1)]);
    const targets = joined(Int32Array, [this.cones.subarray(first, this.coneOffsets[end])]);
    for (let k = 0; k < offsets.length; k++) offsets[k] -= first;
    for (let k = 0; k < targets.length; k++) targets[k] -= below.start;
    return { offsets, targets, targetCount: sizeOf(below) };
  }

  /** The supports of the points of one depth, counted from the start of their stratum. Each lists points. */
  supportsAt(depth: number): Relation {
    if (this.#supports[depth]) return this.#supports[depth];
    const cones = this.conesAt(depth + 1);
    const { offsets, targets } = meshKernels.transpose(cones);
    discard(cones.offsets, cones.targets);
    const { start, end } = this.strata[depth + 1];
    for (let k = 0; k < targets.length; k++) targets[k] += start;
    return (this.#supports[depth] = { offsets, targets, targetCount: end });
  }

  /** Writes the vertices of a point in order, and returns their number. */
  cornersOf(point: number, into: Int32Array): number {
    const { cones, coneOffsets, cellCount } = this;
    const { dimension, cornerCount } = this.shapeOf(point);
    if (point < cellCount) {
      const { offsets, targets } = this.#cellCorners;
      for (let k = 0; k < cornerCount; k++) into[k] = cellCount + targets[offsets[point] + k];
    } else if (dimension === 0) into[0] = point;
    else {
      // Corner k of a face is where its edge k begins.
      for (let k = 0, slot = coneOffsets[point]; k < cornerCount; k++, slot++)
        into[k] = dimension === 1 ? cones[slot] : cones[coneOffsets[cones[slot]] - this.orientations[slot]];
    }
    return cornerCount;
  }

  /** Writes the points that the `parts` of a point's shape name, and how it sees each. Returns their number. */
  closureOf(point: number, points: Int32Array, orientations: Int8Array): number {
    const { cones, coneOffsets } = this;
    const { dimension, edgeHomes, parts, facets } = this.shapeOf(point);
    const first = coneOffsets[point];
    let count = this.cornersOf(point, points);
    for (let k = 0; k < count; k++) orientations[k] = 0;
    if (dimension === 0) return count;
    for (let k = 0; k < edgeHomes.length; k++, count++) {
      const face = edgeHomes[k][0];
      const seen = this.orientations[first + face];
      // Of the two ends of an edge, the face itself comes first to the one that a reflected view has last.
      const place = orientedCorner(edgeHomes[k][1] + (seen < 0 ? 1 : 0), seen, facets[face].length);
      const edge = (points[count] = cones[coneOffsets[cones[first + face]] + place]);
      orientations[count] = cones[coneOffsets[edge]] === points[parts[count][0]] ? 0 : -1;
    }
    for (let k = 0; dimension > 1 && k < facets.length; k++, count++) {
      points[count] = cones[first + k];
      orientations[count] = this.orientations[first + k];
    }
    points[count] = point;
    orientations[count] = 0;
    return count + 1;
  }

  /** The vertex, edge or face below the cells that has these vertices, in order round it; or -1. */
  findPoint(vertices: ArrayLike<number>): number {
    const { length } = vertices;
    if (length === 1) return vertices[0];
    const depth = length === 2 ? 1 : 2;
    if (depth >= this.dimension) return -1;
    const idAt = (k: number): number => this.#vertexIds[vertices[k % length] - this.cellCount];
    let first = 0;
    for (let k = 1; k < length; k++) if (idAt(k) < idAt(first)) first = k;
    const step = idAt(first + 1) <= idAt(first + length - 1) ? 1 : length - 1;

    // A stratum is in the order of its lists of corners.
    const corners = new Int32Array(4);
    for (let { start: low, end: high } = this.strata[depth]; low < high;) {
      const middle = (low + high) >>> 1;
      const count = this.cornersOf(middle, corners);
      let excess = 0;
      for (let k = 0; excess === 0 && k < Math.min(count, length); k++)
        excess = corners[k] - vertices[(first + k * step) % length];
      excess ||= count - length;
      if (excess === 0) return middle;
      if (excess < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** Given flags on points, sets those of their closures too. */
  flagClosures(flags: Uint8Array): Uint8Array {
    const { cones, coneOffsets } = this;
    for (let depth = this.dimension; depth > 0; depth--) {
      for (let point = this.strata[depth].start, { end } = this.strata[depth]; point < end; point++) {
        if (flags[point] === 0) continue;
        for (let slot = coneOffsets[point]; slot < coneOffsets[point + 1]; slot++) flags[cones[slot]] = 1;
      }
    }
    return flags;
  }

  /** Frees its memory at once. It cannot be used after this. */
  discard(): void {
    const relations = [...this.#supports, this.#vertexCells].flatMap((made) =>
      made ? [made.offsets, made.targets] : [],
    );
    discard(this.shapes, this.coneOffsets, this.cones, this.orientations, ...relations);
  }

  #append(
    { shapes, cones: { offsets, targets }, orientations }: Level,
    start: number,
    startBelow: number,
  ): void {
    const { cones, coneOffsets } = this;
    const first = coneOffsets[start];
    this.shapes.set(shapes, start);
    if (orientations) this.orientations.set(orientations, first);
    for (let k = 1; k < offsets.length; k++) coneOffsets[start + k] = first + offsets[k];
    for (let k = 0; k < targets.length; k++) cones[first + k] = startBelow + targets[k];
  }
}
