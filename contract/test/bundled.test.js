// Every bundled type of the six kinds keeps the contract. One that needs special input has a row here, with the
// traits that docs/contract.md lists.
import { describeContract } from '@resolvent/contract';
import standard from '@resolvent/standard';
import { library } from '../../plugins/c-abi/test/libraries.js';
import { TOOLS } from '../../test/support/tools.js';

const range = (count, first = 0) => Array.from({ length: count }, (_, k) => first + k);

/** A type that is built from the kit's matrix. */
const of = (more) => ({ settings: ({ matrix }) => ({ matrix, ...more }) });

/** A solver for subdomain matrices. */
const unassembled = { operator: ({ matrix }) => matrix.convert('is') };

const ksp = {
  cg: { variants: [{ singleReduction: true }], dormant: ['symmetry'] },
  dgmres: { variants: [{ restart: 4 }] },
  fetidp: {
    ...unassembled,
    settings: { pc: { type: 'none' } },
    waive: {
      limit: 'On one rank there is no interface to iterate on.',
      options: 'Likewise: they concern the interface.',
    },
  },
  gltr: { dormant: ['maxLanczosIts'] },
  shell: {
    settings: {
      solve(run) {
        const [r, z] = run.vectors(2);
        let reason = run.start(run.measure(run.residual(r)));
        while (!reason) {
          run.B.apply(r, z);
          run.A.residual(run.b, run.x.axpy(1, z), r);
          reason = run.step(run.measure(r));
        }
        return reason;
      },
    },
  },
};

const pc = {
  bddc: { ...unassembled, waive: { options: 'Most concern the interface, and on one rank there is none.' } },
  cholesky: { serial: true },
  composite: { settings: { members: [{ type: 'jacobi' }, { type: 'sor' }] } },
  fieldsplit: {
    variants: [
      {
        composition: 'schur',
        schurFactType: 'diag',
        solvers: { 0: { type: 'preonly' }, 1: { type: 'preonly', pc: { type: 'none' } } },
      },
    ],
  },
  gamg: {
    settings: { coarseEqLimit: 4, reuseInterpolation: false },
    dormant: ['reuseInterpolation'],
  },
  hypre: { skip: !TOOLS.hypre.isPresent() },
  icc: { serial: true, dormant: ['reuseOrdering', 'reuseFill'] },
  ilu: { serial: true, dormant: ['reuseOrdering', 'reuseFill'] },
  library: { settings: () => ({ path: library('tridiagonal'), model: 'preconditioner' }) },
  lsc: {
    operator: ({ context, matrix: A }) => {
      const A00 = A.clone().scale(-1);
      const solver = context.createKSP({ operator: A00, type: 'preonly', pc: { type: 'redundant' } });
      return context.createMat({ type: 'schurcomplement', blocks: { A00, A01: A, A10: A }, solver });
    },
  },
  ksp: { varies: true },
  lu: { serial: true, dormant: ['nonzerosAlongDiagonal'] },
  mg: { grid: true, settings: { levels: 2, galerkin: 'both' } },
  redistribute: { settings: { solver: { type: 'preonly' } } },
  shell: { settings: { apply: (x, y) => y.set(x) } },
  vpbjacobi: { settings: ({ layout }) => ({ blockSizes: range(layout.localSize / 2).fill(2) }) },
};

const snes = {
  anderson: { dormant: ['epsilonB'] },
  ms: {
    settings: { norms: true },
    waive: { limit: 'As in PETSc, this smoother calls its last step CONVERGED_ITS.' },
  },
  aspin: { grid: true },
  composite: { settings: { members: [{ type: 'nrichardson' }, { type: 'newtonls' }] } },
  fas: { grid: true, settings: { levels: 2 } },
  ksponly: { linear: true },
  ksptransposeonly: { linear: true },
  nasm: { grid: true },
  shell: {
    settings: { solve: (run) => run.iterate(() => void run.current.moveTo(run.current.x, 1, run.current.f)) },
  },
};

