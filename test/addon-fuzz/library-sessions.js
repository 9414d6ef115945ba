// Sound uses of the addons that wrap other libraries. Their objects are left alive, so that replays find their communicators.
import { loadAddon } from 'resolvent/native';
import { mpiHandleOf } from 'resolvent/plugin';
import { library } from '../../plugins/c-abi/test/libraries.js';
import { matFrom, openContext, secondDifference } from '../support/fixtures.js';
import { root } from '../support/ranks.js';
import { graphOf, grid, indices, reals, reversed, withWideColumns } from './inputs.js';

const context = openContext();
const T = secondDifference(8);
const GOAL = { shares: Float64Array.of(0.25, 0.25, 0.5), imbalance: 0.05 };

function solving(pc, settings) {
  return () => {
    const A = matFrom(context, T, settings);
    const [ksp, b] = [context.createKSP({ operator: A, type: 'preonly', pc }), A.createVec().fill(1)];
    ksp.solve(b, A.createVec());
    if (pc.type !== 'library') ksp.solveTranspose(b, A.createVec());
  };
}

const factoring = (type, matSolverType, more) =>
  solving({ type, matSolverType, matOrderingType: 'rcm', ...more });

function stepping(settings) {
  const rhs = (_, u, g) => u.forEach((value, k) => (g[k] = -value));
  return () => {
    const ts = context.createTS({ type: 'sundials', rhs, dt: 0.01, maxTime: 0.02, ...settings });
    ts.solve(context.createVec({ size: 3 }).fill(1));
  };
}

const addonOf = (plugin, name) => loadAddon(name, `${root}plugins/${plugin}/package.json`);
const mpiHandle = () => mpiHandleOf(context, context.comm, 'The fuzzer');
/** One thread, at the baseline width. */
const SERIAL = 4;

/** On one rank, the plugin would not distribute its right sides. */
function mumps() {
  const [addon, comm, { rowPointers, columns, values }] = [
    addonOf('mumps', 'mumps'),
    mpiHandle(),
    withWideColumns(grid(3, 3)),
  ];
  const solver = addon.create(comm, false);
  addon.setRealControl(solver, 1, 0.1);
  addon.setFolder(solver, 'never-written');
  addon.setRows(solver, 9, 0, rowPointers, columns, values);
  addon.setOrdering(solver, reversed(9));
  for (const job of [1, 2]) addon.run(solver, comm, SERIAL, job);
  addon.setRightSides(solver, true, reals(9), 1);
  addon.run(solver, comm, SERIAL, 3);
  addon.solutionRows(solver);
  addon.takeSolutions(solver, reals(9));
}

/** As on several ranks, where its vectors call back too. */
function sundials() {
  const [addon, succeed] = [addonOf('sundials', 'sundials'), () => true];
  const cvode = addon.create(3, 3, true, false, 5, false, reals(1), reals(3));
  addon.useGmres(cvode, 3, true, 0.05);
  addon.startFrom(cvode, 0, reals(3), 0.01);
  addon.step(cvode, 1, reals(7), reals(3), reals(3), succeed, succeed, succeed, succeed);
  addon.localError(cvode, reals(3));
  addon.lastMessage(cvode);
}

function problemInC() {
  const [addon, array, range] = [addonOf('c-abi', 'c_abi'), reals(2), Float64Array.of(3, 0, 3)];
  const model = addon.openModel(library('probe'), 'resolvent_create', Float64Array.of(0));
  addon.create(model, array, range, range, indices(0), 0, 1, 0);
  addon.pattern(model, array, indices(4), reals(9));
  addon.seesMpiStarted(model);
  addon.lastMessage(model);
}

const PARTITIONERS = {
  metis: { metis: (native) => native.loadMetis()(graphOf(6, 5), GOAL, false, 1) },
  ptscotch: {
    scotch: (native) => native.loadScotch('default').serial(graphOf(6, 5), GOAL),
    ptscotch(native) {
      native.loadScotch('speed').parallel(graphOf(6, 5), GOAL, Float64Array.from(indices(30)), mpiHandle());
    },
  },
};

const OF_PLUGINS = {
  suitesparse: {
    cholmod: { cholmod: factoring('cholesky', 'cholmod') },
    umfpack: { umfpack: factoring('lu', 'umfpack') },
    klu: { klu: factoring('lu', 'klu') },
  },
  superlu: { superlu: { superlu: factoring('lu', 'superlu') } },
  mumps: { mumps: { mumps: factoring('lu', 'mumps'), 'distributed mumps': mumps } },
  lapack: {
    lapack: {
      'lapack lu': solving({ type: 'lu', matSolverType: 'lapack' }, { type: 'dense' }),
      'lapack cholesky': solving({ type: 'cholesky', matSolverType: 'lapack' }, { type: 'dense' }),
      svd: solving({ type: 'svd' }),
    },
  },
  hypre: { hypre: { hypre: solving({ type: 'hypre' }) } },
  sundials: { sundials: { sundials: stepping({}), 'shared sundials': sundials } },
  'c-abi': {
    c_abi: {
      preconditioner: () =>
        solving({ type: 'library', path: library('tridiagonal'), model: 'preconditioner' })(),
      problem: problemInC,
      operator() {
        const settings = { path: library('tridiagonal'), model: 'operator', parameters: [-1, 2, -1] };
        const A = context.createMat({ type: 'library', rows: 5, ...settings });
        A.mult(A.getDiagonal(), A.createVec());
      },
    },
  },
};

const listed = (folder, addons) =>
  Object.entries(addons).flatMap(([addon, sessions]) =>
    Object.entries(sessions).map(([title, session]) => ({
      title,
      addon,
      from: `${root}${folder}/package.json`,
      session,
    })),
  );

export const LIBRARIES = [
  ...listed('native', PARTITIONERS),
  ...Object.entries(OF_PLUGINS).flatMap(([plugin, addons]) => listed(`plugins/${plugin}`, addons)),
];
