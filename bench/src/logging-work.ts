// The work whose instructions logging.ts counts. Each call of getPriority makes Callgrind begin a new count.
import { spawn } from 'node:child_process';
import { getPriority } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { initialize } from 'resolvent';

using context = initialize({ env: {}, threads: 1 });

function poisson(side: number, pc: string): () => void {
  const grid = context.createDM({ type: 'da', sizes: [side, side] });
  const A = grid.createMat();
  grid.fillMat(A, (row) =>
    grid.owned.forEach((i, j) =>
      row.at(i, j).add(4).add(-1, -1, 0).add(-1, 1, 0).add(-1, 0, -1).add(-1, 0, 1),
    ),
  );
  const ksp = context.createKSP({ operator: A, type: 'cg', rtol: 1e-10, pc: { type: pc } });
  const [b, x] = [A.createVec().fillRandom(1), A.createVec()];
  return () => void ksp.solve(b, x);
}

function oscillator(): () => void {
  const rhs = (_t: number, u: Float64Array, rate: Float64Array): void => {
    rate[0] = u[1];
    rate[1] = (1 - u[0] * u[0]) * u[1] - u[0];
  };
  const u = context.createVec({ size: 2 });
  return () => {
    using ts = context.createTS({ type: 'rk', rhs, maxTime: 20, rtol: 1e-6, atol: 1e-6 });
    ts.solve(u.fill(1));
  };
}

const REPEATS = 5;

const all: [name: string, warmUps: number, work: () => void][] = [
  ['CG with Jacobi, 100 unknowns', 3000, poisson(10, 'jacobi')],
  ['CG with Jacobi, 10,000 unknowns', 2, poisson(100, 'jacobi')],
  ['CG with algebraic multigrid, 10,000 unknowns', 60, poisson(100, 'gamg')],
  ['Runge-Kutta, 2 unknowns', 300, oscillator()],
];

const workloads = all.filter(([name]) => new RegExp(process.argv[2] ?? '').test(name));

// Counting is slow, so it starts only once Node has compiled what is hot.
for (const [, warmUps, work] of workloads) for (let k = 0; k < warmUps; k++) work();
const control = spawn('vgdb', ['--max-invoke-ms=0', `--pid=${process.pid}`, 'instrumentation', 'on']);
while (control.exitCode === null) await setImmediate();

getPriority();
for (const [, , work] of workloads) {
  for (let k = 0; k < REPEATS; k++) {
    work();
    getPriority();
  }
}
context.print(JSON.stringify(workloads.flatMap(([name]) => Array(REPEATS).fill(name))));
