// Flow in a square, driven by its lid and by buoyancy. Only the residual is written: the Jacobian comes by colouring.
import { initialize, printSummary, type DMOf, type Evaluation } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { lidvelocity, grashof, prandtl, summary } = context.readOptions({
  lidvelocity: { type: 'real', help: 'The speed of the lid; by default 1 over the number of points' },
  grashof: { type: 'real', default: 1, help: 'The Grashof number' },
  prandtl: { type: 'real', default: 1, help: 'The Prandtl number' },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

const fields = ['x_velocity', 'y_velocity', 'Omega', 'temperature'];
const grid = context.createDM({ type: 'da', sizes: [4, 4], fields });
const lid = lidvelocity ?? 1 / (grid.sizes[0] * grid.sizes[1]);
const hot = grashof > 0 ? 1 : 0;

/** The equations of the points i0 <= i < i1 of a row inside the square. */
function interior(x: Float64Array, f: Float64Array, dm: DMOf<'da'>, j: number, i0: number, i1: number): void {
  const { di, dj } = dm.ghosted;
  const hx = dm.spacing[0];
  const hy = dm.spacing[1];
  const wx = hy / hx;
  const wy = hx / hy;
  for (let i = i0, p = dm.ghosted.at(i0, j), n = dm.owned.at(i0, j); i < i1; i++, p += di, n += di) {
    // Upwind convection carries a quantity at these rates, from the side that the flow comes from.
    const alongX = hy * Math.abs(x[p]);
    const alongY = hx * Math.abs(x[p + 1]);
    const fromX = (x[p] > 0 ? -1 : 1) * di;
    const fromY = (x[p + 1] > 0 ? -1 : 1) * dj;
    const w = p + 2;
    const t = p + 3;
    f[n] = laplace(x, p, di, dj, wx, wy) - 0.5 * hx * (x[w + dj] - x[w - dj]);
    f[n + 1] = laplace(x, p + 1, di, dj, wx, wy) + 0.5 * hy * (x[w + di] - x[w - di]);
    f[n + 2] =
      laplace(x, w, di, dj, wx, wy) +
      alongX * (x[w] - x[w + fromX]) +
      alongY * (x[w] - x[w + fromY]) -
      0.5 * grashof * hy * (x[t + di] - x[t - di]);
    f[n + 3] =
      laplace(x, t, di, dj, wx, wy) +
      prandtl * (alongX * (x[t] - x[t + fromX]) + alongY * (x[t] - x[t + fromY]));
  }
}

function laplace(x: Float64Array, q: number, di: number, dj: number, wx: number, wy: number): number {
  return wx * (2 * x[q] - x[q - di] - x[q + di]) + wy * (2 * x[q] - x[q - dj] - x[q + dj]);
}

/** The equations of a point on a wall. The corners belong to the left and right walls. */
function wall(x: Float64Array, f: Float64Array, dm: DMOf<'da'>, i: number, j: number): void {
  const { di, dj } = dm.ghosted;
  const p = dm.ghosted.at(i, j);
  const n = dm.owned.at(i, j);
  const isSide = i === 0 || i === dm.sizes[0] - 1;
  const inward = (isSide ? i : j) === 0 ? 1 : -1;
  f[n] = x[p] - (isSide || j === 0 ? 0 : lid);
  f[n + 1] = x[p + 1];
  if (isSide) {
    f[n + 2] = x[p + 2] - (inward * (x[p + 1 + inward * di] - x[p + 1])) / dm.spacing[0];
    f[n + 3] = x[p + 3] - (i === 0 ? 0 : hot);
  } else {
    f[n + 2] = x[p + 2] + (inward * (x[p + inward * dj] - x[p])) / dm.spacing[1];
    f[n + 3] = x[p + 3] - x[p + 3 + inward * dj];
  }
}

function residual(x: Float64Array, f: Float64Array, { dm }: Evaluation<DMOf<'da'>>): void {
  const { i0, i1, j0, j1 } = dm.owned;
  const mx = dm.sizes[0];
  const my = dm.sizes[1];
  for (let j = j0; j < j1; j++) {
    const isWall = j === 0 || j === my - 1;
    const first = isWall ? i1 : Math.min(Math.max(i0, 1), i1);
    const end = Math.max(Math.min(i1, isWall ? i1 : mx - 1), first);
    for (let i = i0; i < first; i++) wall(x, f, dm, i, j);
    interior(x, f, dm, j, first, end);
    for (let i = end; i < i1; i++) wall(x, f, dm, i, j);
  }
}

const guess = grid.createGlobalVec();
const { array } = guess;
grid.owned.forEach((i, j) => (array[grid.owned.at(i, j) + 3] = hot * grid.position(0, i)));

const snes = context.createSNES({ dm: grid, residual, errorIfNotConverged: false });
const { converged, reason, iterations, linearIterations, message } = snes.solve(guess);

const norms = ['u_norm', 'v_norm', 'vorticity_norm', 'temperature_norm'];
const results = Object.fromEntries(norms.map((name, field) => [name, snes.solution.strideNorm(field)]));
context.print(message);
if (summary)
  printSummary(context, { reason, counts: { iterations, linear_iterations: linearIterations }, results });
if (!converged) process.exitCode = 1;
