// Multilinear elements on a grid of subdomains, one for each rank. reference/record.py builds the same for PETSc.

const product = (list) => list.reduce((all, factor) => all * factor, 1);

/** The points of a box, with the first axis fastest. */
function lattice(sizes) {
  return Array.from({ length: product(sizes) }, (_, k) =>
    sizes.map((size, axis) => Math.floor(k / product(sizes.slice(0, axis))) % size),
  );
}

/** Of the unit cube, row by row. `wind` adds convection along the first axis. */
function elementMatrix(physics, d, wind) {
  const corners = lattice(Array(d).fill(2));
  const dof = physics === 'poisson' ? 1 : d;
  const [lambda, mu, n] = [0.3 / (1.3 * 0.4), 1 / 2.6, dof * corners.length];
  const matrix = new Float64Array(n * n);
  for (const point of corners) {
    const hats = corners.map((corner) =>
      corner.map((c, x) => (1 + (c === point[x] ? 1 : -1) / Math.sqrt(3)) / 2),
    );
    const gradients = corners.map((corner, a) =>
      corner.map((c, x) => ((2 * c - 1) * product(hats[a])) / hats[a][x]),
    );
    matrix.forEach((_, k) => {
      const [row, column] = [Math.floor(k / n), k % n];
      const [a, b] = [gradients[Math.floor(row / dof)], gradients[Math.floor(column / dof)]];
      const [r, s] = [row % dof, column % dof];
      const both = r === s ? a.reduce((sum, value, x) => sum + value * b[x], 0) : 0;
      const term =
        dof === 1
          ? both + wind * product(hats[row]) * b[0]
          : lambda * a[r] * b[s] + mu * (a[s] * b[r] + both);
      matrix[k] += term / corners.length;
    });
  }
  return matrix;
}

/**
 * Each subdomain has `cells` elements along each axis, and ranks beyond the grid have none. The side x = 0 is held; or the
 * whole boundary, if it is `clamped`; or none of it, if it is `floating`. The coefficient is `jump` in every other
 * subdomain, times `coefficient(cell)`. `ownerOf(cell)` replaces the grid's own division.
 */
export function problemOn(context, problem, { comm = context.comm, ...settings } = {}) {
  const {
    physics = 'poisson',
    parts,
    cells,
    jump = 1,
    clamped = false,
    floating = false,
    wind = 0,
  } = problem;
  const d = parts.length;
  const dof = physics === 'poisson' ? 1 : d;
  const first = parts.map((_, axis) => +(!floating && (clamped || axis === 0)));
  const sizes = parts.map((count, axis) => count * cells + 1 - first[axis] - clamped);
  const flatten = (point, box) => point.reduceRight((index, x, axis) => index * box[axis] + x, 0);
  const unknownsAt = (point) => {
    const inside = point.map((x, axis) => x - first[axis]);
    const isFree = inside.every((x, axis) => x >= 0 && x < sizes[axis]);
    return Array.from({ length: dof }, (_, c) => (isFree ? dof * flatten(inside, sizes) + c : -1));
  };
  const partOf = (cell) => cell.map((x) => Math.floor(x / cells));
  const { coefficient = () => 1, ownerOf = (cell) => flatten(partOf(cell), parts) } = problem;

  const A = context.createMat({
    comm,
    rows: dof * product(sizes),
    blockSize: dof,
    ignoreNegativeIndices: true,
    type: 'is',
    ...settings,
  });
  const [element, corners] = [elementMatrix(physics, d, wind), lattice(Array(d).fill(2))];
  for (const cell of lattice(parts.map((count) => count * cells))) {
    if (ownerOf(cell) !== comm.rank) continue;
    const unknowns = corners.flatMap((corner) => unknownsAt(cell.map((x, axis) => x + corner[axis])));
    const factor = coefficient(cell) * (partOf(cell).reduce((sum, x) => sum + x) % 2 ? jump : 1);
    A.setValues(
      unknowns,
      unknowns,
      element.map((value) => factor * value),
      'add',
    );
  }
  A.assemble();

  const { start, end } = A.ownership;
  const b = A.createVec();
  b.array.set(b.array.map((_, k) => Math.sin((start + k) ** 2)));
  if (dof > 1) {
    const coordinates = A.createVec();
    coordinates.array.set(lattice(sizes).flat().slice(start, end));
    A.setNearNullSpace(context.createNullSpace({ coordinates }));
  }
  const ends = lattice(parts.map((count) => count + 1)).flatMap((point) =>
    unknownsAt(point.map((x) => x * cells)),
  );
  return { A, b, unknownsAt, corners: ends.filter((index) => index >= 0) };
}

export const BDDC = '-ksp_type cg -pc_type bddc -ksp_rtol 1e-8';
export const FETIDP = '-ksp_type fetidp -fetidp_ksp_type cg -ksp_rtol 1e-8';

/** The figures that a bddc's description gives of its interface and its coarse problem. */
export function censusOf(pc) {
  const [, unknowns, vertices, edges, faces, coarse] = pc
    .describe()
    .details.join(' ')
    .match(/unknowns=(\d+), vertices=(\d+), edges=(\d+), faces=(\d+) coarse problem: unknowns=(\d+)/)
    .map(Number);
  return { unknowns, vertices, edges, faces, coarse };
}

/** Runs `work` while some options are set, and throws if it leaves one unread. */
export function withOptions({ options: database }, options, work) {
  database.insert(options);
  try {
    const result = work();
    const [unread] = database.unread();
    if (unread) throw new Error(`Nothing read -${unread.name}.`);
    return result;
  } finally {
    for (const { name } of database.list()) database.delete(name);
  }
}

/** Solves a system, and returns the solver, the solution, and the extreme eigenvalues as it estimates them. */
export function solved({ A, b }, options, settings = {}) {
  return withOptions(A.context, options, () => {
    const ksp = A.context.createKSP({ operator: A, ...settings });
    const x = A.createVec();
    const { iterations } = ksp.solve(b, x);
    const spectrum = ksp.hasEstimates && iterations > 0 ? ksp.estimateEigenvalues() : [];
    return { ksp, x, iterations, min: spectrum[0]?.real, max: spectrum.at(-1)?.real };
  });
}

/** All the eigenvalues of a solver's preconditioned operator; for fetidp, of that on the multipliers. */
export function spectrumOf(ksp) {
  const inner = ksp.pc.innerSolvers.find(({ prefix }) => prefix === 'fetidp_');
  return (inner ?? ksp).computeEigenvalues().map(({ real }) => real);
}
