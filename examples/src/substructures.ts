// BDDC, or -ksp_type fetidp, on finer and finer grids, with a subdomain for each rank: try mpiexec -n 4, and -jump 1e6.
import { initialize } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { dimension, grids, jump } = context.readOptions({
  dimension: { type: 'integer', default: 2, min: 2, max: 3, help: 'Of the cube' },
  grids: { type: 'integer', default: 3, min: 1, help: 'How many grids, each twice as fine as the last' },
  jump: {
    type: 'real',
    default: 1,
    above: 0,
    help: 'The conductivity on the odd ranks; on the others it is 1',
  },
});
const axes = [0, 1, 2].slice(0, dimension);
const corners = Array.from({ length: 2 ** dimension }, (_, c) => [c & 1, (c >> 1) & 1, c >> 2]);

/** The Laplacian on a multilinear element: the stiffness of a line along one axis, times its mass along the others. */
function coupling(a: number[], b: number[]): number {
  const factor = (axis: number, along: number): number =>
    a[axis] === b[axis] ? (axis === along ? 1 : 1 / 3) : axis === along ? -1 : 1 / 6;
  return axes.reduce((sum, along) => sum + axes.reduce((all, axis) => all * factor(axis, along), 1), 0);
}
const conductivity = context.comm.rank % 2 === 1 ? jump : 1;
const element = corners.flatMap((a) => corners.map((b) => conductivity * coupling(a, b)));

context.print('cells  unknowns  iterations  smallest eigenvalue  condition number');
for (let cells = 8; cells < 8 * 2 ** grids; cells *= 2) {
  const sizes = axes.map(() => cells + 1);
  using grid = context.createDM({ type: 'da', sizes, stencil: 'box', matType: 'is' });
  using A = grid.createMat();
  const held: number[] = [];
  // A rank adds the cells below its points. They stay with it, as the matrix of its subdomain.
  grid.owned.forEach((i, j, k) => {
    const nodes = corners.map(([p, q, r]) => grid.globalIndex(i - p, j - q, k - r));
    if (nodes.every((node) => node >= 0)) A.setValues(nodes, nodes, element, 'add');
    if (i === 0) held.push(nodes[0]);
  });
  A.assemble().zeroRowsColumns(held);

  using b = grid.createGlobalVec().fillRandom(1);
  using u = b.duplicate();
  using ksp = context.createKSP({
    operator: A,
    type: 'cg',
    rtol: 1e-8,
    pc: { type: 'bddc', useStiffnessScaling: true },
  });
  const { iterations } = ksp.solve(b, u);
  const { min, max } = ksp.hasEstimates ? ksp.estimateSingularValues() : { min: NaN, max: NaN };
  const columns = [cells, A.rowCount, iterations, min.toFixed(4), (max / min).toFixed(3)];
  context.print(columns.map((value, n) => String(value).padStart([5, 10, 12, 21, 18][n])).join(''));
}
