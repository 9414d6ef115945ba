// Every registered KSP and PC on the systems that trip solvers up. A new type is covered by being registered.
import { expect } from 'chai';
import {
  denseProduct,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  openContext,
  secondDifference,
  vecFrom,
} from './support/index.js';

const [T3, T100] = [secondDifference(3), secondDifference(100)];
const ones = (n) => Array(n).fill(1);
const times = (factor, list) => list.map((value) => factor * value);
const diagonal = (...entries) => entries.map((value, i) => entries.map((_, j) => (i === j ? value : 0)));
const neumann = (n) => secondDifference(n).map((row, i) => (i === 0 || i === n - 1 ? row.with(i, 1) : row));
const SWAP = [
  [0, 1],
  [1, 0],
];
const RANK_ONE = [
  [1, 2],
  [2, 4],
];

/** How a type says that it needs something from the user, or cannot take this kind of matrix. */
const REFUSALS = [
  'SIZE_MISMATCH',
  'INVALID_ARGUMENT',
  'INVALID_OPTION',
  'MISSING_CAPABILITY',
  'UNSUPPORTED',
  'WRONG_STATE',
];

/** What lets the stationary methods converge on T3, and a shell be a method at all. */
const KSP_SETTINGS = {
  richardson: { scale: 0.45 },
  shell: {
    solve(run) {
      const [r, z, w] = run.vectors(3);
      for (let isFirst = true; ; isFirst = false) {
        const norm = run.measure(run.residual(r));
        const reason = isFirst ? run.start(norm) : run.step(norm);
        if (reason) return reason;
        run.B.apply(r, z);
        run.A.mult(z, w);
        const alpha = r.dot(w) / w.dot(w);
        if (!alpha) return run.breakDown('DIVERGED_BREAKDOWN');
        run.x.axpy(alpha, z);
      }
    },
  },
};

let context;

const typesOf = (kind) => {
  const lister = openContext();
  const types = lister.registry.types(lister.registry.kind(kind));
  lister.dispose();
  return types;
};

/** Solves, and checks what holds of every outcome: x is finite, and a failure says what to try. */
function attempt(A, rhs, settings, guess) {
  const operator = Array.isArray(A) ? matFrom(context, A) : A;
  const ksp = context.createKSP({
    operator,
    errorIfNotConverged: false,
    initialGuessNonzero: guess !== undefined,
    ...settings,
  });
  const solution = vecFrom(context, guess ?? rhs.map(() => NaN));
  const result = ksp.solve(vecFrom(context, rhs), solution);
  ksp.dispose();
  const x = entriesOf(solution);
  expect(x.every(Number.isFinite), `${result.message} x = ${x}`).to.equal(true);
  if (!result.converged) expect(result.message).to.match(/after \d+ iterations?\. .{20}/);
  return { ...result, x };
}

function expectSolved({ converged, message, x }, wanted, tolerance = 1e-7) {
  expect(converged, message).to.equal(true);
  expectClose(x, wanted, tolerance);
}

const expectSolvedOrFailed = (outcome, wanted) => outcome.converged && expectSolved(outcome, wanted);

/** Failure, or the least-squares solution under a reason or a type that means just that. */
function expectNoFalseClaim({ converged, message, x }, rows, rhs, isLeastSquares) {
  if (!converged) return;
  expect(isLeastSquares, message).to.equal(true);
  const r = denseProduct(rows, x).map((value, i) => rhs[i] - value);
  expectClose(denseProduct(rows, r), times(0, rhs), 1e-6);
}

const settingsFor = (type) => ({
  type,
  ...KSP_SETTINGS[type],
  pc: { type: 'none' },
  rtol: 1e-10,
  maxIt: 1000,
});

function solveEveryWay({ name, norms }) {
  for (const [pcSide, list] of Object.entries(norms)) {
    for (const normType of list)
      expectSolved(
        attempt(T3, [1, 0, 1], { ...settingsFor(name), pcSide, normType, pc: { type: 'jacobi' } }),
        ones(3),
      );
  }
}

function unlessRefused(type, test) {
  try {
    test();
  } catch (error) {
    if (!REFUSALS.includes(error.code)) throw error;
    expect(error.message, 'a refusal names what it is about').to.match(new RegExp(`${type}|-pc_`, 'i'));
  }
}

