// Random solvers, nested at random, on awkward matrices. SWEEP_RUNS asks for more cases than the quick default.
import { expect } from 'chai';
import fc from 'fast-check';
import { initialize } from 'resolvent';
import {
  checkProperty,
  denseProduct,
  entriesOf,
  expectClose,
  openContext,
  vecFrom,
} from './support/index.js';
import { KINDS, noise } from './support/random-systems.js';

const RUNS = Number(process.env.SWEEP_RUNS ?? 200);
const RTOL = 1e-9;
const REFUSALS = ['INVALID_OPTION', 'MISSING_CAPABILITY', 'UNSUPPORTED', 'SIZE_MISMATCH'];

const lister = openContext();
const methods = lister.registry.types(lister.registry.kind('ksp')).filter(({ name }) => name !== 'shell');
lister.dispose();

const LEAVES = [
  { type: 'none' },
  { type: 'jacobi' },
  { type: 'jacobi', measure: 'rowsum' },
  { type: 'pbjacobi' },
  { type: 'sor' },
  { type: 'sor', sweep: 'local_forward', its: 2, omega: 1.2 },
  { type: 'eisenstat' },
  { type: 'ilu' },
  { type: 'ilu', levels: 1, matOrderingType: 'rcm', shiftType: 'nonzero' },
  { type: 'ilu', dropTolerance: [0.01, 0.1] },
  { type: 'icc' },
  { type: 'lu' },
  { type: 'lu', shiftType: 'inblocks' },
  { type: 'cholesky' },
  { type: 'svd' },
  { type: 'gamg', coarseEqLimit: 3, reuseInterpolation: false },
];

const oneOf = fc.constantFrom;
const typed = (type, settings) => fc.record({ type: fc.constant(type), ...settings });

function preconditioners(depth) {
  if (depth === 0) return oneOf(...LEAVES);
  const pc = preconditioners(depth - 1);
  const solver = fc.oneof(
    typed('preonly', { pc }),
    fc.record({
      type: oneOf(...methods.map(({ name }) => name).filter((name) => name !== 'tsirm')),
      maxIt: oneOf(1, 3),
      pc,
    }),
  );
  const solvers = fc.record({ 0: solver, 1: solver });
  const relaxations = ['additive', 'multiplicative', 'symmetric_multiplicative'];
  return fc.oneof(
    { arbitrary: oneOf(...LEAVES), weight: 4 },
    typed('bjacobi', { blocks: oneOf(1, 2, 3), sub: solver }),
    typed('asm', { localBlocks: oneOf(1, 2), localType: oneOf('additive', 'multiplicative'), sub: solver }),
    typed('gasm', { blocks: oneOf(1, 2), overlap: oneOf(0, 1), sub: solver }),
    typed('redundant', { solver }),
    typed('redistribute', { solver }),
    typed('ksp', { ksp: solver }),
    typed('composite', { composition: oneOf(...relaxations), members: fc.tuple(pc, pc) }),
    typed('fieldsplit', { composition: oneOf(...relaxations), blockSize: oneOf(2), solvers }),
    typed('fieldsplit', {
      composition: oneOf('schur'),
      blockSize: oneOf(2),
      schurFactType: oneOf('diag', 'lower', 'upper', 'full'),
      schurPrecondition: oneOf('a11', 'selfp', 'full'),
      solvers,
    }),
  );
}

function rowsOf({ kind, size, seed }) {
  const random = noise(seed);
  const indices = Array.from({ length: size }, (_, i) => i);
  const weight = (i, j) => (j - i === 1 || random(i, j) > 0.6 ? 1 + random(j, i) / 2 : 0);
  const edge = (i, j) => (i === j ? 0 : weight(Math.min(i, j), Math.max(i, j)));
  const entry = (i, j) => (i === j ? indices.reduce((sum, k) => sum + edge(i, k), 0.5) : -edge(i, j));
  return indices.map((i) => indices.map((j) => KINDS[kind](entry(i, j), i, j)));
}

function fill(A, rows) {
  for (let i = A.ownership.start; i < A.ownership.end; i++)
    rows[i].forEach((value, j) => value !== 0 && A.setValue(i, j, value));
  return A.assemble();
}

const problems = fc.record({
  kind: oneOf(...Object.keys(KINDS)),
  size: oneOf(2, 6, 12, 20),
  seed: fc.nat(1000),
  storage: oneOf('aij', 'aij', 'baij', 'sell', 'dense'),
});

