import { expect } from 'chai';
import { runNode } from './support/index.js';

/** Prints the bytes of typed arrays that each solver makes in a solve, once it has made one like it. */
const PROGRAM = `
  import { initialize } from 'resolvent';
  const context = initialize();
  const grid = context.createDM({ type: 'da', sizes: [49, 49] });
  const A = grid.createMat();
  grid.fillMat(A, (row) =>
    grid.owned.forEach((i, j) => row.at(i, j).add(4).add(-1, -1, 0).add(-1, 1, 0).add(-1, 0, -1).add(-1, 0, 1)),
  );
  const [b, x] = [A.createVec().fill(1), A.createVec()];
  const SETTINGS = { shell: { apply: (r, z) => z.set(r.slice()) }, mg: { levels: 3, galerkin: 'both' } };

  function bytesOfRepeating(work) {
    work();
    gc({ type: 'minor' });
    const before = process.memoryUsage().arrayBuffers;
    work();
    return process.memoryUsage().arrayBuffers - before;
  }

  const byNewSolver = bytesOfRepeating(() => {
    const ksp = context.createKSP({ operator: A, pc: { type: 'none' } });
    ksp.solve(b, x);
    ksp.dispose();
  });
  const made = process.argv.slice(1).map((solver) => {
    const [type, pc] = solver.split('+');
    const settings = { type, pc: { type: pc, ...SETTINGS[pc] }, rtol: 1e-10, maxIt: 40, errorIfNotConverged: false };
    const ksp = context.createKSP({ operator: A, dm: grid, ...settings });
    return [solver, bytesOfRepeating(() => ksp.solve(b, x))];
  });
  console.log(JSON.stringify({ byNewSolver, ...Object.fromEntries(made) }));`;

const SOLVERS = [
  ...['jacobi', 'icc', 'sor', 'bjacobi', 'asm', 'mg', 'gamg'].map((pc) => `cg+${pc}`),
  ...['gmres', 'fgmres', 'bcgs', 'richardson', 'chebyshev'].map((type) => `${type}+ilu`),
  'minres+jacobi',
  'preonly+lu',
];

describe('A repeated solve', () => {
  it('allocates no vector, and no other array outside the heap', () => {
    // With so much room for new objects, the collector does not run in a solve.
    const flags = [
      '--expose-gc',
      '--min-semi-space-size=32',
      '--max-semi-space-size=32',
      '--no-concurrent-array-buffer-sweeping',
    ];
    const { stdout, stderr } = runNode([
      ...flags,
      '--input-type=module',
      '-e',
      PROGRAM,
      'cg+shell',
      ...SOLVERS,
    ]);
    expect(stderr).to.equal('');
    const { 'cg+shell': byClones, byNewSolver, ...made } = JSON.parse(stdout);
    expect(byClones).to.be.at.least(40 * 8 * 49 * 49);
    expect(byNewSolver, 'a new solver takes the work vectors of the last').to.equal(0);
    expect(made).to.eql(Object.fromEntries(SOLVERS.map((solver) => [solver, 0])));
  });
});
