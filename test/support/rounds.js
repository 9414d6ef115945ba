// Makes, uses and disposes of objects of each kind, over and over without yielding: `node --expose-gc rounds.js ROUNDS`.
// For each kind it prints a line of JSON, with the bytes that a round leaves behind.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { initialize, solve, solveODE } from 'resolvent';
import { matFrom, secondDifference, vecFrom } from './fixtures.js';
import { root } from './ranks.js';

const [rounds, only = ''] = process.argv.slice(2);
const STRETCHES = 5;

const context = initialize({ env: {}, threads: 1 });
const { comm } = context;
const T = secondDifference(8);
const A = matFrom(context, T, { blockSize: 2 });
const [b, x] = [A.createVec().fill(1), A.createVec()];
const J = A.clone();
const folder = comm.broadcastValue(comm.rank === 0 ? mkdtempSync(join(tmpdir(), 'rounds-')) : '');

const counter = join(folder, `malloc-count-${comm.rank}.node`);
const headers = `-I${root}node_modules/node-api-headers/include`;
execFileSync('cc', ['-shared', '-fPIC', headers, `${root}test/support/malloc-count.c`, '-o', counter]);
const mallocBytes = createRequire(import.meta.url)(counter);

function use(object, work = () => {}) {
  work(object);
  object.dispose();
}

const solver = (pc) => () => use(context.createKSP({ operator: A, pc }), (ksp) => ksp.solve(b, x));
const decay = { rhs: (_, u, g) => u.forEach((value, k) => (g[k] = -value)), dt: 0.5, maxTime: 1 };
const stepper = (settings) => () =>
  use(context.createTS({ ...decay, ...settings }), (ts) => ts.solve(x.fill(1)));
const cubic = (u, f) => u.forEach((value, k) => (f[k] = value ** 3 - 1));

const KINDS = {
  context: () =>
    use(initialize({ env: {}, options: '-ksp_type cg -options_left 0' }), (own) => vecFrom(own, [1]).norm()),
  comm: () => use(comm.duplicate(), (copy) => copy.sum(1)),
  vec: () => use(b.duplicate(), (v) => v.fill(1).norm()),
  is: () => use(context.createIS({ indices: [comm.rank] })),
  mat: () => use(matFrom(context, T), (B) => B.mult(b, x)),
  ksp: solver({ type: 'bjacobi' }),
  snes: () => use(context.createSNES({ residual: cubic, matrix: J }), (snes) => snes.solve(x.fill(1.001))),
  ts: stepper({ type: 'rk' }),
  dm: () => use(context.createDM({ type: 'da', sizes: [8] }), (dm) => use(dm.createGlobalVec())),
  viewer() {
    b.view(join(folder, 'b.npy'));
    use(context.loadVec(join(folder, 'b.npy')));
    // Replacing it would wait for the disk.
    if (comm.rank === 0) rmSync(join(folder, 'b.npy'));
  },
  // The rest are slower, or need libraries.
  'more: failure': () =>
    use(context.createKSP({ operator: A, maxIt: 0, errorIfNotConverged: false }), (ksp) => ksp.solve(b, x)),
  'more: sor': solver({ type: 'sor' }),
  'more: asm': solver({ type: 'asm', sub: { pc: { type: 'icc' } } }),
  'more: gamg': solver({ type: 'gamg', coarseEqLimit: 2 }),
  'more: fieldsplit': solver({ type: 'fieldsplit', composition: 'schur' }),
  'more: redundant': solver({ type: 'redundant' }),
  'more: mumps': solver({ type: 'lu', matSolverType: 'mumps' }),
  ...Object.fromEntries(
    Object.entries({ builtin: 'lu', umfpack: 'lu', klu: 'lu', superlu: 'lu', cholmod: 'cholesky' }).map(
      ([matSolverType, type]) => [
        `more: ${matSolverType}`,
        solver({ type: 'bjacobi', sub: { pc: { type, matSolverType } } }),
      ],
    ),
  ),
  ...Object.fromEntries(
    ['multilevel', 'metis', 'ptscotch'].map((type) => [
      `more: ${type}`,
      () => use(context.createPartitioner({ type, parts: 2 }), (partitioner) => partitioner.partition(A)),
    ]),
  ),
  'more: hypre': solver({ type: 'hypre' }),
  'more: implicit ts': stepper({ type: 'beuler' }),
  'more: sundials': stepper({ type: 'sundials' }),
  'more: mesh': () => use(context.createDM({ type: 'plex', box: { faces: [2, 2] } })),
  'more: one call'() {
    solve({ rowPointers: [0, 1], columns: [0], values: [2] }, [1]);
    solveODE((_, [y]) => [-y], [0, 0.1], [1]);
  },
};

/** In the JavaScript heap and its arrays, and from malloc. */
function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { heap: heapUsed + arrayBuffers, native: mallocBytes() };
}

/** A leak shows in every stretch, where the compiler and the allocator take room in a few. */
function growthOf(round) {
  const length = rounds / STRETCHES;
  const sizes = Array.from({ length: STRETCHES }, () => {
    for (let k = 0; k < length; k++) round();
    return bytesInUse();
  });
  const secondLeast = (part) =>
    sizes
      .slice(1)
      .map((size, k) => size[part] - sizes[k][part])
      .sort((p, q) => p - q)[1];
  return { heap: comm.max(secondLeast('heap')) / length, native: comm.max(secondLeast('native')) / length };
}

for (const [kind, round] of Object.entries(KINDS))
  if (new RegExp(only).test(kind)) context.print(JSON.stringify({ kind, ...growthOf(round) }));
if (comm.rank === 0) rmSync(folder, { recursive: true });
