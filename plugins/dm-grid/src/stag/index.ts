import { defineDM, invalid, ResolventError } from '@resolvent/core';
import { axesOf, dealt, extentOf, gridOptions } from '../grid/settings.js';
import { StagGrid } from './grid.js';
import { stagMethod } from './method.js';

const dofOn = (stratum: number) =>
  ({
    type: 'integer',
    min: 0,
    flag: `stag_dof_${stratum}`,
    help: `The unknowns on each entity of dimension ${stratum}`,
  }) as const;

export const stag = defineDM({
  name: 'stag',
  summary: 'A staggered grid in 1, 2 or 3 dimensions, with unknowns on vertices, edges, faces and cells',
  pinned: true,
  optionStem: 'stag',
  options: {
    ...gridOptions({ stem: 'stag', ranks: 'stag_ranks', boundary: 'stag_boundary_type' }),
    dof: {
      type: 'integers',
      min: 0,
      max: 2 ** 16,
      help: 'The unknowns on each vertex, edge, face and cell, as far as the grid has them',
    },
    dof0: dofOn(0),
    dof1: dofOn(1),
    dof2: dofOn(2),
    dof3: dofOn(3),
  },
  create(dm, settings) {
    const extent = extentOf(settings);
    const overrides = [settings.dof0, settings.dof1, settings.dof2, settings.dof3];
    const strata = extent.dimension + 1;
    const dof = (settings.dof ?? Array<number>(strata).fill(0)).map(
      (count, stratum) => overrides[stratum] ?? count,
    );
    if (dof.length !== strata || !dof.some(Boolean) || overrides.slice(strata).some(Boolean))
      invalid(`"dof" must list ${strata} counts, from that of a vertex to that of a cell, and not all 0.`);
    const axes = dealt(axesOf(settings), settings, dm.comm.size);
    if (axes.some(({ boundary }) => boundary === 'mirror'))
      throw new ResolventError(
        'UNSUPPORTED',
        'A staggered grid cannot have the boundary mirror. Use ghosted.',
      );
    return stagMethod(dm, new StagGrid(dm.comm, { ...extent, axes, dof, stencil: settings.stencil }));
  },
});
