// Times small problems, solved repeatedly on one core, beside PETSc. Prints a Markdown table.
import { initialize } from 'resolvent';
import { formatGeneral } from 'resolvent/unstable';
import { disagreement } from './support/case.js';
import { measure, ourProgram, peerProgram, problem, type Results } from './support/programs.js';
import { median } from './support/statistics.js';
import { tableOf } from './support/table.js';

const MATRICES = ['square-10', 'cube-10', 'mesh-10', 'square-100'];
const WAYS = { kept: 'Solver kept', newValues: 'New values', newSolver: 'New solver' };
const SOLVERS = [
  { name: 'CG + Jacobi', suffix: '', method: 'cg', pc: 'jacobi' },
  { name: 'CG + ICC', suffix: '', method: 'cg', pc: 'icc' },
  { name: 'GMRES + ILU', suffix: '-flow', method: 'gmres', pc: 'ilu' },
  { name: 'BiCGStab + ILU', suffix: '-flow', method: 'bcgs', pc: 'ilu' },
  { name: 'LU', suffix: '-flow', method: 'preonly', pc: 'lu' },
  { name: 'CG + gamg', suffix: '', method: 'cg', pc: 'gamg' },
];

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { only, rounds } = context.readOptions({
  only: { type: 'string', default: '', help: 'Run the solvers whose names match this regular expression' },
  rounds: { type: 'integer', default: 3, min: 1, help: 'How often to run each side' },
});

/** Our program takes all the matrices at once, and numbers its results. */
const resultsFor = (all: Results, matrix: number): Results =>
  Object.fromEntries(
    [...Object.keys(WAYS), 'iterations', 'residual'].map((name) => [name, all[`${name}${matrix}`]]),
  );

context.print("PETSc's time over ours, and both in microseconds (ours / PETSc)\n");
const row = tableOf(context, ['Solver', 'Matrix'], [...Object.values(WAYS), 'Iterations']);
for (const { name, suffix, method, pc } of SOLVERS.filter(({ name }) => new RegExp(only, 'i').test(name))) {
  const files = MATRICES.map((matrix) => problem(matrix + suffix));
  const options = ['-ksp_type', method, '-pc_type', pc, '-ksp_rtol', '1e-8'];
  const runs = Array.from({ length: rounds }, () => {
    const all = measure([...ourProgram('small'), '-f', files.join(), '-threads', '1', ...options]);
    return files.map((file, k) => ({
      ours: resultsFor(all, k),
      peer: measure([peerProgram('small'), '-f', file, ...options]),
    }));
  });
  MATRICES.forEach((matrix, k) => {
    const cells = Object.keys(WAYS).map((way) => {
      const times = (['ours', 'peer'] as const).map(
        (side) => 1e6 * median(runs.map((run) => run[k][side][way])),
      );
      const shown = times.map((time) => (time < 100 ? formatGeneral(time, 2) : time.toFixed(0)));
      return `${(times[1] / times[0]).toFixed(2)} (${shown.join(' / ')})`;
    });
    const { ours, peer } = runs[0][k];
    const fault = disagreement({ label: name, peerLabel: 'PETSc', ours, peer });
    if (fault) process.exitCode = 1;
    row(
      name,
      matrix,
      ...cells,
      fault ? `THE SIDES DISAGREE: ${fault}` : `${ours.iterations} / ${peer.iterations}`,
    );
  });
}
