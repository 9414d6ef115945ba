import { availableVectorWidths, PackedMatrix } from '@resolvent/native';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  banded,
  blocked,
  fromRows,
  matrices,
  product,
  scattered,
  triplets,
  wholeNumbers,
} from './packed-cases.js';

const [ROWS, DIAGONALS, SLICES] = ['compressed rows', 'diagonals', 'slices of rows sorted by length'];
const BLOCKS = 'rows of blocks';
const SERIAL = { threads: 1, vectorWidth: 'avx512' };

function expectSame(found, wanted) {
  expect(found.length).to.equal(wanted.length);
  const i = wanted.findIndex((value, k) => value !== found[k] && !Object.is(value, found[k]));
  expect(i, `${found[i]} is not ${wanted[i]}`).to.equal(-1);
}

function expectProducts(A, csr, x = wholeNumbers(csr.columnCount, 1), b = wholeNumbers(csr.rowCount, 2)) {
  const wanted = product(csr, x);
  const y = new Float64Array(csr.rowCount).fill(NaN);
  A.mult(x, y);
  expectSame(y, wanted);

  const residual = wanted.map((value, i) => b[i] - 2 * value);
  A.multAdd(-2, x, b, y.fill(NaN));
  expectSame(y, residual);
  y.set(b);
  A.multAdd(-2, x, y, y);
  expectSame(y, residual);

  if (csr.rowCount === csr.columnCount) {
    expectSame([A.multDot(x, y.fill(NaN))], [wanted.reduce((sum, value, i) => sum + value * x[i], 0)]);
    expectSame(y, wanted);
  }

  const z = x.slice();
  A.multTransposeAdd(b, z);
  expectSame(
    z,
    product(csr, b, { transpose: true }).map((value, j) => value + x[j]),
  );
}

function expectEntries(A, csr) {
  const copy = A.toCsr();
  expect([copy.rowCount, copy.columnCount, A.entryCount]).to.eql([
    csr.rowCount,
    csr.columnCount,
    csr.values.length,
  ]);
  for (const name of ['rowPointers', 'columns', 'values']) expectSame(copy[name], csr[name]);
}

/** What small random matrices lack: columns too far apart for 16 bits, and several blocks of diagonals. */
const examples = [
  [() => scattered(300, 70000, { length: 30, reach: 45000 }), 7],
  [() => banded(4500, 4500, [0, 1, 2, 50, 51], { symmetric: true, periodic: true, bordered: true }), 8],
];

/** Checks a property on random matrices, and that they reached every scheme. */
function forMatrices(check, execution = SERIAL, numRuns = 60) {
  const schemes = new Set();
  const property = fc.property(matrices, fc.nat(1000), (make, seed) => {
    const csr = make();
    const A = new PackedMatrix(execution, csr);
    schemes.add(A.storage);
    check(A, csr, seed);
  });
  fc.assert(property, { seed: 1, numRuns, examples });
  expect([...schemes]).to.have.members([ROWS, DIAGONALS, SLICES, BLOCKS]);
}