function describeKSP(definition) {
  const { name: type, rectangular: isLeastSquares = false, norms } = definition;
  const base = settingsFor(type);
  const solve = (A, rhs, settings, guess) => attempt(A, rhs, { ...base, ...settings }, guess);
  const isKrylov = !['richardson', 'chebyshev', 'shell'].includes(type);

  it(`${type} solves a small system on each side and in each norm`, () => solveEveryWay(definition));

  it(`${type} stops at the iteration limit, watched or not, and throws`, () => {
    const settings = { ...base, maxIt: 3, ...(type.endsWith('gmres') && { restart: 2 }) };
    const seen = [];
    const watched = solve(T100, ones(100), { ...settings, monitors: [(p) => seen.push(p.iteration)] });
    expect(seen).to.eql([0, 1, 2, 3]);
    expect(solve(T100, ones(100), settings)).to.eql(watched);
    expect(watched).to.include({ reason: 'DIVERGED_ITS', iterations: 3 });
    expectError(() => solve(T100, ones(100), { maxIt: 1, errorIfNotConverged: undefined }), 'NOT_CONVERGED');
  });

  it(`${type} takes no step when b is zero or the guess is exact`, () => {
    expect(solve(T3, [0, 0, 0])).to.deep.include({ converged: true, iterations: 0, x: [0, 0, 0] });
    expect(solve(T3, [1, 0, 1], {}, ones(3))).to.deep.include({ converged: true, iterations: 0, x: ones(3) });
    expectSolved(solve(T3, [1, 0, 1], {}, [5, -3, 2]), ones(3));
  });

  it(`${type} is indifferent to the size of b`, () => {
    const { iterations } = solve(T3, [1, 0, 1]);
    for (const size of [1e-20, 1e-170, 1e170]) {
      const outcome = solve(T3, times(size, [1, 0, 1]), { atol: 0 });
      expectSolved(outcome, times(size, ones(3)));
      expect(outcome.iterations).to.equal(iterations);
    }
  });

  it(`${type} makes no false claim when the size of A is extreme`, () => {
    for (const size of [1e-170, 1e170]) {
      const scaled = T3.map((row) => times(size, row));
      for (const pc of ['none', 'jacobi']) {
        const outcome = solve(scaled, [1, 0, 1], { atol: 0, maxIt: 50, pc: { type: pc } });
        expectSolvedOrFailed(outcome, times(1 / size, ones(3)));
      }
    }
  });

  it(`${type} says which norm it tested when the two disagree`, () => {
    const settings = { rtol: 1e-5, pc: { type: 'jacobi' } };
    const outcome = solve(diagonal(1, 1e10), [1, 1], settings, [1, 0]);
    if (outcome.converged && outcome.iterations === 0)
      expect(outcome.message).to.include(`${outcome.normType} norm met the tolerance, but the true residual`);
    else if (outcome.converged) expect(outcome.x[1]).to.be.closeTo(1e-10, 1e-14);
  });

  it(`${type} solves with the identity at once, and survives being made to go on`, () => {
    const outcome = solve(diagonal(1, 1), [3, 4]);
    expectSolved(outcome, [3, 4]);
    if (isKrylov) expect(outcome.iterations).to.equal(1);
    const untested = { normType: 'none', convergenceTest: 'skip', maxIt: isKrylov ? 40 : 200 };
    expectSolved(solve(diagonal(1, 1), [3, 4], untested), [3, 4]);
    expectSolved(solve(T3, [1, 0, 1], untested), ones(3));
    expectSolved(solve(T3, [0, 0, 0], untested), [0, 0, 0]);
  });

  it(`${type} solves an indefinite system or says that it has not`, () => {
    expectSolvedOrFailed(solve(diagonal(1, -1), [1, 1]), [1, -1]);
    expectSolvedOrFailed(solve(SWAP, [1, 2]), [2, 1]);
    expectSolvedOrFailed(solve(diagonal(2, -1, 3), [2, 1, 3], { pc: { type: 'jacobi' } }), [1, -1, 1]);
  });

  it(`${type} does not claim to have solved an inconsistent system`, () => {
    const ramp = Array.from({ length: 12 }, (_, i) => i + 1);
    for (const [rows, rhs] of [
      [RANK_ONE, [1, 0]],
      [diagonal(1, 0), [1, 1]],
      [diagonal(0, 0), [1, 1]],
      [neumann(3), [1, 0, 0]],
      [neumann(12), ramp],
    ])
      expectNoFalseClaim(solve(rows, rhs, { maxIt: 60 }), rows, rhs, isLeastSquares);
  });

  it(`${type} is not fooled by a singular preconditioner`, () => {
    const [rows, wanted] = [secondDifference(8), [1, 2, 3, 9, 5, 6, 7, 8]];
    const { start } = vecFrom(context, wanted).ownership;
    // A shell preconditioner has no symmetric halves.
    for (const isSeen of norms.left || norms.right ? [() => false, (i) => i !== 3] : []) {
      const apply = (x, y) => x.forEach((value, k) => (y[k] = isSeen(start + k) ? value : 0));
      const pc = { type: 'shell', apply, applyTranspose: apply };
      expectSolvedOrFailed(solve(rows, denseProduct(rows, wanted), { pc, maxIt: 200 }), wanted);
    }
  });

  it(`${type} gives the solution of mean zero when the constants are the null space`, () => {
    const constant = context.createNullSpace({ constant: true });
    const A = matFrom(context, neumann(3)).setNullSpace(constant);
    expectSolved(solve(A, [1, 0, -1]), [1, 0, -1]);
    expectSolved(solve(A.setTransposeNullSpace(constant), [3, 2, 1]), [1, 0, -1]);
  });

  it(`${type} names NaN, wherever it comes from`, () => {
    expect(solve(T3, [1, NaN, 1]).reason).to.equal('DIVERGED_NANORINF');
    expect(solve(T3, [1, Infinity, 1]).reason).to.equal('DIVERGED_NANORINF');
    expect(solve(T3, [1, 0, 1], {}, [0, NaN, 0]).reason).to.equal('DIVERGED_NANORINF');
    expect(solve(T3.with(1, [-1, NaN, -1]), [1, 1, 1]).converged).to.equal(false);
  });

  it(`${type} is usable after a callback throws, and allocates nothing for a second solve`, () => {
    let isFaulty = true;
    const monitor = ({ iteration }) => {
      if (isFaulty && iteration === 1) throw Object.assign(new Error('from a monitor'), { code: 'MINE' });
    };
    const ksp = context.createKSP({ ...base, operator: matFrom(context, T3), monitors: [monitor] });
    const [b, x] = [vecFrom(context, [1, 0, 1]), vecFrom(context, [0, 0, 0])];
    expectError(() => ksp.solve(b, x), 'MINE');
    isFaulty = false;
    const first = ksp.solve(b, x);
    context.log.enabled = true;
    const created = () => context.log.record().objects.Vec?.created;
    const before = created();
    expect(ksp.solve(b, x)).to.eql(first);
    expect(created()).to.equal(before);
    expectClose(entriesOf(x), ones(3), 1e-7);
  });
}