/** Runs `work` with a way to make matrices. A refusal in words is a fair end. */
function inContext(work) {
  const context = initialize({ env: {}, output: { print() {}, warn() {} } });
  const matrixOf = (rows, type) => fill(context.createMat({ type, rows: rows.length, blockSize: 2 }), rows);
  try {
    work(context, matrixOf);
  } catch (error) {
    if (!REFUSALS.includes(error.code)) throw error;
  } finally {
    context.dispose();
  }
}

function solveWith(ksp, transposed = false) {
  const { context, operator } = ksp;
  const rhs = Array.from({ length: operator.rowCount }, (_, i) => 1 + Math.sin(3 * i));
  const size = operator.rowLayout;
  const [b, x] = [vecFrom(context, rhs, { size }), operator.createVec().fill(0.25)];
  const result = transposed ? ksp.solveTranspose(b, x) : ksp.solve(b, x);
  return { ...result, rhs, x: entriesOf(x) };
}

function endsHonestly(problem, method, pc, choice, transposed) {
  const rows = rowsOf(problem);
  const pairs = Object.entries(method.norms).flatMap(([side, norms]) => norms.map((norm) => [side, norm]));
  const [pcSide, normType] = pairs[choice % pairs.length];
  const initialGuessNonzero = choice % 3 === 0 && !method.ignoresGuess;
  const settings = {
    pcSide,
    normType,
    initialGuessNonzero,
    rtol: RTOL,
    maxIt: 40,
    errorIfNotConverged: false,
  };
  inContext((context, matrixOf) => {
    const operator = matrixOf(rows, problem.storage);
    const ksp = context.createKSP({ ...settings, operator, type: method.name, pc });
    const { converged, message, rhs, x } = solveWith(ksp, transposed);
    expect(x.every(Number.isFinite), message).to.equal(true);
    if (!converged) return expect(message).to.match(/DIVERGED_\w+ after \d+ iterations?\. .{20}/);
    if (method.ignoresGuess || message.includes('but the true residual')) return;
    const flipped = rows.map((_, i) => rows.map((row) => row[i]));
    const [A, AT] = transposed ? [flipped, rows] : [rows, flipped];
    const r = denseProduct(A, x).map((value, i) => rhs[i] - value);
    const normOf = (v) => Math.hypot(...(method.rectangular ? denseProduct(AT, v) : v));
    expect(normOf(r), message).to.be.at.most(
      2 *
        Math.sqrt(RTOL) *
        Math.max(
          normOf(rhs),
          initialGuessNonzero
            ? normOf(
                denseProduct(
                  A,
                  x.map(() => 0.25),
                ),
              )
            : 0,
        ),
    );
  });
}

/** A solver that has lived through changes must do just what a new one does. */
function followsChanges(problem, pc, changes) {
  inContext((context, matrixOf) => {
    const settings = { type: 'fgmres', maxIt: 2, errorIfNotConverged: false, pc };
    let A = matrixOf(rowsOf(problem), problem.storage);
    const ksp = context.createKSP({ ...settings, operator: A });
    solveWith(ksp);
    for (const [change, next] of changes) {
      const sameSize = rowsOf({ ...next, size: A.rowCount });
      if (change === 'values')
        A.diagonalScale(
          vecFrom(
            context,
            sameSize.map((_, i) => 1 + (i % 3)),
            { size: A.rowLayout },
          ),
        );
      else if (change === 'pattern') fill(A.zeroEntries(), sameSize);
      else ksp.setOperator((A = matrixOf(change === 'size' ? rowsOf(next) : sameSize, next.storage)));
      const [found, wanted] = [ksp, context.createKSP({ ...settings, operator: A })].map((each) =>
        solveWith(each),
      );
      expect(found.reason, found.message).to.equal(wanted.reason);
      expectClose(found.x, wanted.x, 1e-6);
    }
  });
}

describe('random solvers', () => {
  it('end in a true solution, a named failure with a finite x, or a refusal', () => {
    const cases = [problems, oneOf(...methods), preconditioners(2), fc.nat(59), fc.boolean()];
    checkProperty(
      fc.property(...cases, (...drawn) => void endsHonestly(...drawn)),
      RUNS,
    );
  });

  it('follow changes of values, pattern, operator and size', () => {
    const change = fc.tuple(oneOf('values', 'pattern', 'operator', 'size'), problems);
    const changes = fc.array(change, { minLength: 3, maxLength: 3 });
    checkProperty(fc.property(problems, preconditioners(2), changes, followsChanges), RUNS / 2);
  });
});
