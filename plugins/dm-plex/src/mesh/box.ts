import {
  assertKeys,
  consecutive,
  declareOptions,
  evenShare,
  invalid,
  unsupported,
  type DM,
  type GivenSettings,
} from '@resolvent/core';
import { pointsWhere, sizeOf, upTo } from '../support.js';
import { emptyLabels, labelsLike } from '../topology/labels.js';
import { cornersFor, Selector, type Piece } from '../topology/piece.js';
import { shapeNamed } from '../topology/shapes.js';
import { Mesh } from './mesh.js';

/** The cells of one box, by its corners, whose bits are x, y and z. Tetrahedra are Kuhn's, round the long diagonal. */
const CELLS = {
  segment: '01',
  triangle: '013 032',
  quadrilateral: '0132',
  tetrahedron: '0137 0267 0457 0327 0647 0517',
  wedge: '013457 032476',
  hexahedron: '01324576',
};

/** By dimension and axis: the values of `Face Sets` on the lower and the upper side. They are PETSc's. */
const SIDES = [
  [],
  [[1, 2]],
  [
    [4, 2],
    [1, 3],
  ],
  [
    [6, 5],
    [3, 4],
    [1, 2],
  ],
];

export const boxOptions = declareOptions({
  dimension: {
    type: 'integer',
    min: 1,
    max: 3,
    flag: 'dm_plex_dim',
    help: 'Of a box; by default that of its shape or its faces, or 2',
  },
  faces: {
    type: 'integers',
    min: 1,
    flag: 'dm_plex_box_faces',
    help: 'The intervals along each axis of a box; by default 2 in 2D, and else 1',
  },
  lower: { type: 'reals', flag: 'dm_plex_box_lower', help: 'Its least corner; by default 0' },
  upper: { type: 'reals', flag: 'dm_plex_box_upper', help: 'Its greatest corner; by default 1' },
  simplex: {
    type: 'boolean',
    flag: 'dm_plex_simplex',
    help: 'Cut it into simplices, as by default, or else into boxes',
  },
  shape: {
    type: 'choice',
    choices: ['segment', 'triangle', 'quadrilateral', 'tetrahedron', 'wedge', 'hexahedron'],
    synonyms: { triangular_prism: 'wedge' },
    flag: 'dm_plex_cell',
    help: 'The shape of its cells',
  },
});

export type BoxSettings = GivenSettings<typeof boxOptions>;

