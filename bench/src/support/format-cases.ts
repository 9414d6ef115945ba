import type { Case } from './case.js';
import { linearSides, productRemark } from './linear-cases.js';
import { onRanks, ourProgram, peerProgram } from './programs.js';

const assembly: Case[] = [1, 2].flatMap((ranks) =>
  Object.entries({ 'First assembly': [], Refill: ['-refill'] }).map(([name, options]) => ({
    name: `${name}, 2M-row stencil, ${ranks}-core`,
    prepare: () => ({
      ours: {
        [ranks === 1 ? '1 core' : `${ranks} ranks`]: onRanks(ranks, [
          ...ourProgram('assembly'),
          ...options,
          '-threads',
          '1',
        ]),
      },
      peers: { 'PETSc aij, preallocated': onRanks(ranks, [peerProgram('assembly'), ...options]) },
    }),
  })),
);

const blockProducts: Case[] = [1, 2].map((cores) => ({
  name: `Product, baij with blocks of 3, ${cores}-core`,
  prepare: () =>
    linearSides({
      matrix: 'blocks',
      cores,
      options: '-product -mat_type baij -mat_block_size 3',
      formats: { baij: '-matload_block_size 3' },
    }),
  remark: productRemark(cores),
}));

export const formatCases: readonly Case[] = [...assembly, ...blockProducts];
