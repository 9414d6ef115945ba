import { declareOptions, defineDM, invalid, objectOption, showValue, type Settings } from '@resolvent/core';
import { triple } from '../grid/axis.js';
import { axesOf, dealt, extentOf, gridOptions, perAxis } from '../grid/settings.js';
import { Grid, type GridPlan } from './grid.js';
import { daMethod, refinedPlan } from './method.js';

const factor = (axis: string) =>
  ({
    type: 'integer',
    default: 2,
    min: 1,
    help: `The factor by which ${axis} is refined and coarsened`,
  }) as const;
const factors = (axis: string) =>
  ({
    type: 'integers',
    min: 1,
    help: `The factor for ${axis} at each refinement; the last is repeated`,
  }) as const;
const overlap = (axis: string) => ({ type: 'integer', min: 0, help: `The overlap along ${axis}` }) as const;

const options = declareOptions({
  ...gridOptions({ stem: 'da', ranks: 'da_processors', boundary: 'da_bd' }),
  dof: {
    type: 'integer',
    min: 1,
    max: 2 ** 16,
    help: 'The unknowns at each point; by default 1, or one for each name',
  },
  fields: objectOption<readonly string[]>('The names of those unknowns'),
  interpolationType: {
    type: 'choice',
    choices: ['q0', 'q1'],
    default: 'q1',
    help: 'Whether the points are the centres of cells (q0), or vertices with multilinear values between (q1)',
  },
  refine: { type: 'integer', default: 0, min: 0, max: 30, help: 'Refine the grid this many times' },
  refineX: factor('x'),
  refineY: factor('y'),
  refineZ: factor('z'),
  refineHierarchyX: factors('x'),
  refineHierarchyY: factors('y'),
  refineHierarchyZ: factors('z'),
  overlap: { type: 'integer', default: 0, min: 0, help: 'The points by which subdomains overlap' },
  overlapX: overlap('x'),
  overlapY: overlap('y'),
  overlapZ: overlap('z'),
  localSubdomains: { type: 'integer', default: 1, min: 1, help: 'The subdomains on each rank' },
});

function fieldNamesOf({ dof, fields }: Settings<typeof options>): readonly string[] {
  if (fields === undefined) return Array.from({ length: dof ?? 1 }, (_, field) => `${field}`);
  const areNames = Array.isArray(fields) && fields.every((name) => typeof name === 'string' && name !== '');
  const count = areNames && new Set(fields).size;
  if (count && count === fields.length && count === (dof ?? count)) return [...fields];
  return invalid(
    `"fields" must list a different name for each unknown of a point, not ${showValue(fields)}.`,
  );
}

function planOf(settings: Settings<typeof options>): GridPlan {
  const extent = extentOf(settings);
  const inGrid = (axis: number): boolean => axis < extent.dimension;
  const factorAt = (level: number, axis: number): number => {
    const list = perAxis(settings, 'refineHierarchy')[axis] ?? [];
    return list[Math.min(Math.max(level, 0), list.length - 1)] ?? perAxis(settings, 'refine')[axis];
  };
  return {
    ...extent,
    axes: axesOf(settings),
    fieldNames: fieldNamesOf(settings),
    stencil: settings.stencil,
    centering: settings.interpolationType === 'q0' ? 'cell' : 'vertex',
    factors: (level) => triple((axis) => (inGrid(axis) ? factorAt(level, axis) : 1)),
    level: 0,
    overlap: triple((axis) => (inGrid(axis) ? (perAxis(settings, 'overlap')[axis] ?? settings.overlap) : 0)),
    localSubdomains: settings.localSubdomains,
  };
}

export const da = defineDM({
  name: 'da',
  summary: 'A structured grid in 1, 2 or 3 dimensions, with the same unknowns at every point',
  pinned: true,
  optionStem: 'da',
  options,
  create(dm, settings) {
    let plan = planOf(settings);
    while (plan.level < settings.refine) plan = refinedPlan(plan);
    return daMethod(dm, new Grid(dm.comm, { ...plan, axes: dealt(plan.axes, settings, dm.comm.size) }));
  },
});
