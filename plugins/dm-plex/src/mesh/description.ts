import {
  assertKeys,
  assertNumbers,
  consecutive,
  invalid,
  ResolventError,
  showValue,
  type CellShape,
  type Comm,
  type Context,
} from '@resolvent/core';
import { checkedCount, joined, listOf, pointsWhere } from '../support.js';
import { allStrata, emptyLabels, labelsLike } from '../topology/labels.js';
import { cornersFor, gathered, Selector, type Piece } from '../topology/piece.js';
import { shapeNamed } from '../topology/shapes.js';
import { Mesh } from './mesh.js';

interface GivenElements {
  readonly shape: CellShape;
  readonly vertices: ArrayLike<number>;
}

/** `MeshData`, in arrays of any class. Vertices that no cell has are dropped. */
export interface MeshArrays {
  readonly dimension: number;
  /** By default, `dimension`. */
  readonly spaceDimension?: number;
  readonly coordinates: ArrayLike<number>;
  readonly cells: readonly GivenElements[];
  readonly strata?: readonly {
    readonly label: string;
    readonly value: number;
    readonly cells?: ArrayLike<number>;
    readonly elements?: readonly GivenElements[];
  }[];
  /** With this, each rank gives its own cells, and vertices with one number are joined. Without, rank 0 gives all. */
  readonly globalVertices?: ArrayLike<number>;
}

function assertBelow(indices: ArrayLike<number>, count: number, what: string, item: string): void {
  assertNumbers(indices, what);
  for (let k = 0; k < indices.length; k++) {
    if (Math.floor(indices[k]) === indices[k] && indices[k] >= 0 && indices[k] < count) continue;
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `${what}: entry ${k} is ${indices[k]}, but there are ${count} ${item}, numbered from 0.`,
    );
  }
}

/** Returns the number of elements. */
function checkBlock(block: GivenElements, vertexCount: number, what: string): number {
  assertKeys(block, ['shape', 'vertices'], `A block of ${what}`);
  const { name, cornerCount } = shapeNamed(block.shape);
  assertBelow(block.vertices, vertexCount, `The vertices of the ${name} ${what}`, 'vertices');
  if (block.vertices.length % cornerCount === 0) return block.vertices.length / cornerCount;
  return invalid(
    `A ${name} has ${cornerCount} corners, but a block of ${what} lists ${block.vertices.length} vertices.`,
  );
}

export function assertLabelName(name: unknown): void {
  if (typeof name !== 'string' || name === '')
    invalid(`The name of a label must be text, not ${showValue(name)}.`);
}

export function assertLabelValue(name: string, value: unknown): void {
  if (!Number.isSafeInteger(value))
    invalid(`A value of label "${name}" must be a whole number, not ${showValue(value)}.`);
}

