import { formatGeneral, invalid, unsupported } from '@resolvent/core';
import type { Mesh } from '../mesh/mesh.js';
import type { Shape } from '../topology/shapes.js';
import type { Field } from './field.js';
import { ruleFor } from './gauss.js';

/** A field's basis at the quadrature points of one cell, face or edge. The next of its shape overwrites the arrays. */
export interface ElementValues {
  /** The number of basis functions. They are in the order of the closure. */
  readonly nodes: number;
  /** For each point. They add up to the measure of the element. */
  readonly weights: Float64Array;
  /** Coordinate d of point q is at `q * spaceDimension + d`. */
  readonly points: Float64Array;
  /** Function a at point q is at `q * nodes + a`. */
  readonly basis: Float64Array;
  /** Its derivative along axis d is at `(q * nodes + a) * spaceDimension + d`. On a surface, gradients lie in it. */
  readonly gradients: Float64Array;
}

/** What does not depend on where an element lies. Slopes are by point, then function, then the three axes of the cube. */
interface Tabulation {
  readonly values: ElementValues;
  readonly ruleWeights: Float64Array;
  readonly places: Float64Array;
  readonly cornerSlopes: Float64Array;
  readonly basisSlopes: Float64Array;
}

function tabulate(shape: Shape, { lagrange }: Field, degree: number, { piece }: Mesh): Tabulation {
  const rule = ruleFor(shape, degree);
  const constant = shape.dimension === piece.dimension ? [{ value: 1, slopes: [] }] : [];
  const bases = rule.map(({ place }) => lagrange?.basis(shape, place) ?? constant);
  const alongAxes = (q: number, byCorner: readonly number[]): number[] =>
    [0, 1, 2].map((axis) =>
      byCorner.reduce((sum, slope, corner) => sum + slope * (rule[q].slopes[axis]?.[corner] ?? 0), 0),
    );
  const [nodes, width] = [bases[0].length, piece.spaceDimension];
  return {
    values: {
      nodes,
      weights: new Float64Array(rule.length),
      points: new Float64Array(rule.length * width),
      basis: new Float64Array(bases.flat().map(({ value }) => value)),
      gradients: new Float64Array(rule.length * nodes * width),
    },
    ruleWeights: Float64Array.from(rule, ({ weight }) => weight),
    places: new Float64Array(rule.flatMap(({ place }) => place)),
    cornerSlopes: new Float64Array(
      rule.flatMap(({ place, slopes }) =>
        place.flatMap((_, corner) => [0, 1, 2].map((axis) => slopes[axis]?.[corner] ?? 0)),
      ),
    ),
    basisSlopes: new Float64Array(
      bases.flatMap((basis, q) => basis.flatMap(({ slopes }) => alongAxes(q, slopes))),
    ),
  };
}

/** Sets one row of a 3 x 3 array to the cross product of the other two rows of another. */
function cross(from: Float64Array, to: Float64Array, row: number): void {
  const a = 3 * ((row + 1) % 3);
  const b = 3 * ((row + 2) % 3);
  to[3 * row] = from[a + 1] * from[b + 2] - from[a + 2] * from[b + 1];
  to[3 * row + 1] = from[a + 2] * from[b] - from[a] * from[b + 2];
  to[3 * row + 2] = from[a] * from[b + 1] - from[a + 1] * from[b];
}

/**
 * From the tangents in the rows of `frame`, writes the gradients of the cube's coordinates. Returns the measure that
 * they span, which has a sign if they fill the space.
 */
function invert(frame: Float64Array, dimension: number, width: number, duals: Float64Array): number {
  if (dimension === 0) return 1;
  if (dimension === 1) for (let d = 0; d < 3; d++) duals[d] = frame[d];
  else {
    if (dimension === 2) cross(frame, frame, 2);
    for (let row = 0; row < 3; row++) cross(frame, duals, row);
  }
  const determinant = frame[0] * duals[0] + frame[1] * duals[1] + frame[2] * duals[2];
  for (let k = 0, scale = 1 / determinant; k < 3 * dimension; k++) duals[k] *= scale;
  if (dimension < width) return Math.sqrt(determinant);
  return dimension === 3 ? determinant : frame[dimension === 2 ? 8 : 0];
}

function refuse({ name }: Shape, x: Float64Array): never {
  invalid(
    `The ${name} at (${Array.from(x, (value) => formatGeneral(value)).join(', ')}) is flat, or folds over itself.`,
  );
}

/** A Gauss rule with the basis of a field, on any point of a mesh. Nothing here is collective. */
export class Quadrature {
  readonly #mesh: Mesh;
  readonly #field: Field;
  /** By shape. */
  readonly #tabulations: Tabulation[] = [];
  readonly #corners = new Int32Array(8);
  readonly #frame = new Float64Array(9);
  readonly #duals = new Float64Array(9);

  constructor(
    mesh: Mesh,
    field: Field,
    /** It is exact for polynomials of this degree, on simplices and parallelepipeds. */
    readonly degree: number,
  ) {
    if (field.degree === undefined) unsupported(`Field "${field.name}" has no "degree", and so no basis.`);
    this.#mesh = mesh;
    this.#field = field;
  }

  on(point: number): ElementValues {
    const { topology, piece } = this.#mesh;
    const { coordinates, spaceDimension: width } = piece;
    topology.assertPoint(point);
    const shape = topology.shapeOf(point);
    const { values, ruleWeights, places, cornerSlopes, basisSlopes } = (this.#tabulations[shape.code] ??=
      tabulate(shape, this.#field, this.degree, this.#mesh));
    const { nodes, weights, points, gradients } = values;
    const corners = this.#corners;
    const frame = this.#frame;
    const duals = this.#duals;
    const count = topology.cornersOf(point, corners);
    for (let k = 0; k < count; k++) corners[k] = (corners[k] - topology.cellCount) * width;

    for (let q = 0, sign = 0; q < weights.length; q++) {
      for (let d = 0; d < width; d++) {
        const origin = coordinates[corners[0] + d];
        let x = origin,
          du = 0,
          dv = 0,
          dw = 0;
        for (let k = 1, at = q * count + 1; k < count; k++, at++) {
          const offset = coordinates[corners[k] + d] - origin;
          x += places[at] * offset;
          du += cornerSlopes[3 * at] * offset;
          dv += cornerSlopes[3 * at + 1] * offset;
          dw += cornerSlopes[3 * at + 2] * offset;
        }
        points[q * width + d] = x;
        frame[d] = du;
        frame[3 + d] = dv;
        frame[6 + d] = dw;
      }
      const measure = invert(frame, shape.dimension, width, duals);
      sign ||= Math.sign(measure);
      weights[q] = ruleWeights[q] * sign * measure;
      if (!(weights[q] > 0)) refuse(shape, points.subarray(q * width, (q + 1) * width));
      for (let at = q * nodes; at < (q + 1) * nodes; at++) {
        for (let d = 0; d < width; d++) {
          let slope = 0;
          for (let axis = 0; axis < shape.dimension; axis++)
            slope += basisSlopes[3 * at + axis] * duals[3 * axis + d];
          gradients[at * width + d] = slope;
        }
      }
    }
    return values;
  }
}
