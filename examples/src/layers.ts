// Diffusion through layers that no coarse grid follows: try -pc_mg_adapt_interp_coarse_space eigenvector.
import { initialize, printSummary, type DMOf, type Mat } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { contrast, layers, summary } = context.readOptions({
  contrast: { type: 'real', default: 1e4, above: 0, help: 'The conductivity of every other layer' },
  layers: { type: 'real', default: 7, above: 0, help: 'The number of layers' },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

const conductivity = (x: number): number => (Math.floor(layers * x) % 2 ? contrast : 1);
const NEIGHBOURS = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

/** u = 0 at x = 0 and x = 1, and nothing flows through the other sides. */
function computeOperator(grid: DMOf<'da'>, A: Mat): void {
  const [mx, my] = grid.sizes;
  const isFixed = (i: number): boolean => i === 0 || i === mx - 1;
  grid.fillMat(A, (row) =>
    grid.owned.forEach((i, j) => {
      row.at(i, j);
      if (isFixed(i)) return void row.add(1);
      for (const [di, dj] of NEIGHBOURS) {
        if (j + dj < 0 || j + dj === my) continue;
        const k = conductivity((i + di / 2) / (mx - 1));
        row.add(k).add(isFixed(i + di) ? 0 : -k, di, dj);
      }
    }),
  );
}

const grid = context.createDM({ type: 'da', sizes: [65, 65] });
const ksp = context.createKSP({
  dm: grid,
  computeOperator,
  type: 'cg',
  rtol: 1e-8,
  pc: { type: 'mg', levels: 5, galerkin: 'both' },
});
const u = grid.createGlobalVec();
const { reason, iterations, message } = ksp.solve(u.duplicate().fillRandom(1), u);

context.print(message);
if (summary) printSummary(context, { reason, counts: { iterations }, results: { solution_norm: u.norm() } });
