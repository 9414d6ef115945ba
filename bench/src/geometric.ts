// Resolvent's side of the benchmark of geometric multigrid: diffusion on a cube. Every grid's assembly is timed too.
import { initialize, printSummary, type DMOf, type Mat, type StencilWriter } from 'resolvent';
import { timeSolve } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });

const SIDES = [
  [-1, 0, 0],
  [1, 0, 0],
  [0, -1, 0],
  [0, 1, 0],
  [0, 0, -1],
  [0, 0, 1],
];

const conductivity = (x: number, y: number, z: number): number => 1 + 3 * (x + y * z);

/** Adds the flux through one side of each point of a line along x. */
function addSide(
  stencil: StencilWriter,
  last: number,
  j: number,
  k: number,
  di: number,
  dj: number,
  dk: number,
): void {
  const { array, owned } = stencil;
  const h = 1 / last;
  const centre = stencil.slot();
  const neighbour = stencil.slot(di, dj, dk);
  // Only points inside the cube are coupled.
  const isCoupled = Math.min(j, k, j + dj, k + dk) > 0 && Math.max(j, k, j + dj, k + dk) < last;
  for (let i = owned.i0, p = owned.at(i, j, k); i < owned.i1; i++, p += owned.di) {
    const weight = h * conductivity(h * (i + di / 2), h * (j + dj / 2), h * (k + dk / 2));
    array[p + centre] += weight;
    if (isCoupled && Math.min(i, i + di) > 0 && Math.max(i, i + di) < last) array[p + neighbour] = -weight;
  }
}

function computeOperator(grid: DMOf<'da'>, A: Mat): void {
  const { j0, j1, k0, k1 } = grid.owned;
  const last = grid.sizes[0] - 1;
  grid.fillMat(A, (stencil) => {
    for (let k = k0; k < k1; k++)
      for (let j = j0; j < j1; j++)
        SIDES.forEach((side) => addSide(stencil, last, j, k, side[0], side[1], side[2]));
  });
}

const dm = context.createDM({ type: 'da', sizes: [5, 5, 5] });
const [b, x] = [dm.createGlobalVec().fill(1), dm.createGlobalVec()];
const results = timeSolve(b, x, () => context.createKSP({ dm, computeOperator }));
printSummary(context, { reason: 'TIMED', results });
