// Stokes flow on a staggered grid: a saddle-point system for -pc_type fieldsplit.
import { initialize, Layout, printSummary } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { n, penalty, noFields, summary } = context.readOptions({
  n: { type: 'integer', default: 8, min: 1, help: 'Cells along each side of the unit square' },
  penalty: { type: 'real', default: 0, help: 'The e in div u + e p = 0' },
  noFields: { type: 'boolean', default: false, help: 'Give the preconditioner no index sets' },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});
const h = 1 / n;

// Cell c = j n + i holds the velocities on its east and north faces, 3 c and 3 c + 1, and its pressure, 3 c + 2.
// The west and south sides are walls; the east and north sides are open.
const cells = Layout.create(context.comm, n * n);
const A = context.createMat({ rows: { local: 3 * cells.localSize } });
const b = A.createVec();
const step = [3, 3 * n];
const [velocities, pressures]: number[][] = [[], []];

for (let c = cells.start; c < cells.end; c++) {
  const position = [c % n, Math.floor(c / n)];
  const p = 3 * c + 2;
  A.setValue(p, p, -penalty, 'add');
  pressures.push(p);
  for (const direction of [0, 1]) {
    const u = 3 * c + direction;
    velocities.push(u);
    // The Laplacian of the velocity.
    for (const axis of [0, 1]) {
      A.setValue(u, u, 2 / h ** 2, 'add');
      A.setValue(u, position[axis] < n - 1 ? u + step[axis] : u, -1 / h ** 2, 'add');
      if (position[axis] > 0) A.setValue(u, u - step[axis], -1 / h ** 2, 'add');
      else if (axis !== direction) A.setValue(u, u, 1 / h ** 2, 'add');
    }
    // The gradient of the pressure across the face, and its transpose: minus the divergence.
    A.setValue(u, p, -1 / h, 'add').setValue(p, u, -1 / h, 'add');
    if (position[direction] < n - 1)
      A.setValue(u, p + step[direction], 1 / h, 'add').setValue(p + step[direction], u, 1 / h, 'add');
  }
  b.setValue(3 * c, 10 * ((position[1] + 0.5) * h) ** 2).setValue(3 * c + 1, -10 * (position[0] + 0.5) * h);
}
A.assemble();
b.assemble();

const ksp = context.createKSP({ operator: A, errorIfNotConverged: false });
if (ksp.pc.type === 'fieldsplit') {
  // The Schur complement of this problem is close to a multiple of the identity.
  const schurMatrix = context
    .createMat({ rows: cells, ignoreOptions: true })
    .assemble()
    .shift(-1 - penalty);
  ksp.pc.configure({
    schurMatrix:
      context.options.getString('pc_fieldsplit_schur_precondition') === 'user' ? schurMatrix : undefined,
    fields: noFields ? undefined : { u: velocities, p: pressures },
  });
}
const x = b.duplicate();
const { converged, reason, iterations, message } = ksp.solve(b, x);

const results = {
  velocity_norm: x.getSubVector(velocities).norm(),
  pressure_norm: x.getSubVector(pressures).norm(),
};
context.print(message);
if (summary) printSummary(context, { reason, counts: { iterations }, results });
if (!converged) process.exitCode = 1;
