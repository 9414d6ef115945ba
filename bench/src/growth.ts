// How the time of an iteration and the memory, each per unknown, grow with ten times the unknowns. Prints a Markdown table.
import { initialize } from 'resolvent';
import { measure, ourProgram, type Results } from './support/programs.js';
import { tableOf } from './support/table.js';

const MOST_GROWTH = 1.3;
const SOLVERS = [
  { pc: 'jacobi', iterations: 20 },
  { pc: 'icc', iterations: 10 },
  { pc: 'mg', iterations: 4 },
  { pc: 'gamg', iterations: 4 },
];

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { only, unknowns } = context.readOptions({
  only: { type: 'string', default: '', help: 'Run the preconditioners that match this regular expression' },
  unknowns: {
    type: 'integer',
    default: 2_000_000,
    min: 30_000,
    help: 'About how many the smaller problem has',
  },
});

/** The grid nearest a cube of this size whose sides can be halved until they have about ten points. */
function gridOptions(size: number): { levels: number; options: string[] } {
  const side = Math.cbrt(size);
  const halvings = Math.floor(Math.log2(side / 7));
  const fitted = (points: number): number => Math.round((points - 1) / 2 ** halvings) * 2 ** halvings + 1;
  const across = fitted(side);
  return {
    levels: halvings + 1,
    options: ['-da_sizes', [across, across, fitted(size / across ** 2)].join()],
  };
}

function costs({ pc, iterations }: (typeof SOLVERS)[number], size: number): Results {
  const { levels, options } = gridOptions(size);
  const solver = `-pc_type ${pc} ${pc === 'mg' ? `-pc_mg_levels ${levels} ` : ''}-iterations ${iterations} -repeats 3`;
  return measure([
    ...ourProgram('costs'),
    ...options,
    ...solver.split(' '),
    '-threads',
    String(context.execution.threads),
  ]);
}

const row = tableOf(
  context,
  ['CG with'],
  [
    'Unknowns (millions)',
    'Iteration (ns per unknown)',
    'Memory (bytes per unknown)',
    'Set-up (ns per unknown)',
  ],
);
for (const solver of SOLVERS.filter(({ pc }) => new RegExp(only).test(pc))) {
  const runs = [unknowns, 10 * unknowns].map((size) => costs(solver, size));
  const cell = (name: string, unit: number, most = MOST_GROWTH): string => {
    const [small, large] = runs.map((run) => (unit * run[name]) / run.unknowns);
    if (large > most * small) process.exitCode = 1;
    const shown = [small, large].map((value) => value.toFixed(value < 100 ? 1 : 0));
    return `${shown.join(' to ')}: ${(large / small).toFixed(2)}x${large > most * small ? ', TOO MUCH' : ''}`;
  };
  const sizes = runs.map((run) => (run.unknowns / 1e6).toFixed(2)).join(' to ');
  row(
    solver.pc,
    sizes,
    cell('step_seconds', 1e9),
    cell('addedMegabytes', 2 ** 20),
    cell('setUp_seconds', 1e9, Infinity),
  );
}
