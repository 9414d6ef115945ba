// The whole solves that the headline figures come from.
import { ourProgram, peerProgram, problem, words, type Command } from './programs.js';

export interface Workload {
  readonly name: string;
  /** The commands of one rank. They make the files and programs that they need. */
  ours(ranks: number, threads: number): Command;
  peers(ranks: number): Readonly<Record<string, Command>>;
}

type Variants = Readonly<Record<string, string>>;

const mapValues = <From, To>(
  record: Readonly<Record<string, From>>,
  map: (value: From) => To,
): Record<string, To> => Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));

/** Each of the peers' `variants` has options of its own, which override the shared ones. */
function linear(
  name: string,
  matrix: string,
  options: (ranks: number, threads: number) => string,
  variants: Variants,
): Workload {
  const args = (ranks: number, threads: number): string[] => [
    '-f',
    problem(matrix),
    ...words(options(ranks, threads)),
  ];
  return {
    name,
    ours: (ranks, threads) => [...ourProgram('linear'), ...args(ranks, threads)],
    peers: (ranks) => mapValues(variants, (own) => [peerProgram('linear'), ...args(ranks, 1), ...words(own)]),
  };
}

/** The same preconditioner on as many threads as ranks: a factorisation of each diagonal block. */
const factored = (method: string, type: string) => (ranks: number, threads: number) =>
  `-ksp_type ${method} -ksp_rtol 1e-8 ` +
  (ranks > 1 ? `-pc_type bjacobi -sub_pc_type ${type}` : `-pc_type ${type}`) +
  (threads > 1 ? ` -pc_factor_blocks ${threads}` : '');

export const MULTIGRID_KRYLOV = '-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol 1e-8';

export const BOOMER_AMG = [
  '-pc_type hypre',
  ...['coarsen_type HMIS', 'interp_type ext+i', 'P_max 4', 'agg_nl 1'].map(
    (option) => `-pc_hypre_boomeramg_${option}`,
  ),
].join(' ');

const AIJ = { aij: '' };
const AMG = { gamg: '', ML: '-pc_type ml', BoomerAMG: BOOMER_AMG };

const STOKES = [
  '-ksp_type gmres -ksp_pc_side right -ksp_rtol 1e-8 -pc_type fieldsplit -pc_fieldsplit_block_size 3',
  '-pc_fieldsplit_0_fields 0,1 -pc_fieldsplit_1_fields 2 -pc_fieldsplit_type schur',
  '-pc_fieldsplit_schur_fact_type upper -pc_fieldsplit_schur_precondition selfp',
  '-fieldsplit_0_ksp_type preonly -fieldsplit_0_pc_type gamg -fieldsplit_1_ksp_type preonly -fieldsplit_1_pc_type jacobi',
].join(' ');

const onEachMatrix = (make: (matrix: string) => Workload): Workload[] => ['stencil', 'mesh'].map(make);

const geometric = words(`${MULTIGRID_KRYLOV} -da_refine 5 -pc_type mg`);

/** Where Debian's libpetsc3.18-dev-examples puts them. */
const TUTORIALS = '/usr/share/petsc/3.18/share/petsc/examples/src/snes/tutorials';

/** One of our examples, beside the tutorial that has the same equations in C. */
function newton(
  name: string,
  example: string,
  tutorial: string,
  options: string,
  peerOptions = '',
): Workload {
  const args = words(`-da_grid_x 5 -da_grid_y 5 -pc_type mg ${options}`);
  const flags = ['-O2', `${TUTORIALS}/${tutorial}.c`, '-Wl,--wrap=SNESSolve'];
  return {
    name,
    ours: () => [...ourProgram('nonlinear'), example, ...args],
    peers: () => ({
      [tutorial]: [peerProgram('nonlinear', flags, tutorial), ...args, ...words(peerOptions)],
    }),
  };
}

/** The example sets tolerances near rounding, so both sides are given PETSc's defaults. */
const grayScott = words(
  '-n 512 -ts_type arkimex -ts_dt 0.5 -ts_max_time 6 -ts_exact_final_time matchstep -snes_rtol 1e-8 -snes_stol 1e-8 -ksp_rtol 1e-5',
);

export const workloads: readonly Workload[] = [
  ...onEachMatrix((matrix) =>
    linear(`CG + Jacobi, ${matrix}`, matrix, () => '-ksp_type cg -pc_type jacobi -ksp_rtol 1e-8', {
      ...AIJ,
      sell: '-sell',
    }),
  ),
  ...onEachMatrix((matrix) => linear(`CG + ICC, ${matrix}`, matrix, factored('cg', 'icc'), AIJ)),
  ...onEachMatrix((matrix) =>
    linear(`GMRES + ILU, ${matrix}`, `${matrix}-flow`, factored('gmres', 'ilu'), AIJ),
  ),
  ...onEachMatrix((matrix) =>
    linear(`BiCGStab + ILU, ${matrix}`, `${matrix}-flow`, factored('bcgs', 'ilu'), AIJ),
  ),
  ...onEachMatrix((matrix) =>
    linear(`CG + gamg, ${matrix}`, matrix, () => `${MULTIGRID_KRYLOV} -pc_type gamg`, AMG),
  ),
  linear('CG + gamg, elasticity', 'elasticity', () => `${MULTIGRID_KRYLOV} -pc_type gamg -elastic`, AMG),
  {
    name: 'CG + mg, 129³ grid',
    ours: () => [...ourProgram('geometric'), ...geometric],
    peers: () => ({ mg: [peerProgram('geometric'), ...geometric] }),
  },
  ...onEachMatrix((matrix) =>
    linear(
      `Stokes, fieldsplit, ${matrix}`,
      `${matrix}-stokes`,
      () => STOKES,
      mapValues(AMG, (own) => own.replaceAll('-pc_', '-fieldsplit_0_pc_')),
    ),
  ),
  newton('Bratu, Newton + mg', 'bratu', 'ex5', '-da_refine 7', '-mms 0'),
  newton('Cavity, Newton + mg', 'cavity', 'ex19', '-da_refine 6 -lidvelocity 100 -grashof 1e3'),
  {
    name: 'Gray-Scott, arkimex',
    ours: () => [...ourProgram('stepping'), 'gray-scott', ...grayScott],
    peers: () => ({ aij: [peerProgram('stepping'), ...grayScott] }),
  },
];
