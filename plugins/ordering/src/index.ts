import { consecutive, definePlugin, type OrderingType } from '@resolvent/core';
import { orderingKernels } from '@resolvent/native';

function ordering(name: string, summary: string, order: OrderingType['order']): OrderingType {
  return { kind: 'mat_ordering', name, summary, order };
}

export default definePlugin({
  name: '@resolvent/ordering',
  types: [
    ordering('natural', 'The unknowns as they are numbered', ({ rowCount }) =>
      consecutive(Int32Array, rowCount),
    ),
    ordering('rcm', 'Reverse Cuthill-McKee: a narrow band', orderingKernels.reverseCuthillMcKee),
    ordering('nd', 'Multilevel nested dissection: the least fill on large meshes', (matrix, { execution }) =>
      orderingKernels.nestedDissection(matrix, execution),
    ),
    ordering('amd', 'Approximate minimum degree: little fill, found quickly', (matrix) =>
      orderingKernels.minimumDegree(matrix, 'approximate'),
    ),
    ordering('qmd', 'Minimum degree on the quotient graph, with exact degrees', (matrix) =>
      orderingKernels.minimumDegree(matrix, 'exact'),
    ),
    ordering(
      '1wd',
      'One-way dissection: strips, and then the cuts between them',
      orderingKernels.oneWayDissection,
    ),
    ordering('rowlength', 'The shortest rows first', orderingKernels.rowLength),
  ],
});
