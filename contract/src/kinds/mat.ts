import type { Mat, MatType } from '@resolvent/core';
import {
  chain,
  denseOf,
  dot,
  entriesOf,
  gathered,
  insert,
  ownedBy,
  plus,
  range,
  times,
  transposed,
  wave,
  type Dense,
} from '../dense.js';
import type { KindContract } from '../promise.js';
import type { Trial } from '../trial.js';

const takesEntries = (A: Mat): boolean => A.has('assembly') && !A.has('sources');

/** Unsymmetric where the type allows it, since that tells a row from a column. */
const entriesFor = (A: Mat, seed = 0, reach = 1): Dense =>
  chain(A.rowCount / 2, { seed, reach, symmetric: A.has('onlySymmetric') });

function matrixOf(trial: Trial, more?: object): Mat {
  const shape = (trial.type as MatType).shape ? {} : { rows: trial.layout };
  const A = trial.context.createMat<string>({ comm: trial.comm, ...shape, ...trial.settings(), ...more });
  if (takesEntries(A)) insert(A, entriesFor(A)).assemble();
  trial.traits.prepare?.(A, trial);
  return A;
}

function product(trial: Trial, A: Mat, entries = wave(A.columnCount)): number[] {
  const [x, y] = [trial.vec(entries, A.columnLayout), trial.dirty(A.rowLayout)];
  A.mult(x, y);
  const result = entriesOf(y);
  trial.expect(
    result.every(Number.isFinite),
    'mult left NaN or Infinity in y, which came to it full of NaN.',
  );
  trial.expectClose(x, entries, 'mult changed x', 0);
  return result;
}

function expectEquals(trial: Trial, A: Mat, wanted: Dense, failure: string): void {
  trial.expectClose(
    product(trial, A),
    times(wanted, wave(A.columnCount)),
    `${failure}, as its product with a vector shows`,
  );
}

const mapped = (A: Dense, change: (value: number, i: number, j: number) => number): Dense =>
  A.map((row, i) => row.map((value, j) => change(value, i, j)));

function checkProducts(trial: Trial, A: Mat): void {
  const dense = denseOf(A);
  const [x, b] = [wave(A.columnCount), wave(A.rowCount, 1)];
  const [inColumns, inRows] = [A.columnLayout, A.rowLayout].map(
    (layout) => (entries: number[]) => trial.vec(entries, layout),
  );
  const Ax = times(dense, x);
  trial.expectClose(product(trial, A), Ax, 'mult is not linear');
  const r = inRows(b);
  A.residual(r, inColumns(x), r);
  trial.expectClose(r, plus(b, -1, Ax), 'multAdd is wrong where b is y');
  trial.unlessRefused(() => {
    const [ATb, y, sum] = [times(transposed(dense), b), trial.dirty(A.columnLayout), inColumns(x)];
    A.multTranspose(inRows(b), y);
    trial.expectClose(y, ATb, 'multTranspose is not the transpose of mult');
    A.multTransposeAdd(inRows(b), sum, sum);
    trial.expectClose(sum, plus(x, 1, ATb), 'multTransposeAdd is wrong where b is y');
  });
  if (!A.rowLayout.matches(A.columnLayout)) return;
  const y = trial.dirty(A.rowLayout);
  trial.expectClose(
    [A.multDot(inColumns(x), y), ...entriesOf(y)],
    [dot(x, Ax), ...Ax],
    "multDot must set y = A x, and return this rank's share of x . y",
  );
  A.relax(inRows(b), inRows(b), inColumns(x), y.fill(NaN), [0.5, 2, 0]);
  trial.expectClose(
    y,
    x.map((value, i) => 0.5 * value + 2 * b[i] * (b[i] - Ax[i])),
    'relax is wrong',
  );
  trial.unlessRefused(() =>
    trial.expectClose(
      A.getDiagonal(y.fill(NaN)),
      dense.map((row, i) => row[i]),
      'getDiagonal is not the diagonal',
    ),
  );
  if (!A.has('solve')) return;
  A.solve(inRows(Ax), y.fill(NaN));
  trial.expectClose(y, x, 'solve does not undo mult');
}

function checkRows(trial: Trial, A: Mat): void {
  const dense = denseOf(A);
  const { rowPointers, columns, values } = A.getRows();
  const own = ownedBy(A.rowLayout);
  trial.expect(
    rowPointers.length === own.length + 1,
    `getRows gave ${rowPointers.length - 1} rows on a rank that owns ${own.length}.`,
  );
  const placesOf = (k: number): number[] => range(rowPointers[k + 1] - rowPointers[k], rowPointers[k]);
  trial.expect(
    own.every((_, k) =>
      placesOf(k)
        .slice(1)
        .every((p) => columns[p] > columns[p - 1]),
    ),
    'The columns of a row do not strictly ascend.',
  );
  const spread = own.flatMap((_, k) =>
    range(A.columnCount).map((j) => values[placesOf(k).find((p) => columns[p] === j) ?? -1] ?? 0),
  );
  trial.expectClose(
    gathered(A.comm, spread),
    dense.flat(),
    'getRows, spread out row after row, is not what mult applies',
  );
  const single = own.flatMap((i) => range(A.columnCount).map((j) => A.getValue(i, j)));
  trial.expectClose(
    gathered(A.comm, single),
    dense.flat(),
    'getValue, row after row, is not what mult applies',
  );
  trial.expectClose(
    gathered(A.comm, A.getStoredValues()),
    gathered(A.comm, values),
    'getStoredValues differs from the values of getRows',
  );
  const stored = A.comm.sum(columns.length);
  trial.expect(
    (A.entryCount ?? stored) === stored,
    `countEntries adds up to ${A.entryCount}, but getRows gives ${stored}.`,
  );
  values.fill(NaN);
  trial.during("After the caller wrote into getRows' arrays", () =>
    expectEquals(trial, A, dense, 'It changed'),
  );
}

