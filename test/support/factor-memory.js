// Runs the packages of direct solvers through many lives, and then short of memory. It prints only what it found, as JSON.
import { initialize } from 'resolvent';
import { capMemory, dataBytes } from './memory-cap.js';
import { arrowOf, csrFrom, gridLaplacian } from './sparse.js';

const ROUNDS = 20;
const SPARE_BYTES = 48 << 20;
const TYPES = { cholmod: 'cholesky', umfpack: 'lu', klu: 'lu', superlu: 'lu', mumps: 'lu' };

const grid = csrFrom(900, gridLaplacian([30, 30]));
const arrow = arrowOf(20_000);

function solveOnce(name, rows, { settings, disposes = true } = {}) {
  const context = initialize({ env: {}, threads: 1 });
  const A = context.createMat({ rows: rows.rowCount, columns: rows.rowCount }).setRows(rows);
  const pc = { type: TYPES[name], matSolverType: name, ...settings };
  const ksp = context.createKSP({ operator: A, type: 'preonly', pc, errorIfNotConverged: false });
  const { reason, message } = ksp.solve(A.createVec().fill(1), A.createVec());
  if (disposes) ksp.dispose();
  context.dispose();
  return `${reason}: ${message}`;
}

/** What the JavaScript heap takes is left out. */
function nativeBytes() {
  globalThis.gc();
  return dataBytes() - process.memoryUsage().heapTotal;
}

function growthOf(name) {
  const live = (rounds) => {
    for (let round = 0; round < rounds; round++) {
      solveOnce(name, grid, { disposes: round % 2 === 0 });
      if (round % 8 === 0) globalThis.gc({ type: 'minor' });
    }
    return nativeBytes();
  };
  // A leak shows in every stretch, where the allocator and the compiler take room, or give it back, in one or two.
  const sizes = [ROUNDS / 2, ROUNDS, ROUNDS, ROUNDS, ROUNDS].map(live);
  const growths = sizes.slice(1).map((size, k) => (size - sizes[k]) / ROUNDS);
  return growths.sort((a, b) => a - b)[1];
}

const names = Object.keys(TYPES);
const found = Object.fromEntries(names.map((name) => [name, { bytesPerRound: growthOf(name) }]));
capMemory(SPARE_BYTES);
for (const name of names) {
  const matSolver = name === 'umfpack' ? { strategy: 'symmetric' } : {};
  found[name].starved = solveOnce(name, arrow, { settings: { matOrderingType: 'natural', matSolver } });
  found[name].afterwards = solveOnce(name, grid);
}
console.log(JSON.stringify(found));
