// Gray-Scott reaction and diffusion on the periodic unit square, with the diffusion implicit and the reaction explicit.
import { initialize, printSummary, type DMOf, type Mat, type StencilWriter } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { n, diffusion, feed, kill, form, summary } = context.readOptions({
  n: { type: 'integer', default: 24, min: 3, help: 'The points along each axis' },
  diffusion: { type: 'real', default: 1e-4, help: 'The diffusivity of v, and half that of u' },
  feed: { type: 'real', default: 0.024, help: 'The rate at which u is fed' },
  kill: { type: 'real', default: 0.06, help: 'The rate at which v is removed' },
  form: {
    type: 'choice',
    choices: ['imex', 'implicit'],
    default: 'imex',
    help: 'Whether the reaction is in G, or in F',
  },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

type Grid = DMOf<'da'>;

// Each loop takes one line of points. Node compiles a short function that is called often soonest, and only once.
function eachLine({ owned }: Grid, visit: (j: number) => void): void {
  for (let j = owned.j0; j < owned.j1; j++) visit(j);
}

/** f = (u', v') - the diffusion */
function diffuse(
  { owned, ghosted, sizes }: Grid,
  j: number,
  x: Float64Array,
  rate: Float64Array,
  f: Float64Array,
): void {
  const { dj } = ghosted;
  const d = diffusion * sizes[0] ** 2;
  for (let i = owned.i0, p = ghosted.at(i, j), k = owned.at(i, j); i < owned.i1; i++, p += 2, k += 2) {
    const q = p + 1;
    f[k] = rate[p] - 2 * d * (x[p - 2] + x[p + 2] + x[p - dj] + x[p + dj] - 4 * x[p]);
    f[k + 1] = rate[q] - d * (x[q - 2] + x[q + 2] + x[q - dj] + x[q + dj] - 4 * x[q]);
  }
}

/** out += sign times the reaction */
function react({ owned, ghosted }: Grid, j: number, x: Float64Array, sign: number, out: Float64Array): void {
  for (let i = owned.i0, p = ghosted.at(i, j), k = owned.at(i, j); i < owned.i1; i++, p += 2, k += 2) {
    const meetings = x[p] * x[p + 1] ** 2;
    out[k] += sign * (feed * (1 - x[p]) - meetings);
    out[k + 1] += sign * (meetings - (feed + kill) * x[p + 1]);
  }
}

/** Puts a value in the same slot of each point's rows. */
function setAlong({ array, owned }: StencilWriter, j: number, slot: number, value: number): void {
  const { di, dj } = owned;
  for (let p = owned.at(owned.i0, j) + slot, end = p + dj; p < end; p += di) array[p] = value;
}

function addReaction(
  { owned, ghosted }: Grid,
  j: number,
  x: Float64Array,
  sign: number,
  row: StencilWriter,
): void {
  for (let i = owned.i0, p = ghosted.at(i, j); i < owned.i1; i++, p += 2) {
    const byU = sign * x[p + 1] ** 2;
    const byV = sign * 2 * x[p] * x[p + 1];
    row.at(i, j).addBlock([-byU - sign * feed, -byV, byU, byV - sign * (feed + kill)]);
  }
}

/** J = shift I + the Jacobians of the diffusion and of the reaction, each with its factor. */
function fill(dm: Grid, x: Float64Array, shift: number, diffusing: number, reacting: number, J: Mat): void {
  const d = diffusing * diffusion * dm.sizes[0] ** 2;
  dm.fillMat(J, (stencil) => {
    const entries = [2 * d, d].flatMap((w, field) => [
      { slot: stencil.slot(0, 0, 0, field), value: shift - 4 * w },
      ...[-1, 1].map((step) => ({ slot: stencil.slot(step, 0, 0, field), value: w })),
      ...[-1, 1].map((step) => ({ slot: stencil.slot(0, step, 0, field), value: w })),
    ]);
    eachLine(dm, (j) => {
      entries.forEach(({ slot, value }) => setAlong(stencil, j, slot, value));
      if (reacting !== 0) addReaction(dm, j, x, reacting, stencil);
    });
  });
}

const grid = context.createDM({ type: 'da', sizes: [n, n], fields: ['u', 'v'], boundary: 'periodic' });
const isSplit = form === 'imex';
const ts = context.createTS({
  dm: grid,
  residual(_t, x, rate, f, { dm }) {
    eachLine(dm, (j) => diffuse(dm, j, x, rate, f));
    if (!isSplit) eachLine(dm, (j) => react(dm, j, x, -1, f));
  },
  jacobian: (_t, x, _rate, shift, J, { dm }) => fill(dm, x, shift, -1, isSplit ? 0 : -1, J),
  rhs: isSplit ? (_t, x, g, { dm }) => eachLine(dm, (j) => react(dm, j, x, 1, g)) : undefined,
  rhsJacobian: isSplit ? (_t, x, J, { dm }) => fill(dm, x, 0, 0, 1, J) : undefined,
  type: 'arkimex',
  dt: 4,
  maxTime: 32,
  exactFinalTime: 'stepover',
  errorIfStepFails: false,
  snes: { rtol: 1e-12, stol: 1e-10, ksp: { rtol: 1e-12 } },
});

const [state, x] = [grid.createGlobalVec(), grid.createGlobalVec()];
grid.owned.forEach((i, j) => {
  const p = grid.owned.at(i, j);
  const spot = (Math.sin(Math.PI * (i / n + 0.3)) ** 8 * Math.sin(Math.PI * (j / n - 0.1)) ** 4) / 4;
  state.array.set([1 - 2 * spot, spot], p);
  x.array.fill(i / n, p, p + 2);
});
const { converged, reason, steps, time, message } = ts.solve(state);

const results: Record<string, number> = { time };
x.pointwiseMult(x, state);
['u', 'v'].forEach((name, field) => {
  results[`${name}_norm`] = state.strideNorm(field);
  results[`${name}_max`] = state.strideMax(field).value;
  results[`${name}_moment`] = x.strideSum(field);
});
context.print(message);
context.print(`Largest v: ${results.v_max.toFixed(6)}`);
if (summary) printSummary(context, { reason, counts: { steps }, results: converged ? results : {} });
if (!converged) process.exitCode = 1;
