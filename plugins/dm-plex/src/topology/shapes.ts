import { invalid, showValue, type CellShape } from '@resolvent/core';
import { meshKernels } from '@resolvent/native';
import { upTo } from '../support.js';

type CornerLists = readonly (readonly number[])[];

/** The parts of a shape, as lists of its corners. Faces turn outward if the cell is positively oriented. */
export interface ReferenceShape {
  readonly name: CellShape;
  readonly dimension: number;
  readonly cornerCount: number;
  /** What its cone lists: its parts of one dimension less. */
  readonly facets: CornerLists;
  /** What its closure lists: its corners, edges and faces, and then itself. */
  readonly parts: CornerLists;
}

export interface Shape extends ReferenceShape {
  /** Its place in `SHAPES`. */
  readonly code: number;
  /** For each edge of a solid: a face that has it, and its number there. */
  readonly edgeHomes: readonly (readonly [face: number, edge: number])[];
}

/** Corner lists are written as words of digits. */
const listsOf = (words: string): number[][] =>
  (words.match(/\d+/g) ?? []).map((word) => [...word].map(Number));

// Corners are in Gmsh's order. Edges are in the order of VTK's quadratic cells.
const DEFINITIONS: readonly [
  CellShape,
  dimension: number,
  corners: number,
  edges?: string,
  faces?: string,
][] = [
  ['point', 0, 1],
  ['segment', 1, 2],
  ['triangle', 2, 3, '01 12 20'],
  ['quadrilateral', 2, 4, '01 12 23 30'],
  ['tetrahedron', 3, 4, '01 12 20 03 13 23', '021 013 123 203'],
  ['pyramid', 3, 5, '01 12 23 30 04 14 24 34', '0321 014 124 234 304'],
  ['wedge', 3, 6, '01 12 20 34 45 53 03 14 25', '021 345 0143 1254 2035'],
  ['hexahedron', 3, 8, '01 12 23 30 45 56 67 74 04 15 26 37', '0321 4567 0154 1265 2376 3047'],
];

export const SHAPES: readonly Shape[] = DEFINITIONS.map(
  ([name, dimension, cornerCount, edgeWords = '', faceWords = ''], code) => {
    const corners = upTo(cornerCount);
    const byDimension = [corners.map((corner) => [corner]), listsOf(edgeWords), listsOf(faceWords)];
    const [, edges, faces] = byDimension;
    const edgeHomes = (dimension === 3 ? edges : []).map(([from, to]) => {
      const edgeIn = (face: number[]): number =>
        face.findIndex((corner, k) => corner === from && face[(k + 1) % face.length] === to);
      const home = faces.findIndex((face) => edgeIn(face) >= 0);
      return [home, edgeIn(faces[home])] as const;
    });
    const parts = [...byDimension.slice(0, dimension).flat(), corners];
    return { name, code, dimension, cornerCount, facets: byDimension[dimension - 1] ?? [], parts, edgeHomes };
  },
);

export const SHAPE_TABLE = meshKernels.shapeTable(SHAPES);

/** The most points in a closure: those of a hexahedron. */
export const LARGEST_CLOSURE = 27;

export const SHAPE_NAMES = SHAPES.map(({ name }) => name);

export const shapeNamed = (name: CellShape): Shape =>
  SHAPES[SHAPE_NAMES.indexOf(name)] ??
  invalid(`There is no shape ${showValue(name)}. The shapes are: ${SHAPE_NAMES.join(', ')}.`);

/** Of a vertex, an edge or a face. */
export const flatShape = (cornerCount: number): Shape => SHAPES[cornerCount - 1];

/** The shape of each point of a closure. */
export const partShapes = (shape: Shape): Shape[] =>
  shape.parts.map(({ length }) => (length === shape.cornerCount ? shape : flatShape(length)));

/** Which of its own corners an edge or a face has where one who sees it in an orientation has corner k. */
export function orientedCorner(k: number, orientation: number, cornerCount: number): number {
  if (orientation >= 0) return (orientation + k) % cornerCount;
  return cornerCount === 2 ? 1 - k : (cornerCount - 1 - orientation - k) % cornerCount;
}
