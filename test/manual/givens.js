// What the manual's blocks take for granted: the variables of fragments, and the files that a reader would have.
import { readFileSync } from 'node:fs';
import { LocalToGlobalMap } from 'resolvent';
import { mpiHandleOf } from 'resolvent/plugin';
import { root } from '../support/ranks.js';

const n = 15;
const range = (count) => Array.from({ length: count }, (_, k) => k);
const copyOf = (path) => () => readFileSync(root + path, 'utf8');

function matrix(context, rows, columns, entry) {
  const A = context.createMat({ rows, columns });
  for (const i of range(rows)) for (const j of range(columns)) if (entry(i, j)) A.setValue(i, j, entry(i, j));
  return A.assemble();
}

const laplacian = (context) => matrix(context, n, n, (i, j) => [2, -1][Math.abs(i - j)]);
const ones = (context) => context.createVec({ size: n }).fill(1);
const interpolation = (context, coarse) =>
  matrix(context, 2 * coarse + 1, coarse, (i, j) => [1, 0.5][Math.abs(i - 2 * j - 1)]);
const elements = range(n - 1).map((k) => ({ nodes: [k, k + 1], stiffness: [2, -1, -1, 2] }));

/** The variables of a page's fragments, besides `context` and those of `givensOf`. */
const VARIABLES = {
  'docs/parallel.md': (context) => ({ x: context.createVec({ size: 1000 }) }),
  'docs/vectors.md': (context) => ({
    mine: new Float64Array(3),
    left: 0,
    right: n - 1,
    velocity: ones(context),
    indices: [1, 3],
  }),
  'docs/matrices.md': (context) => ({ A: context.createMat({ rows: n }), myElements: elements }),
  'docs/matrix-algebra.md': (context) => ({
    P: interpolation(context, 7),
    K: laplacian(context),
    dt: 0.1,
    parts: [[0, 1], [8]],
    boundary: [0, n - 1],
    coordinates: context.createVec({ values: range(n) }),
  }),
  'docs/operators.md'(context) {
    const [B, Bt] = [interpolation(context, 7).transpose(), interpolation(context, 7)];
    const blocks = [
      [laplacian(context), Bt],
      [B, null],
    ];
    return {
      B,
      Bt,
      K: context.createMat({ type: 'nest', blocks }),
      map: new LocalToGlobalMap(range(n + 7)),
      localVelocities: range(n),
      localPressures: range(7).map((k) => n + k),
      elementVelocities: [0, 1],
      elementPressures: [0],
      values: [1, -1],
      gradient: ones(context),
      direction: ones(context),
    };
  },
  'docs/linear-solvers.md': (context) => ({
    ksp: context.createKSP({ operator: laplacian(context) }),
    exact: ones(context),
  }),
  'docs/multigrid.md': (context) => ({
    grid: context.createDM({ type: 'da', sizes: [17] }),
    computeOperator: (grid, A) =>
      grid.fillMat(A, (row) => grid.owned.forEach((i) => row.at(i).add(2).add(-1, -1).add(-1, 1))),
    P1: interpolation(context, 3),
    P2: interpolation(context, 7),
    nodes: 5,
    coordinates: context.createVec({ size: n, blockSize: 3 }).fillRandom(1),
  }),
  'docs/bddc.md': () => ({ elementsOfThisRank: elements }),
  'docs/grids.md'(context) {
    const [flow, heat] = [2, 1].map((dof) => context.createDM({ type: 'da', sizes: [4, 4], dof }));
    return { flow, heat, i: 1, j: 2, u: heat.createGlobalVec(), error: heat.createGlobalVec() };
  },
  'docs/meshes.md'(context) {
    const mesh = context.createDM({ type: 'plex', box: { faces: [2, 2] } });
    mesh.setLabel('wall', { 1: mesh.boundaryFacets() });
    return { mesh };
  },
  'docs/mesh-files.md': (context) => ({
    u: context.createDM({ type: 'plex', box: { faces: [2, 2] } }).createGlobalVec(),
  }),
  'docs/embedding.md': (context) => ({
    host: { solverComm: () => mpiHandleOf(context, context.comm, 'The host'), finalize() {} },
  }),
};

/** A fragment may use a matrix `A` of `n` rows, and vectors to match with one letter for a name. */
export function givensOf(page, context) {
  const vectors = Object.fromEntries([...'bcdruvwxyz'].map((name) => [name, ones(context)]));
  return { n, A: laplacian(context), ...vectors, ...VARIABLES[page]?.(context) };
}

const square = (lastNode) => `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 ${lastNode}\n$EndElements`;
const saving = (make) => (context, file) => void make(context).view(file);

/** Each returns the text of a file, or writes it. A page gets those that its blocks name. */
export const FILES = {
  'A.mtx': saving(laplacian),
  'A.mtx.gz': saving(laplacian),
  'Z.mtx': saving((context) => laplacian(context).convert('aij', { scalar: 'complex' })),
  'b.mtx': saving(ones),
  'b.csv': saving(ones),
  'system.mat'(context, file) {
    const viewer = context.createViewer(file);
    laplacian(context).view(viewer);
    Object.assign(ones(context), { name: 'b' }).view(viewer);
    viewer.dispose();
  },
  'broken.mtx': () => '%%MatrixMarket matrix coordinate real general\n2 2 2\n1 0 4\n2 2 3',
  'part.geo': () => 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\nMeshSize{:} = 0.5;',
  'part.msh': () => square(4),
  'broken.msh': () => square(5),
  'hydrogen.inp': copyOf('examples/mechanisms/hydrogen.inp'),
  'ford.inp': () => FILES['hydrogen.inp']().replace(/END\s*$/, 'FORD /H2 0.5/\nEND'),
  'bratu.f90': copyOf('examples/library/bratu.f90'),
  'damped.js': () => readFileSync(`${root}docs/plugins.md`, 'utf8').match(/\/\/ damped\.js\n[^]*?(?=```)/)[0],
  'app.js': copyOf('examples/dist/poisson2d.js'),
};

/** Comes before a page's C++. */
export const NATIVE_GIVENS = `#include <resolvent/addon.h>
struct Factors {
  explicit Factors(const resolvent::Csr&);
  void solve(resolvent::In<double>, resolvent::Out<double>);
};`;
