import {
  expandBlocks,
  invalid,
  LocalToGlobalMap,
  ResolventError,
  type DM,
  type DMMethod,
  type GhostExchange,
  type Mat,
} from '@resolvent/core';
import { AXIS_NAMES, triple } from '../grid/axis.js';
import { colorBox } from '../grid/coloring.js';
import { coarsenedAxis, refinedAxis } from '../grid/levels.js';
import { chosenFields, describeAxes } from '../grid/settings.js';
import { Coordinates } from './coordinates.js';
import type { DAFace } from './face.js';
import { Grid, type GridPlan } from './grid.js';
import { INSIDE, insideOf, type Inside } from './inside.js';
import { latticeOf } from './lattice.js';
import { StencilPattern } from './pattern.js';
import { StencilMatrices } from './stencil.js';
import { subdomainsOf } from './subdomains.js';

export function refinedPlan(plan: GridPlan): GridPlan {
  const { axes, level, centering } = plan;
  const factors = plan.factors(level);
  return { ...plan, level: level + 1, axes: triple((d) => refinedAxis(axes[d], factors[d], centering)) };
}

function coarsenedPlan(plan: GridPlan): GridPlan {
  const { axes, level, centering } = plan;
  const factors = plan.factors(level - 1);
  const coarse = triple((d) => coarsenedAxis(axes[d], factors[d], centering, AXIS_NAMES[d]));
  return { ...plan, level: level - 1, axes: coarse };
}

function faceOf({ grid, coordinates }: Inside, matrices: () => StencilMatrices): DAFace {
  const { axes, dof, plan } = grid;
  const { dimension, fieldNames, stencil } = plan;
  return {
    dimension,
    sizes: triple((d) => axes[d].size),
    dof,
    fieldNames,
    stencil,
    stencilWidth: axes[0].width,
    boundaries: triple((d) => axes[d].boundary),
    interpolationType: plan.centering === 'cell' ? 'q0' : 'q1',
    ownership: triple((d) => axes[d].shares),
    owned: grid.ownedBox,
    ghosted: grid.ghostedBox,
    spacing: grid.spacing,
    position: (axis, index) => grid.position(axis, index),
    fieldIndex: (name) =>
      fieldNames.includes(name)
        ? fieldNames.indexOf(name)
        : invalid(`This grid has no field "${name}". It has: ${fieldNames.join(', ')}.`),
    globalIndex: (i, j = 0, k = 0) => Math.max(grid.pointNumber(i, j, k) * dof, -1),
    fillMat: (A, write) => matrices().fill(A, write),
    setCoordinates: (given) => coordinates.set(given),
  };
}

export function daMethod(dm: DM, grid: Grid): DMMethod {
  const { context, comm } = dm;
  const { plan, layout, dof, ownedBox, ghostedBox } = grid;
  const coordinates = new Coordinates(context, grid);
  dm.attach(INSIDE, { grid, coordinates });
  let madeExchange: GhostExchange | undefined;
  let madeMatrices: StencilMatrices | undefined;
  const exchange = (): GhostExchange => (madeExchange ??= grid.createExchange());
  const matrices = (): StencilMatrices => (madeMatrices ??= new StencilMatrices(new StencilPattern(grid)));
  const isWhole = grid.axes.every((axis) => axis.isWhole);

  const dmOf = (other: Grid): DM => dm.derive((made) => daMethod(made, other), other.comm);
  const relative = (planOf: (plan: GridPlan) => GridPlan): DM => {
    if (!isWhole)
      throw new ResolventError('UNSUPPORTED', 'No other grid can be made from that of a subdomain.');
    const made = dmOf(new Grid(comm, planOf(plan)));
    insideOf(made).coordinates.follow(coordinates);
    return made;
  };
  const transfer = (rule: 'interpolation' | 'injection', from: DM, to: DM): Mat =>
    context.createMat({ type: 'gridtransfer', from, to, rule, ignoreOptions: true });

  return {
    layout,
    ghostedSize: grid.hasGhosts ? ghostedBox.pointCount * dof : undefined,
    face: faceOf({ grid, coordinates }, matrices),
    beginGlobalToLocal: (global, local, mode) => exchange().beginGlobalToLocal(global, local, mode),
    beginLocalToGlobal: (local, global, mode) => exchange().beginLocalToGlobal(local, global, mode),
    localToGlobalMap: () => new LocalToGlobalMap(grid.pointNumbers(ghostedBox), dof),
    naturalIndices: grid.isNaturallyOrdered ? undefined : () => expandBlocks(grid.naturalPointNumbers(), dof),

    pattern: () => matrices().pattern.toCsr(),
    createMat: (settings) => matrices().create(context, settings),
    coloring: (type) => colorBox(grid.axes, plan.stencil, type === 'global' ? ownedBox : ghostedBox),

    refinements: isWhole ? Math.max(plan.level, 0) : 0,
    refine: () => relative(refinedPlan),
    coarsen: () => relative(coarsenedPlan),
    interpolation: (fine) => transfer('interpolation', dm, fine),
    injection: (fine) => transfer('injection', fine, dm),

    coordinates: () => coordinates.global(),
    localCoordinates: () => coordinates.local(),
    fields: () =>
      plan.fieldNames.map((name, field) => ({
        name,
        indices: context.createIS({
          comm,
          type: 'stride',
          first: layout.start + field,
          step: dof,
          length: ownedBox.pointCount,
        }),
      })),
    fieldDM: (fields) => relative(() => ({ ...plan, fieldNames: chosenFields(plan.fieldNames, fields) })),
    subdomains() {
      const place = coordinates.forPieces();
      const subdomains = subdomainsOf(grid, dm, dmOf);
      for (const piece of subdomains) place(insideOf(piece.dm).coordinates);
      return subdomains;
    },
    lattice: (global) => latticeOf(grid, coordinates, global),
    describe: () => [
      ...describeAxes(grid.axes.slice(0, plan.dimension), 'points'),
      `${plan.stencil} stencil of width ${grid.axes[0].width}, fields: ${plan.fieldNames.join(', ')}`,
    ],
  };
}
