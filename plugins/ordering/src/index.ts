import { consecutive, defineOrdering, definePlugin } from '@resolvent/core';
import { orderingKernels } from '@resolvent/native';

export default definePlugin({
  name: '@resolvent/ordering',
  types: [
    defineOrdering({
      name: 'natural',
      summary: 'The unknowns as they are numbered',
      order: ({ rowCount }) => consecutive(Int32Array, rowCount),
    }),
    defineOrdering({
      name: 'rcm',
      summary: 'Reverse Cuthill-McKee: a narrow band',
      order: orderingKernels.reverseCuthillMcKee,
    }),
    defineOrdering({
      name: 'nd',
      summary: 'Multilevel nested dissection: the least fill on large meshes',
      order: (matrix, { execution }) => orderingKernels.nestedDissection(matrix, execution),
    }),
    defineOrdering({
      name: 'amd',
      summary: 'Approximate minimum degree: little fill, found quickly',
      order: (matrix) => orderingKernels.minimumDegree(matrix, 'approximate'),
    }),
    defineOrdering({
      name: 'qmd',
      summary: 'Minimum degree on the quotient graph, with exact degrees',
      order: (matrix) => orderingKernels.minimumDegree(matrix, 'exact'),
    }),
    defineOrdering({
      name: '1wd',
      summary: 'One-way dissection: strips, and then the cuts between them',
      order: orderingKernels.oneWayDissection,
    }),
    defineOrdering({
      name: 'rowlength',
      summary: 'The shortest rows first',
      order: orderingKernels.rowLength,
    }),
  ],
});
