// What the files in test/fixtures/formats hold. Run as a program, this writes those that are missing, and no others.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tune } from 'resolvent';
import { matFrom, openContext, root, secondDifference, vecFrom } from './index.js';

export const fixture = (name) => join(root, 'test/fixtures/formats', name);

const ROWS = [
  [4, 0, -1.5, 0],
  [0.30000000000000004, 5e-300, 0, 0],
  [0, 0, 0, 0],
  [0, 1e300, 0, 1 / 3],
];

/** By name. Complex values are listed in pairs. */
export const OBJECTS = {
  A: { rows: ROWS },
  B: { rows: ROWS, blockSize: 2 },
  D: { rows: ROWS.slice(0, 2), type: 'dense' },
  x: { values: [1.5, -0.30000000000000004, 1e300, 0] },
  C: { rows: ROWS.slice(0, 2), scalar: 'complex' },
  z: { values: [1.5, -2, 0, 1 / 3], scalar: 'complex' },
};

/** The objects in each file, and the settings of the viewer that wrote it. */
export const FILES = {
  'A.mtx': ['A'],
  'A.mtx.gz': ['A'],
  'x.mtx': ['x'],
  'C.mtx': ['C'],
  'z.mtx': ['z'],
  'ascii.mtx': ['A x', { type: 'ascii', format: 'ascii_matrixmarket' }],
  'plain.bin': ['A D x'],
  'plain.bin.gz': ['A x'],
  'wide.bin': ['A x', { type: 'binary', wideIntegers: true }],
  'native.bin': ['D', { format: 'native' }],
  'info.bin': ['B', { format: 'binary_matlab' }],
  'plain.mat': ['A D x'],
  'compressed.mat': ['A D x', { compress: true }],
  'A.npy': ['A'],
  'x.npy': ['x'],
  'C.npy': ['C'],
  'z.npy': ['z'],
  'plain.npz': ['A D x'],
  'compressed.npz': ['A D x', { compress: true }],
  'complex.npz': ['C z'],
  'A.txt': ['A'],
  'x.txt': ['x'],
  'A.csv': ['A'],
  'x.csv': ['x'],
};

/** u = (sin t, cos t) */
const oscillator = {
  rhs: (t, [q, p], g) => g.set([p, -q]),
  start: [0, 1],
  exact: (t) => [Math.sin(t), Math.cos(t)],
};

const controlled = (type) => ({ adapt: { type }, atol: 1e-5, rtol: 1e-5, dt: 0.01 });

/** A run for each method and controller that has a memory of its own, and for each other part of a checkpoint. */
export const RUNS = {
  cn: { type: 'cn', ...controlled('basic') },
  theta: { type: 'theta', ...controlled('basic') },
  rk: { type: 'rk', scheme: '5dp', atol: 1e-10, rtol: 1e-10 },
  dsp: { type: 'rk', scheme: '3bs', ...controlled('dsp') },
  bdf: { type: 'bdf', order: 3, ...controlled('basic') },
  alpha: { type: 'alpha', ...controlled('basic') },
  arkimex: { type: 'arkimex', fullyImplicit: true, ...controlled('basic') },
  'arkimex-guess': { type: 'arkimex', fullyImplicit: true, initialGuessExtrapolate: true },
  rosw: { type: 'rosw', ...controlled('basic') },
  eimex: { type: 'eimex' },
  glee: { type: 'glee' },
  glle: { type: 'glle' },
  alpha2: {
    type: 'alpha2',
    rhs: undefined,
    secondOrder: { residual: (t, [q], rate, [a], f) => f.set([a + q]) },
    start: [0],
    velocity: [1],
    exact: (t) => [Math.sin(t)],
  },
  pseudo: {
    type: 'pseudo',
    rhs: (t, [y], g) => g.set([4 - y * y]),
    start: [1],
    dt: 0.1,
    maxTime: 1e9,
    exact: () => [2],
  },
  events: {
    type: 'rk',
    scheme: '4',
    events: { directions: [1, 1], indicators: (t, [q], values) => values.set([q - 0.06, q - 0.5]) },
    integrals: { count: 1, integrands: (t, [, p], values) => values.set([p]) },
    outputTimes: [0.03, 0.9],
  },
};

/** Each checkpoint is taken after so many steps. */
export const SAVED_STEPS = 5;

/** Solves on this rank alone. */
export function runOf(context, name, more) {
  const all = { ...oscillator, dt: 0.025, maxTime: 1, maxSteps: 1000, ...RUNS[name], ...more };
  const { start, velocity, exact, ...settings } = all;
  const vecOf = (values) => values && context.createVec({ values, comm: context.self });
  const [ts, u] = [context.createTS({ ...settings, comm: context.self }), vecOf(start)];
  const result = ts.solve(u, { velocity: vecOf(velocity) });
  return { ts, ...result, u: [...u.array], exact: exact(result.time) };
}

/** Two steps of the midpoint rule, of length 1/2, on u' = -u from (1, 2). */
const TRAJECTORIES = {
  'trajectory-basic': { type: 'basic', solutionOnly: false },
  'trajectory-singlefile': { type: 'singlefile' },
  'trajectory-visualization': { type: 'visualization' },
};

function objectOf(context, name) {
  const { rows, values, ...settings } = OBJECTS[name];
  if (values) return context.createVec({ name, values, ...settings });
  if (!settings.scalar) return matFrom(context, rows, { name, ...settings });
  const pattern = { rowPointers: [0, 2, 4], columns: [0, 1, 0, 1] };
  return context.createMat({ name, rows: 2, ...settings }).setRows({ ...pattern, values: rows.flat() });
}

function writeMissing() {
  const context = openContext();
  const missing = (table, fileOf = (name) => name) =>
    Object.keys(table).filter((name) => !existsSync(fixture(fileOf(name))));
  for (const file of missing(FILES)) {
    const [names, settings] = FILES[file];
    const viewer = context.createViewer({ file: fixture(file), ...settings });
    for (const name of names.split(' ')) objectOf(context, name).view(viewer);
    viewer.dispose();
  }
  for (const name of missing(RUNS, checkpointName))
    runOf(context, name, { maxSteps: SAVED_STEPS }).ts.writeCheckpoint(fixture(checkpointName(name)));
  for (const name of missing(TRAJECTORIES)) {
    const trajectory = { ...TRAJECTORIES[name], dirname: fixture(name), keepFiles: true };
    const rhs = (t, u, g) => g.set(u.map((value) => -value));
    const ts = context.createTS({ rhs, type: 'rk', scheme: '2b', dt: 0.5, maxTime: 1, trajectory });
    ts.solve(vecFrom(context, [1, 2]));
    ts.dispose();
  }
  if (!existsSync(fixture('tuned.options')))
    tune(matFrom(context, secondDifference(20)), { file: fixture('tuned.options'), budget: 1 });
  context.dispose();
}

export const checkpointName = (run) => `checkpoint-${run}.npz`;

if (process.argv[1] === fileURLToPath(import.meta.url)) writeMissing();
