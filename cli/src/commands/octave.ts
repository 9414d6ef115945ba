import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { initialize, ResolventError, type Context } from 'resolvent';
import type { Engines } from 'resolvent/unstable';
import { withContext } from '../support/context.js';
import type { Command } from './command.js';

export const octaveDir: Command = {
  name: 'octave-dir',
  summary: 'Print the folder of resolventSolve.m, for Octave or MATLAB',
  usage: () => `Usage: resolvent octave-dir

  octave --path "$(resolvent octave-dir)"
  >> x = resolventSolve(A, b, '-ksp_type cg -pc_type gamg');`,

  run(argv) {
    // A shell reads the output, so no option from the environment may add to it.
    using context = initialize({ argv, env: {}, comm: 'self' });
    context.print(context.service<Engines>('engines').scriptFolder);
  },
};

/** The other half of resolventSolve.m, which writes system.mat and reads the two files that are written here. */
function solveColumns(context: Context, folder: string): void {
  const { comm } = context;
  const ksp = context.createKSP({ errorIfNotConverged: false });
  const file = join(folder, 'system.mat');
  using system = context.createViewer({ type: 'matlab', file, mode: 'read' });
  const [columnCount, isComplex] = comm
    .allgather(system.readVec({ name: 'shape' }).array)
    .flatMap((part) => [...part]);
  const scalar = isComplex ? 'complex' : 'real';
  const A = system.readMat({ name: 'A', scalar });
  ksp.setOperator(A);

  const solutions: Float64Array[] = [];
  let outcomes = '';
  for (let k = 1; k <= columnCount; k++) {
    using b = system.readVec({ name: `b${k}`, size: A.rowLayout, scalar });
    using x = A.createVec('columns');
    const { converged, reason, iterations, residualNorm = NaN, message } = ksp.solve(b, x);
    solutions.push(...comm.gather(x.array.slice()));
    outcomes += `${[converged, reason, iterations, residualNorm, message.replace(/\s+/g, ' ')].join('\t')}\n`;
  }
  comm.agree(() => {
    if (comm.rank !== 0) return;
    const bytes = solutions.map(({ buffer, byteOffset, byteLength }) =>
      Buffer.from(buffer, byteOffset, byteLength),
    );
    writeFileSync(join(folder, 'solutions'), Buffer.concat(bytes));
    writeFileSync(join(folder, 'outcomes'), outcomes);
  });
}

export const octaveSolve: Command = {
  name: 'octave-solve',
  summary: 'Solve for resolventSolve.m, which runs this',
  usage: () => `Usage: resolvent octave-solve FOLDER ['OPTION STRING']

resolventSolve.m leaves its system in FOLDER. For files of your own, use "resolvent solve".`,

  run([folder, options]) {
    if (folder === undefined) throw new ResolventError('INVALID_ARGUMENT', this.usage());
    withContext({ options }, (context) => solveColumns(context, folder));
  },
};