const ts = {
  alpha: { order: 2 },
  alpha2: { order: 2 },
  arkimex: { order: 3 },
  bdf: { order: 2 },
  cn: { order: 2 },
  glee: {
    order: 2,
    waive: { restart: 'Its estimate of the global error outlives a jump, as the error does.' },
  },
  pseudo: { steady: true },
  rk: { order: 3 },
  rosw: { order: 3 },
  ssp: { order: 2 },
  sundials: { settings: { adapt: { type: 'cvode' } }, skip: !TOOLS.sundials.isPresent() },
  theta: { order: 2 },
};

const line = ({ context, comm, points }) => context.createDM({ type: 'da', comm, sizes: [points] });

const dm = {
  composite: { settings: (problem) => ({ members: [line(problem), line(problem)] }) },
  da: { settings: ({ points }) => ({ sizes: [points, 2], dof: 2 }) },
  network: {
    settings: ({ points }) => ({
      edges: range(points).map((k) => [k, k + 1]),
      components: [{ name: 'level', on: 'vertices', unknowns: 1 }],
    }),
  },
  plex: { settings: ({ points }) => ({ box: { faces: [points, 1] } }) },
  shell: {
    settings: ({ layout }) => ({ layout: { local: layout.localSize }, ghosts: [layout.end % layout.size] }),
  },
  stag: { settings: ({ points }) => ({ sizes: [points, 2], dof: [1, 1, 1] }) },
};

/** Two steps on the function A x. */
const learnt = {
  prepare(B, { matrix }) {
    for (const step of range(3)) {
      const [x, f] = [matrix.createVec().fillRandom(step), matrix.createVec()];
      matrix.mult(x, f);
      B.secant.update(x, f);
    }
  },
};

const OF_AN_OPERATOR =
  'products rows assembly updates re-set-up any-ranks selection options repeatable disposal quiet tiny empty-rank own-ranks'.split(
    ' ',
  );

const mat = {
  composite: { settings: ({ matrix }) => ({ matrices: [matrix, matrix] }) },
  gridtransfer: {
    settings({ context, comm }) {
      // Cut along y alone, a grid numbers its points alike on any ranks.
      const from = context.createDM({
        sizes: [4, 3],
        processorsX: 1,
        boundaryX: 'periodic',
        comm,
        ignoreOptions: true,
      });
      return { from, to: from.refine() };
    },
  },
  kaij: of({
    S: [
      [1, 2],
      [3, 4],
    ],
    T: [
      [2, 0],
      [1, 1],
    ],
  }),
  library: { settings: () => ({ path: library('tridiagonal'), model: 'operator', parameters: [-1, 4, -2] }) },
  lmvmbadbroyden: learnt,
  lmvmbfgs: learnt,
  lmvmbroyden: learnt,
  lmvmdfp: learnt,
  lmvmdiagbroyden: learnt,
  lmvmsr1: learnt,
  lmvmsymbadbroyden: learnt,
  lmvmsymbroyden: learnt,
  localref: {
    waive: Object.fromEntries(
      OF_AN_OPERATOR.map((name) => [name, 'It only passes entries on, and has no product.']),
    ),
  },
  maij: of({ components: 2 }),
  mffd: {
    settings: ({ matrix }) => {
      const A = matrix.clone();
      return { at: A.createVec().fill(1), of: (_x, _y, { x, y }) => A.mult(x, y) };
    },
    tolerance: 1e-5,
  },
  nest: {
    settings: ({ matrix }) => ({
      blocks: [
        [matrix, matrix],
        [null, matrix],
      ],
    }),
    waive: { 'any-ranks': 'Each rank numbers its rows of all the blocks together.' },
  },
  normal: of(),
  schurcomplement: {
    settings: ({ matrix: A }) => ({ blocks: { A00: A, A01: A, A10: A } }),
    tolerance: 1e-4,
    dormant: ['ainvType'],
  },
  shell: { settings: { mult: (x, y) => y.set(x) } },
  transpose: of(),
};

// CONTRACT_RANKS=3,4 asks for more than the quick default.
const ranks = (process.env.CONTRACT_RANKS ?? '2').split(',').map(Number);

describeContract(import.meta.url, { plugin: standard, ranks, ksp, pc, snes, ts, dm, mat });
