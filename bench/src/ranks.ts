// Counts communication and memory for each rank, at fixed work for each, and prints Markdown tables. Nothing is timed,
// so the ranks may outnumber the cores.
import { initialize } from 'resolvent';
import { measure, onRanks, ourProgram, type Results } from './support/programs.js';
import { tableOf } from './support/table.js';

Object.assign(process.env, {
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  OMPI_MCA_mpi_yield_when_idle: '1',
});

const SOLVERS = { bjacobi: '-sub_pc_type icc', mg: '-pc_mg_levels 4', gamg: '' };

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { only, ranks, cubes } = context.readOptions({
  only: { type: 'string', default: '', help: 'Run the preconditioners that match this regular expression' },
  ranks: { type: 'integers', default: [2, 4, 8, 16], min: 1, help: 'The numbers of ranks' },
  cubes: { type: 'boolean', default: false, help: 'Stack the ranks along all three axes, and not in a row' },
});

/** The ranks along each axis. In a row each has two neighbours, so whatever else grows stands out. */
function arrangement(count: number): number[] {
  const along = [1, 1, 1];
  for (let axis = 2; cubes && count % 2 === 0; count /= 2, axis = (axis + 2) % 3) along[axis] *= 2;
  along[2] *= count;
  return along;
}

function costs(pc: keyof typeof SOLVERS, count: number): Results {
  const along = arrangement(count);
  const grid = along.map(
    (each, axis) => `-da_processors_${'xyz'[axis]} ${each} -da_grid_${'xyz'[axis]} ${16 * each + 1}`,
  );
  const options = [...grid, `-pc_type ${pc} ${SOLVERS[pc]} -converge`].join(' ').split(' ').filter(Boolean);
  return measure(onRanks(count, [...ourProgram('costs'), ...options]));
}

const TRAFFIC = ['Messages', 'kB', 'Reductions'];
const traffic = (run: Results, phase: string): (number | string)[] => [
  run[`${phase}_messages`],
  ((run[`${phase}_bytes`] + run[`${phase}_gatheredBytes`]) / 1000).toFixed(1),
  run[`${phase}_reductions`],
];

const row = tableOf(
  context,
  ['CG with'],
  [
    'Ranks',
    ...TRAFFIC.map((name, k) => (k === 0 ? `Set-up: ${name.toLowerCase()}` : name)),
    'All-gathers',
    ...TRAFFIC.map((name, k) => (k === 0 ? `Iteration: ${name.toLowerCase()}` : name)),
    'Iterations',
    'Peak MB',
  ],
);
for (const pc of Object.keys(SOLVERS) as (keyof typeof SOLVERS)[]) {
  for (const count of new RegExp(only).test(pc) ? ranks : []) {
    const run = costs(pc, count);
    row(
      pc,
      count,
      ...traffic(run, 'setUp'),
      run.setUp_gathers,
      ...traffic(run, 'step'),
      run.iterations,
      run.megabytes.toFixed(0),
    );
  }
}
