import { assertNumbers, invalid, Layout, ResolventError, showValue, Vec, type Range } from '@resolvent/core';
import type { MeshFace } from '../face.js';
import { distinct, pointsWhere, targetsOf } from '../support.js';
import { emptyLabels, labelsLike } from '../topology/labels.js';
import { gathered } from '../topology/piece.js';
import { LARGEST_CLOSURE, shapeNamed } from '../topology/shapes.js';
import { assertFinite, assertLabelName, assertLabelValue } from './description.js';
import type { Mesh } from './mesh.js';

/** Counted from 0. */
const ownedVertices = ({ topology, sharing, piece }: Mesh): Int32Array =>
  pointsWhere({ start: 0, end: piece.vertexIds.length }, (vertex) =>
    sharing.isOwned(topology.cellCount + vertex),
  );

/** Collective. */
const coordinateLayout = (mesh: Mesh): Layout =>
  Layout.create(mesh.comm, { local: ownedVertices(mesh).length }).times(mesh.piece.spaceDimension);

/** Collective if global. */
export function createCoordinates(mesh: Mesh, space: 'global' | 'local'): Vec {
  const { context, piece } = mesh;
  const { coordinates, spaceDimension } = piece;
  const size =
    space === 'global'
      ? coordinateLayout(mesh)
      : Layout.create(context.self, coordinates.length, spaceDimension);
  const vec = context.createVec({ size, ignoreOptions: true });
  vec.array.set(
    space === 'global' ? gathered(coordinates, ownedVertices(mesh), spaceDimension) : coordinates,
  );
  return vec;
}

function setCoordinates(mesh: Mesh, given: Vec | ((x: Float64Array) => void)): void {
  const { comm, piece, sharing, topology } = mesh;
  const { spaceDimension: width } = piece;
  const layout = coordinateLayout(mesh);
  const moved = piece.coordinates.slice();
  comm.agree(() => {
    const array = typeof given === 'function' ? undefined : Vec.arrayOf(given, layout, 'The coordinates');
    ownedVertices(mesh).forEach((vertex, k) => {
      const x = moved.subarray(vertex * width, (vertex + 1) * width);
      if (array) x.set(array.subarray(k * width, (k + 1) * width));
      else (given as (x: Float64Array) => void)(x);
    });
    assertFinite(moved, width);
  });
  sharing.pull(moved, topology.strata[0], width);
  mesh.moveVertices(moved);
}

function assertPoints({ topology }: Mesh, points: ArrayLike<number>): void {
  assertNumbers(points, 'The points');
  for (let k = 0; k < points.length; k++) topology.assertPoint(points[k]);
}

function setLabel(mesh: Mesh, name: string, strata: Readonly<Record<number, ArrayLike<number>>>): void {
  const { comm } = mesh;
  const own = comm.agree(() => {
    assertLabelName(name);
    if (Object.getPrototypeOf(strata ?? 0) !== Object.prototype)
      invalid(
        `A label is an object that has the points of each value, such as { 1: [4, 7] }, not ${showValue(strata)}.`,
      );
    const entries = Object.entries(strata).map(([key, points]) => {
      assertLabelValue(name, `${Number(key)}` === key ? Number(key) : key);
      assertPoints(mesh, points);
      return [Number(key), points] as const;
    });
    return new Map(entries);
  });
  if (comm.any(comm.broadcastValue(name) !== name)) invalid('All ranks must give a label the same name.');
  const values = comm.allgather(Float64Array.from(own.keys())).flatMap((part) => [...part]);
  const [blank = new Map<number, Int32Array>()] = emptyLabels(values.map((value) => [name, value])).values();
  mesh.setLabels(
    labelsLike(new Map([[name, blank]]), (mark) =>
      [...blank.keys()].forEach((value, k) =>
        Array.from(own.get(value) ?? []).forEach((point) => mark(point, k)),
      ),
    ),
  );
}

function countPoints(mesh: Mesh, points: Range | ArrayLike<number>): number {
  const { comm, sharing } = mesh;
  const list = comm.agree(() => {
    const isRange = typeof points === 'object' && points !== null && 'start' in points;
    if (isRange && points.end !== points.start) assertPoints(mesh, [points.start, points.end - 1]);
    const listed = isRange ? pointsWhere(points, () => true) : points;
    if (!isRange) assertPoints(mesh, listed);
    return listed;
  });
  return comm.sum(
    sharing.unite([list])[0].reduce((count, point) => count + (sharing.isOwned(point) ? 1 : 0), 0),
  );
}

