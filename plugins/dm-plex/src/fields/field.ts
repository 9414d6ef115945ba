import { assertKeys, invalid, showValue, type CellShape } from '@resolvent/core';
import type { MeshFace } from '../face.js';
import { checkedCount, listOf } from '../support.js';
import { SHAPE_NAMES, SHAPES, type Shape } from '../topology/shapes.js';
import { Lagrange } from './lagrange.js';

/** The value of a component at a position. The array is reused. */
export type SpatialFunction = (x: Float64Array, component: number) => number;

/** Fixes a field's unknowns on the closure of some points. They are in local vectors, and not in global ones. */
export interface Constraint {
  /** The facets that only one cell has. */
  readonly boundary?: boolean;
  /** Or the points of a label: those with one of `values`, or with any. */
  readonly label?: string;
  readonly values?: readonly number[];
  /** By default, all. */
  readonly components?: readonly number[];
  /** What `globalToLocal` puts there; by default 0. Where constraints meet, the last has its way. */
  readonly equals?: number | ((x: Float64Array, component: number, time: number) => number);
}

const KINDS = ['vertex', 'edge', 'face', 'facet', 'cell'] as const;

/** The nodes on each point of a kind. A shape overrides `cell` and `facet`, which override the others. */
export type NodeCounts = Readonly<Partial<Record<(typeof KINDS)[number] | CellShape, number>>>;

/** A quantity with `components` unknowns at each of its nodes. */
export interface FieldSettings {
  readonly name?: string;
  readonly components?: number;
  /** Of Lagrange elements; by default 1. With 0, each cell has one node. */
  readonly degree?: number;
  /** In place of a degree, for any other element. A point's nodes keep their order, however the point is seen. */
  readonly nodes?: NodeCounts | ((point: number, mesh: MeshFace) => number);
  readonly constraints?: readonly Constraint[];
}

/** A field whose settings have been checked. */
export interface Field extends Required<Pick<FieldSettings, 'name' | 'components' | 'constraints'>> {
  /** Unless it has `nodes`. */
  readonly degree?: number;
  /** From degree 1. */
  readonly lagrange?: Lagrange;
  /** The nodes on a point, if its shape tells; or else the user's function. */
  readonly nodes:
    | ((shape: Shape, dimension: number) => number)
    | { readonly at: (point: number, mesh: MeshFace) => number };
}

/** Evenly spaced nodes are ill-conditioned beyond this. */
const HIGHEST_DEGREE = 8;

function checkedConstraint(constraint: Constraint, field: string, componentCount: number): Constraint {
  const what = `A constraint of field "${field}"`;
  assertKeys(constraint, ['boundary', 'label', 'values', 'components', 'equals'], what);
  const { boundary, label, values, components, equals = 0 } = constraint;
  if (label === undefined ? boundary !== true || values : boundary || typeof label !== 'string')
    invalid(
      `${what} needs either "boundary: true", or the name of a "label" and perhaps some of its "values".`,
    );
  if (typeof equals !== 'function' && !Number.isFinite(equals))
    invalid(`${what} must have a number or a function for "equals", not ${showValue(equals)}.`);
  return {
    ...constraint,
    values:
      values === undefined
        ? undefined
        : [...listOf(values, `The values of a constraint of field "${field}"`)],
    components:
      components === undefined
        ? undefined
        : listOf(components, `The components of a constraint of field "${field}"`).map((component) =>
            checkedCount(component, `A component of field "${field}"`, 0, componentCount - 1),
          ),
  };
}

function countsByShape(given: NodeCounts, field: string): Field['nodes'] {
  assertKeys(given, [...KINDS, ...SHAPE_NAMES], `"nodes" of field "${field}"`);
  const counts = { ...given };
  for (const [kind, count] of Object.entries(counts))
    checkedCount(count, `"nodes.${kind}" of field "${field}"`);
  return ({ name, dimension: depth }, dimension) =>
    counts[name] ??
    [counts.cell, counts.facet][dimension - depth] ??
    [counts.vertex, counts.edge, counts.face][depth] ??
    0;
}

function checkedField(given: FieldSettings, index: number): Field {
  assertKeys(given, ['name', 'components', 'degree', 'nodes', 'constraints'], `Field ${index}`);
  const { name = `${index}`, nodes } = given;
  if (typeof name !== 'string' || name === '')
    invalid(`The name of field ${index} must be text, not ${showValue(name)}.`);
  const components = checkedCount(given.components ?? 1, `The components of field "${name}"`, 1);
  const constraints = listOf(given.constraints ?? [], `The constraints of field "${name}"`).map(
    (constraint) => checkedConstraint(constraint, name, components),
  );
  const common = { name, components, constraints };
  if (nodes !== undefined) {
    if (given.degree !== undefined) invalid(`Field "${name}" has both a "degree" and "nodes".`);
    return { ...common, nodes: typeof nodes === 'function' ? { at: nodes } : countsByShape(nodes, name) };
  }
  const degree = checkedCount(given.degree ?? 1, `The degree of field "${name}"`, 0, HIGHEST_DEGREE);
  if (degree === 0) return { ...common, degree, nodes: countsByShape({ cell: 1 }, name) };
  const lagrange = new Lagrange(degree);
  return { ...common, degree, lagrange, nodes: ({ code }) => lagrange.inner[code].length };
}

export function checkedFields(given: readonly FieldSettings[] = [{}]): Field[] {
  const fields = listOf(given, '"fields"').map(checkedField);
  if (fields.length === 0) invalid('"fields" must list at least one field.');
  const repeated = fields.find(({ name }, k) => fields.findIndex((other) => other.name === name) < k);
  return repeated ? invalid(`Two fields have the name "${repeated.name}".`) : fields;
}

/** Whether it is certain that no point below the cells has a node. */
export const isOnCells = ({ nodes }: Field, dimension: number): boolean =>
  typeof nodes === 'function' &&
  SHAPES.every((shape) => shape.dimension >= dimension || nodes(shape, dimension) === 0);
