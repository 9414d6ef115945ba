// Stokes flow in the unit square on a staggered (MAC) grid, with a known solution. Its errors fall as h^2.
import { initialize, printSummary, type Vec } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { summary } = context.readOptions({
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

// Each face holds the velocity across it, and each cell a pressure.
const grid = context.createDM({ type: 'stag', sizes: [16, 16], dof: [0, 1, 1] });
const [U, V, P] = [grid.unknown('left'), grid.unknown('down'), grid.unknown('element')];
const { ghosted, sizes, spacing } = grid;

// The flow has the stream function s(x) s(y), which is at rest on the walls.
const { PI, sin, cos } = Math;
const s = (t: number): number => sin(PI * t) ** 2;
const ds = (t: number): number => PI * sin(2 * PI * t);
/** The velocity along x, and minus its Laplacian. Those along y follow by symmetry. */
const speed = (x: number, y: number): number => s(x) * ds(y);
const friction = (x: number, y: number): number => 2 * PI ** 2 * ds(y) * (2 * s(x) - cos(2 * PI * x));
const pressure = (x: number, y: number): number => cos(PI * x) * cos(PI * y);
const pressureSlope = (x: number, y: number): number => -PI * sin(PI * x) * cos(PI * y);

// -Laplace u + grad p = f and -div u = 0. Couplings that reach beyond a wall are dropped.
const A = grid.fillMat(grid.createMat(), (row) => {
  for (const [axis, W] of [U, V].entries()) {
    const [di, dj] = axis === 0 ? [1, 0] : [0, 1];
    const [along, across] = [spacing[axis] ** -2, spacing[1 - axis] ** -2];
    W.owned.forEach((i, j) => {
      const [n, t] = axis === 0 ? [i, j] : [j, i];
      row.at(W, i, j).add(2 * (along + across), W);
      if (n === 0 || n === sizes[axis]) return;
      row.add(-along, W, -di, -dj).add(-along, W, di, dj).add(-across, W, -dj, -di).add(-across, W, dj, di);
      // No slip: beyond a wall, the velocity along it is minus that inside.
      if (t === 0) row.add(across, W);
      if (t === sizes[1 - axis] - 1) row.add(across, W);
      row.add(1 / spacing[axis], P).add(-1 / spacing[axis], P, -di, -dj);
    });
    P.owned.forEach((i, j) =>
      row
        .at(P, i, j)
        .add(1 / spacing[axis], W)
        .add(-1 / spacing[axis], W, di, dj),
    );
  }
});

type Field = (x: number, y: number) => number;
const zero: Field = () => 0;

/** A global vector with these values of u, v and p. */
function sampled(...fields: [Field, Field, Field]): Vec {
  using local = grid.createLocalVec();
  const { array } = local;
  for (const [n, { owned, offset, position }] of [U, V, P].entries())
    owned.forEach((i, j) => (array[ghosted.at(i, j) + offset] = fields[n](position(0, i), position(1, j))));
  const global = grid.createGlobalVec();
  grid.localToGlobal(local, global);
  return global;
}

/** A force on the fluid, but not on the walls at t = 0 and 1. */
const offWalls = (t: number, force: number): number => (s(t) > 1e-20 ? force : 0);
const b = sampled(
  (x, y) => offWalls(x, friction(x, y) + pressureSlope(x, y)),
  (x, y) => offWalls(y, -friction(y, x) + pressureSlope(y, x)),
  zero,
);
const constantPressure = sampled(zero, zero, () => 1);
const level = context.createNullSpace({ vectors: [constantPressure.scale(1 / constantPressure.norm())] });
A.setNullSpace(level);

// The grid names its fields face and element. The Schur complement of the pressure is near minus the identity.
const ksp = context.createKSP({
  operator: A,
  dm: grid,
  rtol: 1e-10,
  errorIfNotConverged: false,
  pc: {
    type: 'fieldsplit',
    composition: 'schur',
    schurFactType: 'upper',
    schurPrecondition: 'self',
    solvers: {
      face: { type: 'preonly', pc: { type: 'lu' } },
      element: { type: 'preonly', pc: { type: 'none' } },
    },
  },
});
const x = grid.createGlobalVec();
const { converged, reason, iterations, message } = ksp.solve(b, x);

const error = level.remove(sampled(speed, (x, y) => -speed(y, x), pressure).axpy(-1, x));
const [velocity_error, pressure_error] = grid
  .createFields()
  .map(({ indices }) => error.getSubVector(indices).norm() * Math.sqrt(spacing[0] * spacing[1]));
context.print(message);
context.print(
  `L2 errors: velocity ${velocity_error.toExponential(2)}, pressure ${pressure_error.toExponential(2)}`,
);
if (summary)
  printSummary(context, { reason, counts: { iterations }, results: { velocity_error, pressure_error } });
if (!converged) process.exitCode = 1;
