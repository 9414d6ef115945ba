import {
  LocalToGlobalMap,
  ResolventError,
  type Coloring,
  type ColoringScope,
  type DM,
  type DMMethod,
  type GhostExchange,
} from '@resolvent/core';
import { AXIS_NAMES, triple, type Axis } from '../grid/axis.js';
import { colorBox } from '../grid/coloring.js';
import { chosenFields, describeAxes } from '../grid/settings.js';
import { faceOf } from './face.js';
import { StagGrid, type StagPlan } from './grid.js';
import { cellLattice, STRATA } from './lattice.js';
import { patternOf, transfer } from './matrices.js';

const GRID = Symbol('the grid of a stag');

function gridOf(dm: DM): StagGrid {
  return dm.as('stag').attachment(GRID) as StagGrid;
}

function scaled(plan: StagPlan, factor: number): StagPlan {
  const scale = (axis: Axis, d: number): Axis => {
    if (d >= plan.dimension) return axis;
    if (!Number.isInteger(axis.size * factor))
      throw new ResolventError(
        'SIZE_MISMATCH',
        `The ${axis.size} cells along ${AXIS_NAMES[d]} cannot be halved. Use fewer levels.`,
      );
    return axis.withCuts(
      axis.cuts.map((cut) => Math.floor(cut * factor)),
      axis.size * factor,
    );
  };
  return { ...plan, axes: triple((d) => scale(plan.axes[d], d)) };
}

function coloringOf(grid: StagGrid, type: ColoringScope): Coloring {
  const { axes, plan, ghostedBox, localIndices, layout } = grid;
  const { count, colors } = colorBox(axes, plan.stencil, ghostedBox);
  if (type === 'ghosted')
    return { count, colors: colors.map((color, place) => (localIndices[place] < 0 ? -1 : color)) };
  const owned = new Int32Array(layout.localSize);
  grid.eachOwned((slot, i, j, k, index) => (owned[index] = colors[ghostedBox.at(i, j, k) + slot]));
  return { count, colors: owned };
}

export function stagMethod(dm: DM, grid: StagGrid): DMMethod {
  const { context, comm } = dm;
  const { plan, layout, slots, ghostedBox } = grid;
  const { dimension, dof } = plan;
  dm.attach(GRID, grid);
  let madeExchange: GhostExchange | undefined;
  const exchange = (): GhostExchange => (madeExchange ??= grid.createExchange());
  const dmOf = (other: StagPlan): DM => dm.derive((made) => stagMethod(made, new StagGrid(comm, other)));
  const strata = [...dof.keys()].filter((stratum) => dof[stratum] > 0);
  const counts = strata.map((stratum) => `${dof[stratum]} on each ${STRATA[dimension - 1][stratum]}`);
  const place = (array: Float64Array, index: number, slot: number, ...cell: number[]): void => {
    for (let d = 0; d < dimension; d++) array[index * dimension + d] = grid.position(d, cell[d], slots[slot]);
  };

  const naturalIndices = (): Float64Array => {
    const uncut = triple((d) => plan.axes[d].withCuts([0, plan.axes[d].size]));
    const [whole, indices] = [
      new StagGrid(context.self, { ...plan, axes: uncut }),
      new Float64Array(layout.localSize),
    ];
    grid.eachOwned((slot, i, j, k, index) => (indices[index] = whole.indexOf(slot, i, j, k)));
    return indices;
  };

  return {
    layout,
    ghostedSize: ghostedBox.pointCount * slots.length,
    face: faceOf(grid),
    beginGlobalToLocal: (global, local, mode) => exchange().beginGlobalToLocal(global, local, mode),
    beginLocalToGlobal: (local, global, mode) => exchange().beginLocalToGlobal(local, global, mode),
    localToGlobalMap: () => new LocalToGlobalMap(grid.localIndices),
    naturalIndices: grid.isNaturallyOrdered ? undefined : naturalIndices,
    pattern: () => patternOf(grid),
    coloring: (type) => coloringOf(grid, type),

    refine: () => dmOf(scaled(plan, 2)),
    coarsen: () => dmOf(scaled(plan, 0.5)),
    interpolation: (fine) => transfer(context, 'interpolation', grid, gridOf(fine)),
    injection: (fine) => transfer(context, 'injection', grid, gridOf(fine)),

    coordinates() {
      const vec = context.createVec({ size: layout.times(dimension), ignoreOptions: true });
      const { array } = vec;
      grid.eachOwned((slot, i, j, k, index) => place(array, index, slot, i, j, k));
      return vec;
    },
    localCoordinates() {
      const vec = context.createVec({ size: dm.localLayout.times(dimension), ignoreOptions: true });
      const { array } = vec;
      ghostedBox.forEach((i, j, k) =>
        slots.forEach((_, slot) => place(array, ghostedBox.at(i, j, k) + slot, slot, i, j, k)),
      );
      return vec;
    },
    fields() {
      const lists = dof.map((): number[] => []);
      grid.eachOwned((slot, _i, _j, _k, index) => lists[slots[slot].stratum].push(layout.start + index));
      return strata.map((stratum) => ({
        name: STRATA[dimension - 1][stratum],
        indices: context.createIS({ comm, indices: lists[stratum] }),
      }));
    },
    fieldDM(fields) {
      const kept = chosenFields(strata, fields);
      return dmOf({ ...plan, dof: dof.map((count, stratum) => (kept.includes(stratum) ? count : 0)) });
    },
    lattice: (global) => cellLattice(context, grid, global),
    describe: () => [
      ...describeAxes(plan.axes.slice(0, dimension), 'cells'),
      `${plan.stencil} stencil of width ${plan.axes[0].width}, unknowns: ${counts.join(', ')}`,
    ],
  };
}
