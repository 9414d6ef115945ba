import type { Case, Sides } from './case.js';
import {
  benchPath,
  measure,
  onCores,
  onRanks,
  ourProgram,
  peerProgram,
  problem,
  words,
  type Results,
} from './programs.js';
import { BOOMER_AMG, MULTIGRID_KRYLOV } from './workloads.js';

interface Linear {
  readonly matrix: string;
  readonly cores: number;
  /** Those of both sides. */
  readonly options: string;
  /** The options that select each format that PETSc may use. */
  readonly formats?: Readonly<Record<string, string>>;
}

export function linearSides({ matrix, cores, options, formats = { aij: '' } }: Linear): Sides {
  const args = ['-f', problem(matrix), ...words(options)];
  const peers = Object.entries(formats).map(([format, extra]) => [
    `PETSc ${format}`,
    onRanks(cores, [peerProgram('linear'), ...args, ...words(extra)]),
  ]);
  return {
    ours: onCores(cores, [...ourProgram('linear'), ...args]),
    peers: Object.fromEntries(peers),
  };
}

export function measureBandwidth(cores: number): number {
  return measure(onRanks(cores, [peerProgram('bandwidth', ['-O3', '-march=native', '-ffast-math'])]))
    .bandwidth;
}

export function productRemark(cores: number): Case['remark'] {
  const gigabytes = (rate: number): string => (rate / 1e9).toFixed(1);
  return ({ bytes, seconds }) =>
    `${gigabytes(bytes / seconds)} of ${gigabytes(measureBandwidth(cores))} GB/s`;
}

function solveRemark(ours: Results, peer: Results): string {
  const residuals = [ours, peer].map(({ residual }) => residual.toExponential(1));
  return `${ours.iterations} / ${peer.iterations} iterations, residual ${residuals.join(' / ')}`;
}

const products: Case[] = [1, 2].flatMap((cores) =>
  ['stencil', 'mesh'].map((matrix) => ({
    name: `Product, ${matrix}, ${cores}-core`,
    prepare: () => linearSides({ matrix, cores, options: '-product', formats: { aij: '', sell: '-sell' } }),
    remark: productRemark(cores),
  })),
);

const direct: Case[] = ['square-500', 'cube-40'].flatMap((matrix) =>
  Object.entries({ LU: 'lu', Cholesky: 'cholesky' }).map(([name, type]) => ({
    name: `${name}, ${matrix}, 1-core`,
    prepare: () => linearSides({ matrix, cores: 1, options: `-ksp_type preonly -pc_type ${type}` }),
    remark: solveRemark,
  })),
);

/** Both sides call the same library, so these measure what is done around it. */
const external: Case[] = [
  ['CHOLMOD', 'cholesky', 'cube-40'],
  ['UMFPACK', 'lu', 'square-500'],
  ['MUMPS', 'lu', 'square-500'],
].map(([library, type, matrix]) => ({
  name: `${library}, ${matrix}, 1-core`,
  prepare: () =>
    linearSides({
      matrix,
      cores: 1,
      options: `-ksp_type preonly -pc_type ${type} -pc_factor_mat_solver_type ${library.toLowerCase()}`,
    }),
  remark: solveRemark,
}));

const hypre: Case = {
  name: 'CG + hypre, stencil, 1-core',
  prepare: () => linearSides({ matrix: 'stencil', cores: 1, options: `${MULTIGRID_KRYLOV} ${BOOMER_AMG}` }),
  remark: solveRemark,
};

const mathjs: Case = {
  name: 'LU, square-100, against mathjs',
  prepare: () => ({
    ours: {
      '1 core': [
        ...ourProgram('linear'),
        '-f',
        problem('square-100'),
        ...words('-ksp_type preonly -pc_type lu -threads 1'),
      ],
    },
    peers: {
      'mathjs lusolve': [process.execPath, benchPath('peer/mathjs-lusolve.js'), problem('square-100')],
    },
  }),
  remark: solveRemark,
};

export const linearCases: readonly Case[] = [...products, ...direct, ...external, hypre, mathjs];