/** With every vertex, and ids that count from 0 on this rank. */
function checkedPiece(given: MeshArrays): Piece {
  assertKeys(
    given,
    ['dimension', 'spaceDimension', 'coordinates', 'cells', 'strata', 'globalVertices'],
    'A mesh',
  );
  const dimension = checkedCount(given.dimension, 'The dimension of a mesh', 1, 3);
  const spaceDimension = checkedCount(
    given.spaceDimension ?? dimension,
    'The spaceDimension of this mesh',
    dimension,
    3,
  );
  assertNumbers(given.coordinates, 'The coordinates');
  const coordinates =
    given.coordinates instanceof Float64Array ? given.coordinates : new Float64Array(given.coordinates);
  const vertexCount = coordinates.length / spaceDimension;
  if (!Number.isInteger(vertexCount))
    invalid(`There are ${coordinates.length} coordinates, which is not ${spaceDimension} for each vertex.`);
  assertFinite(coordinates, spaceDimension);

  const shapeLists = listOf(given.cells, '"cells"').map((block) => {
    const count = checkBlock(block, vertexCount, 'cells');
    const shape = shapeNamed(block.shape);
    if (shape.dimension !== dimension)
      invalid(`A ${shape.name} cannot be a cell of a mesh of dimension ${dimension}.`);
    return new Uint8Array(count).fill(shape.code);
  });
  const shapes = joined(Uint8Array, shapeLists);
  const corners = cornersFor(
    shapes,
    vertexCount,
    joined(
      Int32Array,
      given.cells.map(({ vertices }) => vertices),
    ),
  );
  const lastCellAt = new Int32Array(vertexCount).fill(-1);
  for (let cell = 0; cell < shapes.length; cell++) {
    for (let k = corners.offsets[cell]; k < corners.offsets[cell + 1]; k++) {
      if (lastCellAt[corners.targets[k]] === cell)
        invalid(`Cell ${cell} has vertex ${corners.targets[k]} twice.`);
      lastCellAt[corners.targets[k]] = cell;
    }
  }
  for (const stratum of listOf(given.strata ?? [], '"strata"')) {
    assertKeys(stratum, ['label', 'value', 'cells', 'elements'], 'A stratum');
    const { label, value, cells = [], elements = [] } = stratum;
    assertLabelName(label);
    assertLabelValue(label, value);
    assertBelow(cells, shapes.length, `The cells of label "${label}"`, 'cells');
    for (const block of listOf(elements, '"elements"'))
      checkBlock(block, vertexCount, `elements of label "${label}"`);
  }
  if (given.globalVertices !== undefined) assertVertexNumbers(given.globalVertices, vertexCount);
  const [cellIds, vertexIds] = [shapes.length, vertexCount].map((count) => consecutive(Float64Array, count));
  return {
    dimension,
    spaceDimension,
    coordinates,
    shapes,
    corners,
    ownedCount: shapes.length,
    cellIds,
    vertexIds,
  };
}

export function assertFinite(coordinates: Float64Array, width: number): void {
  const stray = coordinates.findIndex((x) => !Number.isFinite(x));
  if (stray >= 0) invalid(`A coordinate of vertex ${Math.floor(stray / width)} is ${coordinates[stray]}.`);
}

function assertVertexNumbers(numbers: ArrayLike<number>, count: number): void {
  assertNumbers(numbers, 'globalVertices, with one entry for each vertex,', count);
  // Room is left for the vertices of refinements.
  const stray = new Float64Array(numbers)
    .sort()
    .find((id, k, ids) => !(Number.isInteger(id) && id >= 0 && id < 2 ** 52) || id === ids[k - 1]);
  if (stray !== undefined)
    invalid(`globalVertices must be different whole numbers from 0, but ${stray} is not.`);
}

/** Collective. Throws unless the ranks describe one mesh. Returns whether this rank's cells count. */
function agreeOnRoles(
  comm: Comm,
  { dimension, spaceDimension, ownedCount }: Piece,
  isPart: boolean,
): boolean {
  const own = Float64Array.of(dimension, spaceDimension, isPart ? 1 : 0, ownedCount);
  const first = comm.broadcast(own.slice());
  if (comm.any(own.some((number, k) => k < 3 && number !== first[k])))
    invalid('All ranks must give a mesh the same dimensions, and all or none must give "globalVertices".');
  if (comm.any(!isPart && ownedCount > 0 && ownedCount !== first[3]))
    invalid(
      'The ranks give different meshes. To give each its own cells, number their vertices in "globalVertices".',
    );
  return isPart || comm.rank === 0;
}

