// The problems of `resolvent check`. Each has an answer in closed form, and returns its error relative to that.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Context, Mat, Vec } from 'resolvent';

export interface SelfCheck {
  readonly name: string;
  readonly options: string;
  /** Whether it runs without `-full`. */
  readonly isQuick: boolean;
  /** Collective. */
  readonly error: (context: Context) => number;
}

export const TOLERANCE = 1e-6;

const SIDE = 17;

function vecOf(like: Vec, entry: (index: number) => number): Vec {
  const x = like.duplicate();
  for (let i = x.ownership.start; i < x.ownership.end; i++) x.setValue(i, entry(i));
  return x.assemble();
}

const relativeError = (x: Vec, exact: Vec): number => x.clone().axpy(-1, exact).norm() / exact.norm();

/** Tridiagonal, with 2 on the diagonal and -1 beside it. */
function secondDifference(context: Context, rows: number, scalar?: 'complex'): Mat {
  const A = context.createMat({ rows, scalar });
  for (let i = A.ownership.start; i < A.ownership.end; i++) {
    for (let j = Math.max(i - 1, 0); j < Math.min(i + 2, rows); j++) A.setValue(i, j, i === j ? 2 : -1);
  }
  return A.assemble();
}

/** The parabola whose second difference is -1. */
const parabola = (like: Vec): Vec => vecOf(like, (i) => ((i + 1) * (like.size - i)) / 2);

function sums(context: Context): number {
  // Long enough for threads to share it.
  const size = 300_000;
  const x = vecOf(context.createVec({ size }), (i) => i);
  return Math.abs(x.dot(x.duplicate().fill(2)) / (size * (size - 1)) - 1);
}

function linear(context: Context, scalar?: 'complex'): number {
  const A = secondDifference(context, 40, scalar);
  const x = A.createVec();
  context.createKSP({ operator: A, rtol: 1e-11 }).solve(A.createVec().fill(1), x);
  return relativeError(x, parabola(x));
}

/** A product of sines is an eigenvector of the five-point Laplacian, whose boundary rows here stand apart. */
function grid(context: Context): number {
  const dm = context.createDM({ type: 'da', sizes: [SIDE, SIDE] });
  const ksp = context.createKSP({
    dm,
    rtol: 1e-11,
    computeOperator(level, A) {
      const isInside = (k: number): boolean => k > 0 && k < level.sizes[0] - 1;
      level.fillMat(A, (row) =>
        level.owned.forEach((i, j) => {
          row.at(i, j).add(4);
          for (const [di, dj] of [
            [-1, 0],
            [1, 0],
            [0, -1],
            [0, 1],
          ])
            if ([i, j, i + di, j + dj].every(isInside)) row.add(-1, di, dj);
        }),
      );
    },
  });
  const angle = Math.PI / (SIDE - 1);
  const exact = dm.createGlobalVec();
  dm.owned.forEach((i, j) => (exact.array[dm.owned.at(i, j)] = Math.sin(angle * i) * Math.sin(angle * j)));
  const x = exact.duplicate();
  ksp.solve(exact.clone().scale(4 - 4 * Math.cos(angle)), x);
  return relativeError(x, exact);
}

/** x_i^2 = 1 + i / 10 */
function nonlinear(context: Context): number {
  const x = context.createVec({ size: 10 }).fill(1);
  const squares = vecOf(x, (i) => 1 + i / 10);
  const residual = (u: Float64Array, f: Float64Array): void =>
    u.forEach((value, k) => (f[k] = value ** 2 - squares.array[k]));
  context.createSNES({ residual, rtol: 1e-9, maxIt: 500 }).solve(x);
  return relativeError(x, squares.clone().sqrtAbs());
}

/** u' = -u^2 from u = 1, which is 1/2 at time 1. */
function stepping(context: Context): number {
  const u = context.createVec({ size: 6 }).fill(1);
  const rhs = (_t: number, v: Float64Array, rate: Float64Array): void =>
    v.forEach((value, k) => (rate[k] = -(value ** 2)));
  context.createTS({ rhs, dt: 1e-3, maxTime: 1, rtol: 1e-10, atol: 1e-10 }).solve(u);
  return relativeError(u, u.duplicate().fill(0.5));
}

function roundTrip(context: Context, name: string): number {
  const { comm } = context;
  const folder = comm.broadcastValue(
    comm.agree(() => (comm.rank === 0 ? mkdtempSync(join(tmpdir(), 'resolvent-')) : '')),
  );
  try {
    secondDifference(context, 40).view({ file: join(folder, name) });
    const A = context.loadMat(join(folder, name));
    const b = A.createVec();
    A.mult(parabola(b), b);
    return relativeError(b, b.duplicate().fill(1));
  } finally {
    if (comm.rank === 0) rmSync(folder, { recursive: true, force: true });
  }
}

/** A check for each variant, of which the first `quick` run without `-full`. */
function family(
  name: string,
  variants: string,
  quick: number,
  options: (variant: string) => string,
  error: (context: Context, variant: string) => number,
): SelfCheck[] {
  return variants.split(' ').map((variant, k) => ({
    name: `${name} ${variant}`,
    options: options(variant),
    isQuick: k < quick,
    error: (context) => error(context, variant),
  }));
}

const real = (context: Context): number => linear(context);

export const SELF_CHECKS: readonly SelfCheck[] = [
  ...family('vec up to', 'avx512 baseline avx2', 2, (width) => `-vector_width ${width}`, sums),
  ...family(
    'ksp',
    'cg gmres bcgs fgmres minres cr pipecg tfqmr',
    2,
    (type) => `-ksp_type ${type} -pc_type jacobi`,
    real,
  ),
  ...family(
    'mat',
    'sell baij sbaij dense',
    1,
    (type) => `-mat_type ${type} -ksp_type cg -pc_type none`,
    real,
  ),
  ...family(
    'factor',
    'lu ilu cholesky icc',
    2,
    (type) => `-pc_type redundant -redundant_pc_type ${type}`,
    real,
  ),
  ...family('pc', 'gamg mg asm bjacobi sor', 3, (type) => `-pc_type ${type} -pc_mg_levels 2`, grid),
  ...family(
    'complex',
    'gmres bcgs',
    1,
    (type) => `-ksp_type ${type} -pc_type jacobi`,
    (context) => linear(context, 'complex'),
  ),
  ...family('snes', 'newtonls newtontr qn ngmres', 1, (type) => `-snes_type ${type}`, nonlinear),
  ...family('ts', 'rk bdf rosw arkimex', 2, (type) => `-ts_type ${type} -ts_bdf_order 5`, stepping),
  ...family('file', 'A.mtx A.petsc A.npz A.mtx.gz', 2, () => '', roundTrip),
];
