import type { Case } from './case.js';
import { linearSides, programSides, solveRemark } from './linear-cases.js';
import type { Results } from './programs.js';

const KRYLOV = '-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-8';

/** Each overrides the `-pc_type gamg` that comes before it. */
const PEERS = {
  gamg: '',
  ML: '-pc_type ml',
  BoomerAMG: [
    '-pc_type hypre',
    ...['coarsen_type HMIS', 'interp_type ext+i', 'P_max 4', 'agg_nl 1'].map(
      (option) => `-pc_hypre_boomeramg_${option}`,
    ),
  ].join(' '),
};

const remark = (ours: Results, peer: Results): string =>
  `${solveRemark(ours, peer)}, ${ours.megabytes.toFixed(0)} / ${peer.megabytes.toFixed(0)} MB`;

const algebraic: readonly Case[] = [1, 2].flatMap((cores) =>
  ['stencil', 'mesh', 'elasticity'].map((matrix) => ({
    name: `CG + gamg, ${matrix}, ${cores}-core`,
    prepare: () =>
      linearSides({
        matrix,
        cores,
        options: () => `${KRYLOV} -pc_type gamg ${matrix === 'elasticity' ? '-elastic' : ''}`,
        formats: PEERS,
      }),
    remark,
  })),
);

const geometric: Case[] = [1, 2].map((cores) => ({
  name: `CG + mg, 129^3 grid, ${cores}-core`,
  prepare: () =>
    programSides('geometric', cores, () => `${KRYLOV} -da_refine 5 -pc_type mg`.split(' '), { mg: '' }),
  remark,
}));

/** Both sides call one library, so this shows the cost of reaching it. */
const external: Case = {
  name: 'CG + hypre, stencil, 1-core',
  prepare: () => linearSides({ matrix: 'stencil', cores: 1, options: () => `${KRYLOV} ${PEERS.BoomerAMG}` }),
  remark,
};

export const multigridCases: readonly Case[] = [...algebraic, ...geometric, external];