function describePC({ name: type }) {
  const base = { type: 'fgmres', pc: { type }, rtol: 1e-10, maxIt: 50 };
  const solve = (A, rhs, settings, guess) => attempt(A, rhs, { ...base, ...settings }, guess);
  const itUnlessRefused = (title, test) => it(`${type} ${title}`, () => unlessRefused(type, test));

  itUnlessRefused('solves a small system', () => {
    expectSolved(solve(T3, [1, 0, 1]), ones(3));
    expect(solve(T3, [0, 0, 0])).to.deep.include({ converged: true, iterations: 0, x: [0, 0, 0] });
    expect(solve(T3, [1, 0, 1], {}, ones(3))).to.deep.include({ iterations: 0, x: ones(3) });
    expectSolved(solve(diagonal(1, 1), [3, 4]), [3, 4]);
  });

  itUnlessRefused('is indifferent to the size of b and of the rows', () => {
    for (const size of [1e-20, 1e-170, 1e170])
      expectSolved(solve(T3, times(size, [1, 0, 1]), { atol: 0 }), times(size, ones(3)));
    const outcome = solve(diagonal(1, 1e10), [1, 1], { rtol: 1e-5 }, [1, 0]);
    if (outcome.converged) expect(outcome.x[1]).to.be.closeTo(1e-10, 1e-14);
  });

  itUnlessRefused('copes with an indefinite matrix or a missing diagonal, or says that it cannot', () => {
    for (const method of ['gmres', 'cg']) {
      expectSolvedOrFailed(solve(diagonal(1, -1), [1, 1], { type: method }), [1, -1]);
      expectSolvedOrFailed(solve(SWAP, [1, 2], { type: method }), [2, 1]);
    }
  });

  itUnlessRefused('leads to no false claim on an inconsistent system, or on NaN', () => {
    for (const method of ['gmres', 'fgmres', 'cg']) {
      expectNoFalseClaim(solve(RANK_ONE, [1, 0], { type: method }));
      expectNoFalseClaim(solve(neumann(3), [1, 0, 0], { type: method }));
    }
    expect(solve(T3, [1, NaN, 1], { type: 'preonly' }).converged).to.equal(false);
    expect(solve(T3.with(1, [-1, NaN, -1]), [1, 1, 1]).converged).to.equal(false);
  });

  itUnlessRefused('keeps to the complement of a null space, or names the pivot that it cannot pass', () => {
    const A = matFrom(context, neumann(3)).setNullSpace(context.createNullSpace({ constant: true }));
    const outcome = solve(A, [1, 0, -1]);
    if (outcome.reason === 'DIVERGED_PC_FAILED') expect(outcome.message).to.match(/pivot|singular/i);
    else expectSolved(outcome, [1, 0, -1]);
  });

  itUnlessRefused('is one application under preonly, and follows a change to the matrix', () => {
    const A = matFrom(context, T3);
    const ksp = context.createKSP({ operator: A, type: 'preonly', pc: { type } });
    const [b, x] = [vecFrom(context, [1, 0, 1]), A.createVec()];
    expect(ksp.solve(b, x)).to.include({ reason: 'CONVERGED_ITS', iterations: 1, residualNorm: undefined });
    const before = entriesOf(x);
    A.scale(2);
    ksp.solve(b, x);
    expectClose(entriesOf(x), times({ none: 1, mat: 2 }[type] ?? 0.5, before), 1e-5);
  });
}

