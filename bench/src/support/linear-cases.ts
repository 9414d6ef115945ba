import type { Case, Sides } from './case.js';
import { benchPath, measure, onRanks, ourProgram, peerProgram, problem, type Results } from './programs.js';

const words = (text: string): string[] => text.split(' ').filter(Boolean);

interface Linear {
  readonly matrix: string;
  readonly cores: number;
  /** The options of both sides, given the number of ranks. */
  options(ranks: number): string;
  /** The options that select each format that PETSc may use. */
  readonly formats?: Readonly<Record<string, string>>;
}

const FASTEST_FORMATS = { aij: '', sell: '-sell' };

/** Programs of one name in bench/src and bench/peer, with the same arguments. */
export function programSides(
  program: string,
  cores: number,
  args: (ranks: number) => string[],
  formats: Readonly<Record<string, string>>,
): Sides {
  const ours = (ranks: number): readonly string[] =>
    onRanks(ranks, [...ourProgram(program), ...args(ranks), '-threads', String(cores / ranks)]);
  const peers = Object.entries(formats).map(([format, extra]) => [
    `PETSc ${format}`,
    onRanks(cores, [peerProgram(program), ...args(cores), ...words(extra)]),
  ]);
  return {
    ours:
      cores === 1
        ? { '1 core': ours(1) }
        : { [`${cores} threads`]: ours(1), [`${cores} ranks`]: ours(cores) },
    peers: Object.fromEntries(peers),
  };
}

export function linearSides({ matrix, cores, options, formats = { aij: '' } }: Linear): Sides {
  const args = (ranks: number): string[] => ['-f', problem(matrix), ...words(options(ranks))];
  return programSides('linear', cores, args, formats);
}

const bandwidths = new Map<number, number>();

function bandwidth(cores: number): number {
  const command = onRanks(cores, [peerProgram('bandwidth', ['-O3', '-march=native', '-ffast-math'])]);
  if (!bandwidths.has(cores)) bandwidths.set(cores, measure(command).bandwidth);
  return bandwidths.get(cores) as number;
}

export function productRemark(cores: number): Case['remark'] {
  const gigabytes = (rate: number): string => (rate / 1e9).toFixed(1);
  return ({ bytes, seconds }) => `${gigabytes(bytes / seconds)} of ${gigabytes(bandwidth(cores))} GB/s`;
}

export function solveRemark(ours: Results, peer: Results): string {
  return `${ours.iterations} / ${peer.iterations} iterations, residual ${ours.residual.toExponential(1)} / ${peer.residual.toExponential(1)}`;
}

/** On several ranks a factorisation becomes block Jacobi, which threads on one rank do not need. */
const factored = (type: string, ranks: number): string =>
  ranks > 1 ? `-pc_type bjacobi -sub_pc_type ${type}` : `-pc_type ${type}`;

const SOLVES = [
  {
    name: 'CG + Jacobi',
    suffix: '',
    options: () => '-ksp_type cg -pc_type jacobi',
    formats: FASTEST_FORMATS,
  },
  { name: 'CG + ICC', suffix: '', options: (ranks: number) => `-ksp_type cg ${factored('icc', ranks)}` },
  {
    name: 'GMRES + ILU',
    suffix: '-flow',
    options: (ranks: number) => `-ksp_type gmres ${factored('ilu', ranks)}`,
  },
  {
    name: 'BiCGStab + ILU',
    suffix: '-flow',
    options: (ranks: number) => `-ksp_type bcgs ${factored('ilu', ranks)}`,
  },
];

const iterative: Case[] = [1, 2].flatMap((cores) =>
  ['stencil', 'mesh'].flatMap((matrix) => [
    {
      name: `Product, ${matrix}, ${cores}-core`,
      prepare: () => linearSides({ matrix, cores, options: () => '-product', formats: FASTEST_FORMATS }),
      remark: productRemark(cores),
    },
    ...SOLVES.map(({ name, suffix, options, formats }) => ({
      name: `${name}, ${matrix}, ${cores}-core`,
      prepare: () =>
        linearSides({
          matrix: matrix + suffix,
          cores,
          options: (ranks) => `${options(ranks)} -ksp_rtol 1e-8`,
          formats,
        }),
      remark: solveRemark,
    })),
  ]),
);

const direct: Case[] = ['square-500', 'cube-40'].flatMap((matrix) =>
  Object.entries({ LU: 'lu', Cholesky: 'cholesky' }).map(([name, type]) => ({
    name: `${name}, ${matrix}, 1-core`,
    prepare: () => linearSides({ matrix, cores: 1, options: () => `-ksp_type preonly -pc_type ${type}` }),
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
      options: () => `-ksp_type preonly -pc_type ${type} -pc_factor_mat_solver_type ${library.toLowerCase()}`,
    }),
  remark: solveRemark,
}));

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

export const linearCases: readonly Case[] = [...iterative, ...direct, ...external, mathjs];