interface Box {
  readonly shape: keyof typeof CELLS;
  readonly faces: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

function readBox({ context, prefix, ignoreOptions }: DM, given: BoxSettings): Box {
  assertKeys(given, Object.keys(boxOptions), '"box"');
  const settings = context.readSettings(boxOptions, { prefix, ignoreOptions, layers: [given] });
  const named = settings.shape && shapeNamed(settings.shape);
  const dimension = settings.dimension ?? named?.dimension ?? settings.faces?.length ?? 2;
  if (!SIDES[dimension]?.length) invalid(`A box has 1 to 3 dimensions, not ${dimension}.`);
  const isSimplex = settings.simplex ?? true;
  const shape =
    settings.shape ??
    (
      ['segment', isSimplex ? 'triangle' : 'quadrilateral', isSimplex ? 'tetrahedron' : 'hexahedron'] as const
    )[dimension - 1];
  if (shapeNamed(shape).dimension !== dimension)
    invalid(`A box of dimension ${dimension} cannot have the shape ${shape}.`);
  if (named && dimension > 1 && settings.simplex === (named.cornerCount !== dimension + 1))
    invalid(`A box cannot have both the shape ${shape} and simplex ${settings.simplex}.`);
  const defaults = { faces: dimension === 2 ? 2 : 1, lower: 0, upper: 1 };
  const [faces, lower, upper] = (['faces', 'lower', 'upper'] as const).map((key) => {
    const list = settings[key] ?? upTo(dimension).map(() => defaults[key]);
    if (list.length === dimension) return list;
    return invalid(
      `"${key}" (-${prefix}dm_plex_box_${key}) must have ${dimension} entries, one for each axis, not ${list.length}.`,
    );
  });
  if (!lower.every((from, d) => upper[d] > from && Number.isFinite(upper[d] - from)))
    invalid(
      `The upper corner of a box, (${upper.join(', ')}), must lie beyond the lower, (${lower.join(', ')}).`,
    );
  return { shape, faces, lower, upper };
}

/** How far apart the ids of neighbouring vertices are, along each axis. */
const stridesOf = (faces: readonly number[]): number[] =>
  faces.map((_, d) => faces.slice(0, d).reduce((stride, n) => stride * (n + 1), 1));

/** One rank's share of the boxes, which are numbered with x fastest. */
function slabOf({ shape, faces, lower, upper }: Box, { size, rank }: DM['comm']): Piece {
  const dimension = faces.length;
  const strides = stridesOf(faces);
  const cells = CELLS[shape].split(' ');
  const steps = [...cells.join('')].map((bits) =>
    strides.reduce((step, stride, d) => step + ((+bits >> d) & 1) * stride, 0),
  );
  const total = faces.reduce((product, n) => product * n);
  if (Math.ceil(total / size) * cells.length >= 2 ** 27)
    unsupported('A rank would have 2^27 cells or more. Use fewer, or more ranks.');
  const boxes = evenShare(total, size, rank);
  const originOf = (box: number): number =>
    faces.reduce((id, n, d) => ((id += (box % n) * strides[d]), (box = Math.floor(box / n)), id), 0);
  const first = originOf(boxes.start);
  const vertexCount = sizeOf(boxes) === 0 ? 0 : originOf(boxes.end - 1) + Math.max(...steps) + 1 - first;

  const shapes = new Uint8Array(sizeOf(boxes) * cells.length).fill(shapeNamed(shape).code);
  const corners = cornersFor(shapes, vertexCount);
  for (let box = boxes.start, next = 0; box < boxes.end; box++) {
    const origin = originOf(box) - first;
    for (const step of steps) corners.targets[next++] = origin + step;
  }
  const coordinates = new Float64Array(vertexCount * dimension).map((_, k) => {
    const d = k % dimension;
    const t = (Math.floor((first + Math.floor(k / dimension)) / strides[d]) % (faces[d] + 1)) / faces[d];
    return (1 - t) * lower[d] + t * upper[d];
  });
  const cellIds = new Float64Array(shapes.length).map((_, k) => boxes.start * cells.length + k);
  const vertexIds = consecutive(Float64Array, vertexCount, first);
  const ownedCount = shapes.length;
  const all = {
    dimension,
    spaceDimension: dimension,
    coordinates,
    shapes,
    corners,
    ownedCount,
    cellIds,
    vertexIds,
  };
  return new Selector(all).select(
    pointsWhere({ start: 0, end: ownedCount }, () => true),
    ownedCount,
  );
}

/** Collective. Each rank makes a slab. The options of a box are read only here, so they are reported if none is made. */
export function boxMesh(dm: DM, given: BoxSettings = {}): Mesh {
  const box = readBox(dm, given);
  const { faces } = box;
  const mesh = new Mesh(dm.context, dm.comm, slabOf(box, dm.comm));
  const { topology, piece } = mesh;
  const [sides, strides, corners] = [SIDES[faces.length], stridesOf(faces), new Int32Array(4)];
  mesh.labels = labelsLike(emptyLabels(sides.flat().map((value) => ['Face Sets', value])), (mark) => {
    for (const facet of mesh.boundaryFacets()) {
      const vertices = corners.subarray(0, topology.cornersOf(facet, corners));
      const liesAt = (d: number, index: number): boolean =>
        vertices.every(
          (vertex) =>
            Math.floor(piece.vertexIds[vertex - topology.cellCount] / strides[d]) % (faces[d] + 1) === index,
        );
      sides.forEach((values, d) =>
        values.forEach((value, end) => liesAt(d, end * faces[d]) && mark(facet, value - 1)),
      );
    }
  });
  return mesh;
}