/** Without fetidp, which takes only the matrices of subdomains. */
const iterativeTypes = () => typesOf('ksp').filter((type) => !type.ignoresGuess && type.name !== 'fetidp');

function shareContext() {
  before(() => (context = openContext()));
  after(() => context.dispose());
}

function describeEmptyRanks() {
  shareContext();
  for (const type of iterativeTypes()) it(`KSP ${type.name}`, () => solveEveryWay(type));
  for (const { name: type } of typesOf('pc')) {
    const settings = { type: 'fgmres', rtol: 1e-10, pc: { type } };
    it(`PC ${type}`, () =>
      unlessRefused(type, () => expectSolved(attempt(T3, [1, 0, 1], settings), ones(3))));
  }
}

function describeAll() {
  shareContext();
  describe('KSP', () => iterativeTypes().forEach(describeKSP));
  describe('PC', () => typesOf('pc').forEach(describePC));

  it('ends in the reason that names the cause', () => {
    const none = { pc: { type: 'none' } };
    expect(attempt(diagonal(1, -1), [1, 1], { ...none, type: 'cg' }).reason).to.equal(
      'DIVERGED_INDEFINITE_MAT',
    );
    for (const type of ['minres', 'symmlq'])
      expectSolved(attempt(diagonal(1, -1), [1, 1], { ...none, type }), [1, -1]);
    expectSolved(attempt(SWAP, [1, 2], none), [2, 1]);
    expect(attempt(SWAP, [1, 2], {})).to.include({ reason: 'DIVERGED_PC_FAILED' });
    expect(attempt(SWAP, [1, 2], {}).message).to.match(/row 0/i);
    expect(attempt(T3, [1, 0, 1], { type: 'preonly', pc: { type: 'jacobi' } }).x).to.eql([0.5, 0, 0.5]);
    const lu = { type: 'preonly', pc: { type: 'lu' } };
    if (context.comm.size === 1)
      expect(attempt(RANK_ONE, [1, 2], lu).message).to.match(/PC_FAILED.*singular/i);
  });
}

describeOnRanks(import.meta.url, 'awkward systems', describeAll);
describeOnRanks(import.meta.url, 'more ranks than unknowns', describeEmptyRanks, [4]);
