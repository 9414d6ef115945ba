// Solid-fuel ignition: -Laplace u = lambda exp(u) on the unit square, with u = 0 on its boundary.
import { initialize, printSummary, type DMOf, type StencilWriter } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { par: lambda, summary } = context.readOptions({
  par: { type: 'real', default: 6, help: 'Lambda. There is no solution beyond about 6.8' },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

/** Where a point's row of the Jacobian has its five entries. */
type Slots = Record<'centre' | 'west' | 'east' | 'south' | 'north', number>;

const slotsOf = (stencil: StencilWriter): Slots => ({
  centre: stencil.slot(0, 0),
  west: stencil.slot(-1, 0),
  east: stencil.slot(1, 0),
  south: stencil.slot(0, -1),
  north: stencil.slot(0, 1),
});

/** The five-point scheme on whichever grid the solver asks for: the user's, a coarser or finer one, or a subdomain. */
class Scheme {
  constructor(
    readonly dm: DMOf<'da'>,
    /** The last index along each axis. */
    readonly nx = dm.sizes[0] - 1,
    readonly ny = dm.sizes[1] - 1,
    /** The weights of the neighbours, and of the source. */
    readonly wx = nx / ny,
    readonly wy = ny / nx,
    readonly source = lambda / (nx * ny),
    readonly ghosted = dm.ghosted,
  ) {}

  isInside(i: number, j: number): boolean {
    return i > 0 && j > 0 && i < this.nx && j < this.ny;
  }

  /** The boundary counts as zero in the equations of the points inside. */
  equation(u: Float64Array, i: number, j: number): number {
    const { nx, ny, wx, wy, ghosted } = this;
    const p = ghosted.at(i, j);
    if (!this.isInside(i, j)) return 2 * (wx + wy) * u[p];
    const alongX = (i > 1 ? u[p - 1] : 0) + (i < nx - 1 ? u[p + 1] : 0);
    const alongY = (j > 1 ? u[p - ghosted.dj] : 0) + (j < ny - 1 ? u[p + ghosted.dj] : 0);
    return wx * (2 * u[p] - alongX) + wy * (2 * u[p] - alongY) - this.source * Math.exp(u[p]);
  }

  /** The derivative of a point's equation by its own unknown. */
  pivot(u: Float64Array, i: number, j: number): number {
    const source = this.isInside(i, j) ? this.source * Math.exp(u[this.ghosted.at(i, j)]) : 0;
    return 2 * (this.wx + this.wy) - source;
  }

  /** These two take one line of points. Node compiles a short function that is called often soonest, and only once. */
  residual(u: Float64Array, f: Float64Array, j: number): void {
    const { owned } = this.dm;
    for (let i = owned.i0, n = owned.at(i, j); i < owned.i1; i++, n++) f[n] = this.equation(u, i, j);
  }

  jacobian(u: Float64Array, { array, owned }: StencilWriter, slots: Slots, j: number): void {
    const { nx, ny, wx, wy } = this;
    for (let i = owned.i0, p = owned.at(i, j); i < owned.i1; i++, p += owned.di) {
      array[p + slots.centre] = this.pivot(u, i, j);
      if (!this.isInside(i, j)) continue;
      if (i > 1) array[p + slots.west] = -wx;
      if (i < nx - 1) array[p + slots.east] = -wx;
      if (j > 1) array[p + slots.south] = -wy;
      if (j < ny - 1) array[p + slots.north] = -wy;
    }
  }

  /** One scalar Newton step at each point in turn. */
  sweep(u: Float64Array, b: Float64Array): void {
    const { i0, i1, j0, j1 } = this.dm.owned;
    for (let j = j0, n = 0; j < j1; j++)
      for (let i = i0; i < i1; i++)
        u[this.ghosted.at(i, j)] -= (this.equation(u, i, j) - b[n++]) / this.pivot(u, i, j);
  }
}

const grid = context.createDM({ type: 'da', sizes: [4, 4] });
const snes = context.createSNES({
  dm: grid,
  residual(u, f, { dm }) {
    const scheme = new Scheme(dm);
    for (let j = dm.owned.j0; j < dm.owned.j1; j++) scheme.residual(u, f, j);
  },
  // These two are optional. Without them, the solver differences the residual.
  jacobian: (u, J, { dm }) =>
    dm.fillMat(J, (stencil) => {
      const [scheme, slots] = [new Scheme(dm), slotsOf(stencil)];
      for (let j = dm.owned.j0; j < dm.owned.j1; j++) scheme.jacobian(u, stencil, slots, j);
    }),
  sweep: (u, b, { dm }) => new Scheme(dm).sweep(u, b),
  errorIfNotConverged: false,
});

const guess = grid.createGlobalVec();
const { array } = guess;
const [[mx, my], [hx, hy]] = [grid.sizes, grid.spacing];
grid.owned.forEach((i, j) => {
  const distance = Math.min(Math.min(i, mx - 1 - i) * hx, Math.min(j, my - 1 - j) * hy);
  array[grid.owned.at(i, j)] = (lambda / (lambda + 1)) * Math.sqrt(distance);
});

const { converged, reason, iterations, linearIterations, message } = snes.solve(guess);

// After -snes_grid_sequence, the solution lies on a finer grid than the guess.
const results = { solution_norm: snes.solution.norm(), solution_max: snes.solution.max().value };
context.print(message);
context.print(`Largest u: ${results.solution_max.toFixed(6)}`);
if (summary)
  printSummary(context, { reason, counts: { iterations, linear_iterations: linearIterations }, results });
if (!converged) process.exitCode = 1;
