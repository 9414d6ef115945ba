// What threads gain over one thread, by size and on a busy machine. Prints a Markdown table.
import { spawn } from 'node:child_process';
import { initialize, type Context, type KSPSettings, type Mat, type Vec } from 'resolvent';
import { diffusion } from './support/diffusion.js';
import { repeatFor } from './support/repeating.js';
import { median } from './support/statistics.js';
import { tableOf } from './support/table.js';

type Work = (A: Mat, b: Vec, x: Vec) => () => unknown;

function solving(settings: KSPSettings, { setsUp = false } = {}): Work {
  return (A, b, x) => {
    const ksp = A.context.createKSP({ operator: A, rtol: 0, errorIfNotConverged: false }).configure(settings);
    return () => {
      if (setsUp) A.markChanged({ pattern: true });
      ksp.solve(b, x);
    };
  };
}

const WORK: Record<string, Work> = {
  'Vector update': (_, b, x) => () => x.axpy(1e-3, b),
  'Inner product': (_, b, x) => () => x.dot(b),
  Product: (A, b, x) => () => A.mult(b, x),
  'CG + Jacobi': solving({ type: 'cg', maxIt: 20, pc: { type: 'jacobi' } }),
  'CG + ICC': solving({ type: 'cg', maxIt: 10, pc: { type: 'icc' } }),
  'GMRES + ILU': solving({ type: 'gmres', maxIt: 10, pc: { type: 'ilu' } }),
  'CG + gamg': solving({ type: 'cg', maxIt: 3, pc: { type: 'gamg' } }),
  'Set-up of gamg': solving({ type: 'preonly', pc: { type: 'gamg' } }, { setsUp: true }),
};

const ROUNDS = 5;

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
using alone = initialize({ comm: 'self', threads: 1 });
const { only, sides, busy, seconds } = context.readOptions({
  only: { type: 'string', default: '', help: 'Run the rows that match this regular expression' },
  sides: { type: 'integers', default: [10, 16, 22, 28, 40, 64], min: 2, help: 'The points along each cube' },
  busy: { type: 'integer', default: 0, min: 0, help: 'How many other processes compute meanwhile' },
  seconds: { type: 'real', default: 0.2, above: 0, help: 'How long to time each side of each figure' },
});

function prepare(within: Context, side: number, work: Work): () => unknown {
  const dm = within.createDM({ type: 'da', sizes: [side, side, side] });
  const A = dm.createMat();
  diffusion(dm, A);
  return work(A, A.createVec().fill(1), A.createVec());
}

function gain(side: number, work: Work): string {
  const [one, all] = [alone, context].map((within) => prepare(within, side, work));
  const timeOf = (each: () => unknown): number => repeatFor(seconds / ROUNDS, each);
  // The first round sets the solvers up.
  const ratios = Array.from({ length: ROUNDS + 1 }, () => timeOf(one) / timeOf(all));
  return median(ratios.slice(1)).toFixed(2);
}

// Each ends by itself if this process does.
const SPIN = `for (;;) { for (let k = 0; k < 1e8; k++); process.kill(${process.pid}, 0); }`;
const others = Array.from({ length: busy }, () => spawn(process.execPath, ['-e', SPIN], { stdio: 'ignore' }));
try {
  context.print(
    `The time on 1 thread over that on ${context.execution.threads}, beside ${busy} busy processes\n`,
  );
  const row = tableOf(
    context,
    ['Unknowns'],
    sides.map((side) => (side ** 3).toLocaleString('en')),
  );
  for (const [name, work] of Object.entries(WORK))
    if (new RegExp(only, 'i').test(name)) row(name, ...sides.map((side) => gain(side, work)));
} finally {
  for (const other of others) other.kill();
}