function checkAssembly(trial: Trial, A: Mat): void {
  const [first, second, wider] = [entriesFor(A), entriesFor(A, 1), entriesFor(A, 2, 2)];
  expectEquals(trial, A, first, 'It is not what was inserted');
  insert(insert(A, first), second).assemble();
  expectEquals(trial, A, second, 'The last insertion did not replace the entries');
  insert(A, first, 'add', range(A.rowCount)).assemble();
  expectEquals(
    trial,
    A,
    mapped(second, (value, i, j) => value + A.comm.size * first[i][j]),
    'The entries that every rank added were not summed',
  );

  const count = (): number => (A.has('getRows') ? A.comm.sum(A.getRows().values.length) : 0);
  const [version, before] = [A.patternVersion, count()];
  if (trial.unlessRefused(() => insert(A, wider).assemble())) {
    expectEquals(trial, A, wider, 'It did not take entries outside its pattern');
    trial.expect(
      count() === before || A.patternVersion > version,
      'assemble did not return true, though the pattern grew.',
    );
  }
  const rows = insert(trial.context.createMat({ rows: A.rowLayout }), first)
    .assemble()
    .getRows();
  A.setRows(rows);
  rows.values.fill(NaN);
  expectEquals(trial, A, first, 'It is not what setRows gave it, and then changed in its own arrays');
}

function checkFixedPattern(trial: Trial, A: Mat): void {
  const { entryCount } = A;
  A.newEntries = 'ignore';
  trial.unlessRefused(() =>
    trial.expect(
      insert(A, entriesFor(A, 2, 2)).assemble().entryCount === entryCount,
      'assemble kept entries outside the pattern, though it was given "refuse".',
    ),
  );
}

function checkUpdates(trial: Trial): void {
  const first = matrixOf(trial);
  const [dense, d] = [denseOf(first), wave(first.rowCount)];
  const updates: [name: string, update: (A: Mat) => unknown, entry: Parameters<typeof mapped>[1]][] = [
    ['scale', (A) => A.scale(-2), (value) => -2 * value],
    ['shift', (A) => A.shift(3), (value, i, j) => value + (i === j ? 3 : 0)],
    ['zeroEntries', (A) => A.zeroEntries(), () => 0],
    [
      'setDiagonal',
      (A) => A.setDiagonal(trial.vec(d, A.rowLayout)),
      (value, i, j) => (i === j ? d[i] : value),
    ],
  ];
  for (const [name, update, entry] of updates) {
    const A = matrixOf(trial.with({}));
    // Whatever a first product caches must not outlive the update.
    product(trial, A);
    if (trial.unlessRefused(() => update(A)))
      expectEquals(trial, A, mapped(dense, entry), `${name} went wrong`);
  }
}

export const matContract: KindContract = {
  specimen(trial, more) {
    const A = matrixOf(trial, more);
    return { object: A, lent: [trial.matrix], use: () => product(trial, A) };
  },
  promises: [
    {
      name: 'products',
      title: 'is a linear operator, with which all its other products agree',
      advice:
        'mult(x, y) sets all of y, which comes with any entries. Solvers take a fused hook in its place whenever there is one.',
      check: (trial) => checkProducts(trial, matrixOf(trial)),
    },
    {
      name: 'rows',
      title: 'gives the entries that it applies, if it gives any',
      advice:
        'Preconditioners are built from getRows: ' +
        "this rank's rows, with global columns in rising order, in new arrays that the caller may change.",
      check(trial) {
        const A = matrixOf(trial);
        if (A.has('getRows')) checkRows(trial, A);
      },
    },
    {
      name: 'assembly',
      title: 'holds what is inserted and added, if it takes entries',
      advice:
        'setValue must heed its mode. assemble and setRows return whether the pattern changed, ' +
        'which tells preconditioners to redo their symbolic work.',
      check(trial) {
        const A = matrixOf(trial);
        if (!takesEntries(A)) return;
        checkAssembly(trial, A);
        checkFixedPattern(trial, matrixOf(trial));
      },
    },
    {
      name: 'updates',
      title: 'can be scaled, shifted and zeroed, or refuses',
      advice: 'An update must reach everything that mult reads, caches too.',
      check: checkUpdates,
    },
    {
      name: 're-set-up',
      title: 'tells solvers when a matrix that it is built from changes',
      advice:
        'List such matrices in "sources". Core then keeps them alive, ' +
        'and counts their changes as its own, so that preconditioners are set up again.',
      on: 'one rank',
      check(trial) {
        const A = matrixOf(trial);
        const [before, { version }] = [product(trial, A), A];
        trial.matrix.scale(2);
        trial.expect(
          product(trial, A).join() === before.join() || A.version > version,
          'Its product changed with the other matrix, but its version did not.',
        );
      },
    },
    {
      name: 'any-ranks',
      title: 'is the same operator on any ranks',
      advice: 'A row may need entries of x that other ranks own. A Halo brings them.',
      on: 'several ranks',
      check(trial) {
        const alone = trial.with({ comm: trial.context.self });
        trial.expectClose(
          trial.specimen().use(),
          product(alone, matrixOf(alone)),
          'Its product differs from that on one rank',
        );
      },
    },
  ],
};