/** Collective. `vertexAt` has the point of each vertex that was given, or -1. */
function addLabels(mesh: Mesh, strata: NonNullable<MeshArrays['strata']>, vertexAt: Int32Array): void {
  const { comm, context, topology } = mesh;
  const keys = strata.map(({ label, value }) => [label, value] as const);
  const blank = emptyLabels(comm.broadcastValue(comm.gatherValues(keys).flat()));
  const numbers = new Map(allStrata(blank).map((stratum, k) => [stratum, k]));
  // Strata share their blocks, as a physical group's number and name do.
  const found = new Map<ArrayLike<number>, Int32Array>();
  let lost = 0;
  const pointsOf = ({ shape, vertices }: GivenElements): Int32Array => {
    const { cornerCount, dimension } = shapeNamed(shape);
    const corners = new Int32Array(cornerCount);
    const points = new Int32Array(vertices.length / cornerCount).map((_, element) => {
      for (let k = 0; k < cornerCount; k++) corners[k] = vertexAt[vertices[element * cornerCount + k]];
      return dimension === 3 || corners.includes(-1) ? -1 : topology.findPoint(corners);
    });
    const present = points.filter((point) => point >= 0);
    lost += points.length - present.length;
    found.set(vertices, present);
    return present;
  };
  const labels = labelsLike(blank, (mark) => {
    for (const { label, value, cells = [], elements = [] } of strata) {
      const stratum = numbers.get(blank.get(label)?.get(value) as Int32Array) as number;
      for (const points of [cells, ...elements.map((block) => found.get(block.vertices) ?? pointsOf(block))])
        for (let k = 0; k < points.length; k++) mark(points[k], stratum);
    }
  });
  mesh.setLabels(labels);
  lost = comm.sum(lost);
  if (lost > 0)
    context.warn(
      `The labels of the mesh leave out ${lost} of their elements: no cell has such a face, edge or vertex.`,
      comm,
    );
}

/** A cell that is listed twice would count twice in every integral, and hide the boundary. Segments may run side by side. */
function assertDistinctCells({ topology, piece }: Mesh): void {
  const { dimension, cellCount, cones, coneOffsets, pointCount } = topology;
  if (dimension === 1) return;
  const coneOf = (cell: number): Int32Array => cones.subarray(coneOffsets[cell], coneOffsets[cell + 1]);
  // Only cells with the same least and greatest facet are compared.
  const lastWithLeast = new Int32Array(pointCount).fill(-1);
  const [earlier, greatest] = [new Int32Array(cellCount), new Int32Array(cellCount)];
  for (let cell = 0; cell < cellCount; cell++) {
    let least = pointCount;
    for (let slot = coneOffsets[cell]; slot < coneOffsets[cell + 1]; slot++) {
      least = Math.min(least, cones[slot]);
      greatest[cell] = Math.max(greatest[cell], cones[slot]);
    }
    earlier[cell] = lastWithLeast[least];
    lastWithLeast[least] = cell;
    for (let other = earlier[cell]; other >= 0; other = earlier[other]) {
      if (greatest[other] === greatest[cell] && coneOf(cell).every((facet) => coneOf(other).includes(facet)))
        invalid(`Cell ${piece.cellIds[cell]} repeats cell ${piece.cellIds[other]}, counting from 0.`);
    }
  }
}

/** Collective. Each cell stays on the rank that gives it. */
export function meshFromArrays(context: Context, comm: Comm, given: MeshArrays): Mesh {
  const whole = comm.agree(() => checkedPiece(given));
  const { globalVertices, strata = [] } = given;
  const counts = agreeOnRoles(comm, whole, globalVertices !== undefined);
  const cells = pointsWhere({ start: 0, end: whole.ownedCount }, () => counts);
  const used = new Selector(whole).select(cells, cells.length);
  const kept = new Int32Array(used.vertexIds);
  const [firstCell] = comm.exclusiveSum(Float64Array.of(cells.length));
  const mesh = new Mesh(context, comm, {
    ...used,
    cellIds: used.cellIds.map((id) => firstCell + id),
    vertexIds: globalVertices ? gathered(new Float64Array(globalVertices), kept) : used.vertexIds,
  });
  comm.agree(() => assertDistinctCells(mesh));
  const vertexAt = new Int32Array(whole.vertexIds.length).fill(-1);
  kept.forEach((vertex, k) => (vertexAt[vertex] = cells.length + k));
  addLabels(mesh, counts ? strata : [], vertexAt);
  return mesh;
}
