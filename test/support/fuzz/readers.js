// For each reader: sound files to start from, how to read one, and how to use what it gives.
import { copyFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { mechanismText } from '../../../plugins/chemistry/test/support.js';
import { ENCODINGS, gmshFile, SOLIDS } from '../../../plugins/io/test/gmsh-files.js';
import { onFirstRank } from '../../../plugins/io/test/support.js';
import { checkpointName, FILES, fixture, runOf, RUNS, SAVED_STEPS } from '../format-samples.js';
import { entriesOf, matFrom, root, secondDifference, vecFrom, withContext } from '../index.js';
import { mat, npy, npyOfDoubles, npyOfIntegers, npz } from './containers.js';

const fixtures = (names) => Object.fromEntries(names.map((name) => [name, readFileSync(fixture(name))]));
const endingIn = (pattern) => fixtures(Object.keys(FILES).filter((name) => pattern.test(name)));

/** Reads every object, and multiplies by each matrix. */
function readArrays(context, file) {
  const viewer = context.createViewer({ file, mode: 'read' });
  try {
    const objects = [];
    for (let next; (next = viewer.peek());) {
      if (next.kind === 'mesh') return [viewer.readMesh().dimension];
      const object = viewer[next.kind === 'mat' ? 'readMat' : 'readVec']({ name: next.name });
      const x = next.kind === 'mat' ? object.createVec('columns').fill(1) : object;
      const y = next.kind === 'mat' ? object.createVec() : object;
      if (y !== x) object.mult(x, y);
      objects.push([x.size, y.size, y.norm(), y.size < 100 && entriesOf(y)]);
      for (const each of [object, x, y]) each.dispose();
    }
    return objects;
  } finally {
    viewer.dispose();
  }
}

const market = (kind, ...lines) => `%%MatrixMarket matrix ${kind}\n% A remark\n${lines.join('\n')}\n`;

const sparseNpz = (format, members) =>
  npz({ format: npy('|S3', [], Buffer.from(format)), shape: npyOfIntegers([4, 4]), ...members }, true);

const [SIX, PLACES] = [[1, 2, 3, 4, 5, 6], [0, 1, 3, 2, 0, 3]]; // prettier-ignore

const sparseVariable = (flags, ...values) =>
  mat.variable(
    'S',
    flags,
    [4, 3],
    mat.integers(PLACES),
    mat.integers([0, 3, 4, 6]),
    ...values.map(mat.doubles),
  );

const PROBLEM = mat.struct('Problem', {
  notes: mat.variable('', 1, [1, 1], mat.variable('', 6, [1, 1], mat.doubles([1]))),
  A: sparseVariable(5, SIX),
  aux: mat.struct('', { b: mat.variable('', 6, [6, 1], mat.doubles(SIX)) }),
});

const SQUARE = {
  nodes: [0, 1, 2, 3, 4, 5].map((k) => [k + 1, k % 3, Math.floor(k / 3), 0]),
  elements: [
    { type: 1, nodes: [1, 2], groups: [7] },
    { type: 2, nodes: [1, 2, 5], groups: [1] },
    { type: 2, nodes: [1, 5, 4], groups: [1, 2] },
    { type: 3, nodes: [2, 3, 6, 5], groups: [2] },
  ],
  names: [[1, 7, 'inlet']],
};

/** The forms that the example lacks. */
const REACTIONS = `2B (+M) <=> A2 (+M) 1e9 0.3 2000
LOW/1e17 -1 500/ SRI/0.45 800 980 1.2 0.1/ N/2/
2A + M <=> A2 + M 1e15 -0.5 100
REV/1e13 0.2 9000/
2A <=> A2 1 0 0
PLOG/0.01 1e8 0.5 900/
PLOG/90 1e9 0.2 500/`;

const OPTIONS = `# A solver
alias -t -ksp_type
-t fgmres -ksp_gmres_restart 10 -ksp_rtol 1d-6 -ksp_max_it 40
-pc_type composite -pc_composite_pcs "sor,bjacobi"
-prefix_push sub_0_ -pc_sor_omega 1.2 -pc_sor_local_symmetric true -prefix_pop
-sub_1_sub_pc_type 'ilu' -sub_1_sub_pc_factor_shift_amount 1e-10 # A remark
`;

/** u' = -u, with its unknowns spread over the ranks. */
function decay(context, settings) {
  const rhs = (t, u, g) => g.set(u.map((value) => -value));
  const ts = context.createTS({ rhs, type: 'bdf', dt: 0.01, maxTime: 1, maxSteps: 6, ...settings });
  const u = vecFrom(context, [1, 2]);
  try {
    ts.solve(u);
    return [entriesOf(u)];
  } finally {
    ts.dispose();
  }
}

const STEP_FILE = 'TS-000001.bin';

/** The adjoint of three steps of u' = -u^2. `meddle` gets the file of one of them before it is read back. */
function reversed(context, folder, meddle) {
  const ts = context.createTS({
    rhs: (t, u, g) => g.set(u.map((value) => -value * value)),
    rhsJacobian: (t, u, J) =>
      u.forEach((value, k) => J.setValue(J.ownership.start + k, J.ownership.start + k, -2 * value)),
    type: 'euler',
    dt: 1 / 8,
    maxTime: 3 / 8,
    trajectory: { dirname: join(folder, 'steps') },
  });
  try {
    ts.solve(vecFrom(context, [1, 2]));
    onFirstRank(context, () => meddle(join(folder, 'steps', STEP_FILE)));
    return [entriesOf(ts.adjoint([{ byState: vecFrom(context, [1, 1]) }]).gradients[0].byState)];
  } finally {
    ts.dispose();
  }
}

/**
 * `samples(folder)` gives files by name, for a folder from `withFolder`. `read(context, file, name)` gives a list of what the file holds.
 * `outcomes` are the codes, besides those of files, in which its use may end. `mayHideCut(bytes)` tells of the cuts that
 * the format cannot show.
 */
export const READERS = {
  'Matrix Market': {
    samples: () => ({
      ...endingIn(/\.mtx/),
      'symmetric.mtx': market('coordinate real symmetric', '3 3 3', '1 1 4', '3 1 -1.5D0', '3 3 25'),
      'pattern.mtx': market('coordinate pattern general', '12 12 2', '1 1', '2 12'),
      'hermitian.mtx': market('array complex hermitian', '2 2', '1 0', '2 -3', '4 0'),
      'skew.mtx.gz': gzipSync(market('array integer skew-symmetric', '3 3', '1', '2', '35')),
      'wide.mtx': Buffer.from(`\ufeff${market('coordinate real general', '2 2 1', '2 1 125')}`, 'utf16le'),
    }),
    read: readArrays,
  },
  tables: {
    samples: () => ({
      ...endingIn(/\.(csv|txt)/),
      'titled.csv': 'Loads\r\n"";"t";"load"\r\n"1";0,5;7,25\r\n"2";1,5;-8e2\r\n;;\r\n',
      'pandas.csv.gz': gzipSync(',0,1\n0,1.5,2\n1,3,4.25\n'),
    }),
    read: readArrays,
    // In the first row, and at the end of any.
    mayHideCut: (bytes) => /^\D*[^\n]*$|[\n\r;]$/.test(bytes.toString('latin1')),
  },
  'PETSc binary': { samples: () => endingIn(/\.bin/), read: readArrays },
  'PETSc .info': {
    samples({ file }) {
      file(readFileSync(fixture('info.bin')), 'matrix.bin');
      return { 'matrix.bin.info': `-mat_type baij\n${readFileSync(fixture('info.bin.info'))}` };
    },
    read: (context, file) => readArrays(context, file.slice(0, -'.info'.length)),
    mayHideCut: () => true,
  },
  '.mat': {
    samples: () => ({
      ...endingIn(/\.mat/),
      'struct.mat': mat.file(PROBLEM),
      'packed.mat.gz': gzipSync(mat.file(mat.compressed(PROBLEM))),
      'complex.mat': mat.file(mat.compressed(sparseVariable(0x805, SIX, SIX))),
      'logical.mat': mat.file(sparseVariable(0x205, SIX)),
    }),
    read: readArrays,
  },
  '.npy and .npz': {
    samples: () => ({
      ...endingIn(/\.np[yz]/),
      'coo.npz': sparseNpz('coo', {
        row: npyOfIntegers(PLACES),
        col: npyOfDoubles(PLACES),
        data: npyOfDoubles(SIX),
      }),
      'dia.npz': sparseNpz('dia', { offsets: npyOfDoubles([0, -1]), data: npyOfDoubles(SIX, [2, 3]) }),
      'bsr.npz': sparseNpz('bsr', {
        indptr: npyOfDoubles([0, 1, 1, 2, 3]),
        indices: npyOfIntegers([0, 1, 1]),
        data: npyOfDoubles(SIX, [3, 1, 2]),
      }),
    }),
    read: readArrays,
  },
  Gmsh: {
    samples: () =>
      Object.fromEntries([
        ...ENCODINGS.map((encoding, k) => [`solids-${k}.msh`, gmshFile(SOLIDS, encoding)]),
        ['square-2.msh', gmshFile(SQUARE, { version: 2.2 })],
        ['square-4.msh.gz', gzipSync(gmshFile(SQUARE, { version: 4.1 }))],
      ]),
    read(context, file) {
      const dm = context.createDM({ type: 'plex', file });
      const heights = dm.sample(dm.createGlobalVec(), (x) => x[0]);
      const A = dm.createMat();
      const found = [[heights.size, heights.norm(), A.rowCount]];
      for (const each of [A, heights, dm]) each.dispose();
      return found;
    },
  },
  CHEMKIN: {
    samples() {
      const text = readFileSync(join(root, 'examples/mechanisms/hydrogen.inp'));
      return {
        'forms.inp': mechanismText(REACTIONS),
        'hydrogen.inp': text,
        'hydrogen.inp.gz': gzipSync(text),
      };
    },
    read(context, file) {
      const mechanism = context.service('chemistry').loadMechanism(file);
      const state = Float64Array.of(1500, ...mechanism.species.map(() => 1 / mechanism.species.length));
      const reactor = mechanism.createReactor({ pressure: 1e5 });
      return [[reactor.rates(state), reactor.jacobian(state)]];
    },
  },
  options: {
    samples: () => ({ 'solver.options': OPTIONS, ...fixtures(['tuned.options']) }),
    read(_, file) {
      let found;
      withContext({ argv: ['-options_file', file] }, (context) => {
        const A = matFrom(context, secondDifference(4));
        found = context.createKSP({ operator: A }).solve(A.createVec().fill(1), A.createVec()).reason;
      });
      return [found];
    },
    outcomes: ['INVALID_OPTION', 'UNKNOWN_TYPE', 'UNSUPPORTED', 'NOT_CONVERGED'],
    mayHideCut: () => true,
  },
  checkpoints: {
    samples({ context, path }) {
      decay(context, { checkpoint: path('sound.npz'), maxSteps: 3 });
      context.comm.barrier();
      const alone = context.comm.size === 1 ? Object.keys(RUNS).map(checkpointName) : [];
      return { 'decay.npz': readFileSync(path('sound.npz')), ...fixtures(alone) };
    },
    read(context, restart, name) {
      const run = /^checkpoint-(.*)\.npz/.exec(name)?.[1];
      if (!run) return decay(context, { restart });
      const { ts, u } = runOf(context, run, { restart, maxSteps: SAVED_STEPS + 2 });
      ts.dispose();
      return [u];
    },
    outcomes: ['NOT_CONVERGED'],
  },
  trajectories: {
    samples({ context, folder, path }) {
      reversed(context, folder, (step) => copyFileSync(step, path('sound.bin')));
      return { [STEP_FILE]: readFileSync(path('sound.bin')) };
    },
    read: (context, file) => reversed(context, dirname(file), (step) => copyFileSync(file, step)),
    // A changed value cannot be seen, until it makes the gradient overflow.
    outcomes: ['NOT_CONVERGED'],
  },
};