describe('PackedMatrix', () => {
  const large = {
    'a symmetric stencil': [
      DIAGONALS,
      () => banded(20011, 20011, [-900, -30, -1, 0, 1, 30, 900], { symmetric: true }),
    ],
    'a wide stencil': [
      DIAGONALS,
      () =>
        banded(
          7001,
          7001,
          Array.from({ length: 27 }, (_, k) => (k - 12) ** 3),
        ),
    ],
    'a periodic stencil with a border': [
      DIAGONALS,
      () => banded(20011, 20011, [0, 1, 30, 31, 300], { symmetric: true, periodic: true, bordered: true }),
    ],
    'blocks of three': [BLOCKS, () => blocked(9000, 9000, 3)],
    'a mesh': [SLICES, () => scattered(9001, 9001, { length: 20, reach: 500 })],
    'near and far columns': [SLICES, () => scattered(3001, 140000, { length: 60, reach: 33500 })],
    'a few very long rows': [SLICES, () => scattered(9001, 9001, { length: 12, reach: 99, longRows: 3 })],
    'mostly empty rows': [SLICES, () => scattered(60000, 500, { length: 4, reach: 500, filled: 0.002 })],
    'only long rows': [ROWS, () => scattered(30, 9000, { length: 0, reach: 0, longRows: 30 })],
  };

  for (const [name, [storage, make]] of Object.entries(large)) {
    it(`multiplies ${name}, to the same bits on any number of threads`, () => {
      const csr = make();
      const x = wholeNumbers(csr.columnCount, 3).map(Math.sin);
      const u = wholeNumbers(csr.rowCount, 4).map(Math.sin);
      for (const vectorWidth of availableVectorWidths()) {
        const [one, ...more] = [1, 2, 3].map((threads) => {
          const A = new PackedMatrix({ threads, vectorWidth }, csr);
          expect(A.storage).to.equal(storage);
          expectProducts(A, csr);
          const [y, z] = [u.slice(), x.slice()];
          const dot = x.length === y.length ? A.multDot(x, y) : 0;
          A.multAdd(0.3, x, y, y);
          A.multTransposeAdd(u, z);
          return [dot, ...y, ...z];
        });
        for (const other of more) expectSame(other, one);
      }
      expectEntries(new PackedMatrix(SERIAL, csr), csr);
    });
  }

  for (const vectorWidth of availableVectorWidths()) {
    it(`multiplies as a plain loop does at ${vectorWidth}`, () => {
      forMatrices((A, csr) => expectProducts(A, csr), { threads: 2, vectorWidth });
    });

    it(`keeps NaN and Infinity to the rows that store their column at ${vectorWidth}`, () => {
      const spoil = (length, seed) =>
        wholeNumbers(length, seed).map((value, i) => [NaN, Infinity, -Infinity][(i + seed) % 53] ?? value);
      forMatrices(
        (A, csr, seed) => expectProducts(A, csr, spoil(csr.columnCount, seed), spoil(csr.rowCount, seed + 9)),
        { threads: 1, vectorWidth },
      );
    });
  }

  it('gives back its entries and its diagonal, and is no larger than compressed rows', () => {
    forMatrices((A, csr) => {
      expectEntries(A, csr);
      expect(A.bytes).to.be.at.most(12 * csr.values.length + 4 * csr.rowCount + 20);
      const wanted = new Float64Array(csr.rowCount);
      for (const [i, j, value] of triplets(csr)) if (i === j) wanted[i] = value;
      for (const length of [csr.rowCount, Math.min(csr.rowCount, csr.columnCount)]) {
        const d = new Float64Array(length).fill(NaN);
        A.diagonal(d);
        expectSame(d, wanted.subarray(0, length));
      }
    });
  });

  it('multiplies by its present values after each kind of change', () => {
    forMatrices(
      (A, csr, seed) => {
        const expectValues = (values) => {
          expectEntries(A, { ...csr, values });
          expectProducts(A, { ...csr, values });
        };
        A.scale(-3);
        expectValues(csr.values.map((value) => -3 * value));
        A.scale(Infinity);
        expectValues(csr.values.map((value) => -Infinity * value));
        A.zero();
        expectValues(csr.values.map(() => 0));
        for (const values of [wholeNumbers(csr.values.length, seed), csr.values]) {
          A.setValues(values);
          expectValues(values);
        }
      },
      SERIAL,
      40,
    );
  });

  it('takes over values of many pages, with threads too', () => {
    const size = 1_500_000;
    const rowPointers = new Int32Array(size + 1).map((_, i) => i);
    const pattern = {
      rowCount: size,
      columnCount: size,
      rowPointers,
      columns: rowPointers.subarray(0, size),
    };
    for (const threads of [1, 2]) {
      const [A, diagonal] = [new PackedMatrix({ ...SERIAL, threads }, pattern), new Float64Array(size)];
      A.takeValues(new Float64Array(rowPointers.subarray(1)));
      A.diagonal(diagonal);
      expect(diagonal.findIndex((entry, i) => entry !== i + 1)).to.equal(-1);
    }
  });

  it('updates stored entries in order, and hands back the others', () => {
    forMatrices((A, csr, seed) => {
      if (csr.rowCount === 0 || csr.columnCount === 0) return;
      expectProducts(A, csr);
      const stored = triplets(csr);
      const places = new Map(stored.map(([i, j], k) => [i * csr.columnCount + j, k]));
      const strays = Array.from({ length: 99 }, (_, k) => [
        (k * seed) % csr.rowCount,
        (k * k) % csr.columnCount,
      ]);
      const beside = stored.map(([i, j]) => [i, (j + 1) % csr.columnCount]);
      const targets = [...stored.slice(seed % 50), ...strays, ...beside.reverse()];
      const [rows, columns] = [0, 1].map((side) => Int32Array.from([...targets, [-1, -1]], (at) => at[side]));
      const updates = wholeNumbers(rows.length, seed);
      const add = seed % 2 === 0;

      const values = csr.values.slice();
      const missed = [];
      targets.forEach(([i, j], k) => {
        const place = places.get(i * csr.columnCount + j);
        if (place === undefined) missed.push(i, j, updates[k]);
        else values[place] = updates[k] + (add ? values[place] : 0);
      });

      const length = A.update(targets.length, rows, columns, updates, add);
      expectSame(Array.from({ length }, (_, k) => [rows[k], columns[k], updates[k]]).flat(), missed);
      expectEntries(A, { ...csr, values });
      expectProducts(A, { ...csr, values });
    });
  });

  it('notices when any one entry breaks the symmetry', () => {
    const csr = banded(70, 70, [-9, -1, 0, 1, 9], { symmetric: true });
    const A = new PackedMatrix(SERIAL, csr);
    expect(A.storage).to.equal(DIAGONALS);
    triplets(csr).forEach(([i, j], k) => {
      for (const change of [1, -1]) {
        A.update(1, Int32Array.of(i), Int32Array.of(j), Float64Array.of(change), true);
        csr.values[k] += change;
        expectProducts(A, csr);
      }
    });
  });

  it('takes matrices with no rows, no columns or no entries', () => {
    for (const [rowCount, columnCount] of [
      [0, 0],
      [0, 5],
      [5, 0],
      [700, 0],
      [700, 700],
    ]) {
      const csr = fromRows(rowCount, columnCount, () => []);
      const A = new PackedMatrix(SERIAL, csr);
      expectEntries(A, csr);
      expectProducts(A, csr);
    }
  });

  it('refuses bad arguments, and changes nothing', () => {
    const csr = banded(40, 41, [0, 1]);
    const A = new PackedMatrix(SERIAL, csr);
    const memory = new Float64Array(200);
    const [x, y] = [memory.subarray(0, 41), memory.subarray(50, 90)];
    const pair = (second) => Int32Array.of(0, second);
    for (const call of [
      () => new PackedMatrix(SERIAL, { ...csr, columnCount: 30 }),
      () => new PackedMatrix(SERIAL, { ...csr, columns: csr.columns.toReversed() }),
      () => A.mult(y, x),
      () => A.mult(x, memory.subarray(40, 80)),
      () => A.mult([...x], y),
      () => A.multAdd(1, x, memory.subarray(51, 91), y),
      () => A.multAdd(1, x, x, y),
      () => A.multDot(x, y),
      () => A.multTransposeAdd(x, y),
      () => A.setValues(x),
      () => A.diagonal(x),
      () => A.update(3, pair(1), pair(1), x, false),
      () => A.update(-1, pair(1), pair(1), x, false),
      () => A.update(2, pair(40), pair(1), x, false),
      () => A.update(2, pair(1), pair(-1), x, false),
      () => A.update(2, pair(1), pair(1), new Float64Array(1), false),
    ]) {
      expect(call, String(call)).to.throw().with.property('code', 'INVALID_ARGUMENT');
    }
    expectEntries(A, csr);
  });
});