/** What users see of a mesh: the same operations, with their arguments checked. */
export function viewOf(mesh: Mesh): MeshFace {
  const { topology, sharing, comm } = mesh;
  const { dimension, strata, cellCount, cones, coneOffsets, orientations } = topology;
  const { spaceDimension, ownedCount, cellIds, vertexIds } = mesh.piece;
  const checked = (point: number): number => (topology.assertPoint(point), point);
  const depthOf = (point: number): number => topology.shapeOf(checked(point)).dimension;
  const support = (point: number): Int32Array => {
    const depth = depthOf(point);
    return depth === dimension
      ? new Int32Array(0)
      : targetsOf(topology.supportsAt(depth), point - strata[depth].start);
  };
  const star = (point: number): Int32Array => {
    const found: number[] = [];
    for (
      let level: number[] = [point];
      level.length > 0;
      level = [...distinct(level.flatMap((below) => [...support(below)]))]
    )
      found.push(...level);
    return new Int32Array(found);
  };
  const [points, seen] = [new Int32Array(LARGEST_CLOSURE), new Int8Array(LARGEST_CLOSURE)];
  const corners = (point: number): Int32Array => points.slice(0, topology.cornersOf(checked(point), points));

  return {
    dimension,
    spaceDimension,
    overlap: mesh.overlap,
    pointCount: topology.pointCount,
    cells: strata[dimension],
    ownedCells: Object.freeze({ start: 0, end: ownedCount }),
    facets: strata[dimension - 1],
    edges: strata[1],
    vertices: strata[0],
    graph: { coneOffsets, cones, orientations },
    get coordinates() {
      return mesh.piece.coordinates;
    },
    get labelNames() {
      return [...mesh.labels.keys()];
    },

    depthStratum: (depth) => topology.stratum(depth),
    heightStratum: (height) => (topology.stratum(height), strata[dimension - height]),
    depthOf,
    shapeOf: (point) => topology.shapeOf(checked(point)).name,
    referenceShape: shapeNamed,
    cone: (point) => cones.subarray(coneOffsets[checked(point)], coneOffsets[point + 1]),
    coneOrientations: (point) => orientations.subarray(coneOffsets[checked(point)], coneOffsets[point + 1]),
    support,
    closure(point) {
      const count = topology.closureOf(checked(point), points, seen);
      return { points: points.slice(0, count), orientations: seen.slice(0, count) };
    },
    star,
    corners,
    cornerCoordinates(point, into) {
      const count = topology.cornersOf(checked(point), points);
      const { coordinates } = mesh.piece;
      into ??= new Float64Array(count * spaceDimension);
      if (!(into.length >= count * spaceDimension))
        throw new ResolventError(
          'SIZE_MISMATCH',
          `The corners of point ${point} have ${count * spaceDimension} coordinates, and the array has room for ${into.length}.`,
        );
      for (let k = 0; k < count; k++)
        for (let d = 0; d < spaceDimension; d++)
          into[k * spaceDimension + d] = coordinates[(points[k] - cellCount) * spaceDimension + d];
      return into;
    },
    findPoint(vertices) {
      assertPoints(mesh, vertices);
      const wanted = distinct(vertices).join();
      return (
        (vertices.length > 0
          ? star(vertices[0]).find((point) => corners(point).sort().join() === wanted)
          : undefined) ?? -1
      );
    },
    isOwned: (point) => sharing.isOwned(checked(point)),
    idOf: (point) =>
      cellIds[checked(point)] ??
      vertexIds[point - cellCount] ??
      invalid(`Point ${point} has no id: it is neither a cell nor a vertex.`),
    countPoints: (listed) => countPoints(mesh, listed),
    boundaryFacets: () => mesh.boundaryFacets().slice(),
    completePoints: (listed) => (comm.agree(() => assertPoints(mesh, listed)), mesh.complete(listed)),

    getLabel: (name) => mesh.getLabel(name),
    setLabel: (name, given) => (setLabel(mesh, name, given), mesh.getLabel(name)),
    cellGeometry: () => mesh.cellGeometry,
    facetGeometry: () => mesh.facetGeometry,
    setCoordinates: (given) => setCoordinates(mesh, given),
  };
}
