import { availableVectorWidths, CoarseningKernels, PackedMatrix, SparseAlgebra } from '@resolvent/native';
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

const EXECUTIONS = availableVectorWidths().map((vectorWidth, k) => ({ vectorWidth, threads: 1 + k }));
const [SERIAL] = EXECUTIONS;
const range = (length) => Array.from({ length }, (_, i) => i);

/** A matrix of blocks as one Map for each row of numbers. Repeats add up. */
function mapsOf(A) {
  const { rowCount, height = 1, width = 1, values } = A;
  const rows = range(rowCount * height).map(() => new Map());
  triplets(A).forEach(([i, j], k) => {
    for (let place = 0; place < height * width; place++) {
      const [row, column] = [rows[i * height + (place % height)], j * width + Math.floor(place / height)];
      row.set(column, (row.get(column) ?? 0) + values[k * height * width + place]);
    }
  });
  return rows;
}

const times = (A, B) =>
  A.map((row) => {
    const sums = new Map();
    for (const [k, a] of row) for (const [j, b] of B[k]) sums.set(j, (sums.get(j) ?? 0) + a * b);
    return sums;
  });

function fromMaps(rows, columnCount) {
  return fromRows(
    rows.length,
    columnCount,
    (i) => rows[i].keys(),
    (i, j) => rows[i].get(j),
  );
}

function expectSame(found, wanted) {
  for (const part of ['rowPointers', 'columns', 'values']) {
    expect(found[part].length, part).to.equal(wanted[part].length);
    expect(
      found[part].findIndex((value, k) => value !== wanted[part][k]),
      part,
    ).to.equal(-1);
  }
}

function withBlocks(pattern, height, width) {
  return { ...pattern, height, width, values: wholeNumbers(pattern.columns.length * height * width, 5) };
}

/** The columns from `before` up to `end` are packed. */
function viewOf(A, before = 0, end = A.columnCount, nodeSize = 1) {
  const rows = mapsOf(A);
  const part = (isInside, shift) =>
    rows.map(
      (row) =>
        new Map(
          [...row]
            .filter(([j]) => (j >= before && j < end) === isInside)
            .map(([j, value]) => [j - shift, value]),
        ),
    );
  const own = new PackedMatrix(SERIAL, fromMaps(part(true, before), end - before));
  return { ...fromMaps(part(false, 0), A.columnCount), own, first: before / nodeSize, nodeSize };
}

describe('algebra on rows in place', () => {
  it('multiplies and selects, whatever the storage and with ghosts on either side', () => {
    const property = fc.property(
      matrices,
      fc.nat(2),
      fc.nat(2),
      fc.constantFrom(...EXECUTIONS),
      (make, left, right, execution) => {
        const [A, algebra] = [make(), new SparseAlgebra(execution)];
        const [before, after] = [left, right].map((tenths) => Math.floor((tenths * A.columnCount) / 10));
        const view = viewOf(A, before, A.columnCount - after);
        const P = scattered(A.columnCount, 50, { length: 3, reach: 4 });
        const R = scattered(30, A.rowCount, { length: 12, reach: 400 });
        const AP = times(mapsOf(A), mapsOf(P));
        for (const [factors, wanted] of [
          [[view, P], AP],
          [[R, view, P], times(mapsOf(R), AP)],
        ]) {
          const found = algebra.multiply(factors);
          expectSame(found, fromMaps(wanted, 50));
          expectSame({ ...found, values: algebra.multiplyValues(found, factors) }, found);
        }

        const rows = Int32Array.from(
          range(A.rowCount)
            .filter((i) => i % 3 > 0)
            .reverse(),
        );
        const columnMap = Int32Array.from(range(A.columnCount), (j) =>
          j % 4 === 0 ? -1 : A.columnCount - j,
        );
        const { pattern, sources } = algebra.select(A, rows, columnMap, A.columnCount);
        expectSame(algebra.selectRows(view, rows, columnMap, A.columnCount), {
          ...pattern,
          values: algebra.gather(A.values, sources),
        });
      },
    );
    fc.assert(property, { numRuns: 20, seed: 1 });
  });

  it('reads rows that lie too far apart for the windows that it keeps', () => {
    const A = banded(20000, 20000, [-1, 0, 1]);
    const R = fromRows(40, 20000, (i) => range(600).map((k) => (k * 7919 + i * 31) % 20000));
    const P = fromRows(20000, 300, (i) => [i % 300]);
    const algebra = new SparseAlgebra({ ...SERIAL, threads: 2 });
    const view = { ...fromRows(20000, 20000, () => []), own: new PackedMatrix(SERIAL, A) };
    expectSame(algebra.multiply([R, view, P]), algebra.multiply([R, A, P]));
  });

  for (const [height, width] of [
    [1, 1],
    [1, 2],
    [2, 3],
    [3, 3],
    [3, 6],
    [6, 6],
    [4, 9],
  ]) {
    it(`takes blocks of ${height} by ${width}`, () => {
      const size = 24 * height;
      const P = withBlocks(scattered(24, 7, { length: 3, reach: 2 }), height, width);
      const [x, y] = [wholeNumbers(size, 1), wholeNumbers(7 * width, 2)];
      const numbers = fromMaps(mapsOf(P), 7 * width);
      for (const A of [blocked(size, size, height), banded(size, size, [-5, 0, 1])]) {
        const AP = times(mapsOf(A), mapsOf(P));
        for (const execution of EXECUTIONS) {
          const algebra = new SparseAlgebra(execution);
          const R = algebra.transposed(P);
          expectSame(algebra.expanded(P), numbers);
          const [restricted, interpolated] = [new Float64Array(y.length), x.slice()];
          algebra.mult(R, x, restricted);
          algebra.multTransposeAdd(R, y, interpolated);
          expect([...restricted].map((value) => value + 0)).to.eql([
            ...product(numbers, x, { transpose: true }),
          ]);
          expect(interpolated).to.eql(product(numbers, y).map((value, i) => value + x[i]));

          const wanted = times(mapsOf(R), AP);
          for (const view of [{ ...A, nodeSize: height }, viewOf(A, 2 * height, 21 * height, height)]) {
            const found = triplets(algebra.expanded(algebra.multiply([R, view, P])));
            expect(found.filter(([i, j, value]) => value !== (wanted[i].get(j) ?? 0))).to.eql([]);
            expect(found.length).to.be.at.least(wanted.reduce((count, row) => count + row.size, 0));
          }
        }
      }
    });
  }

  it('transposes, restricts and interpolates alike on any number of threads', () => {
    const P = fromRows(30000, 900, (i) => [0, 1, 40].map((offset) => (i >> 5) + offset));
    const [x, y] = [wholeNumbers(30000, 1), wholeNumbers(900, 2)];
    const algebra = new SparseAlgebra({ ...SERIAL, threads: 3 });
    const R = algebra.transposed(P);
    expectSame(algebra.transposed(R), P);
    const [restricted, interpolated] = [new Float64Array(900), new Float64Array(30000)];
    algebra.mult(R, x, restricted);
    algebra.multTransposeAdd(R, y, interpolated);
    const misses = (found, wanted) => found.filter((value, i) => value !== wanted[i]).length;
    expect(
      misses(restricted, product(P, x, { transpose: true })) + misses(interpolated, product(P, y)),
    ).to.equal(0);
  });

  it('joins excerpts, with rows that meet end to end', () => {
    const A = fromRows(
      3,
      3,
      (i) => range(i + 1),
      (i, j) => 10 * i + j,
    );
    const joined = new SparseAlgebra(SERIAL).join(4, 6, [
      {
        matrix: A,
        from: Int32Array.of(1),
        to: Int32Array.of(2),
        length: 2,
        columnMap: Int32Array.of(3, 4, 5),
      },
      { matrix: A, from: Int32Array.of(0, 1), to: Int32Array.of(2, 0) },
    ]);
    expectSame(joined, {
      rowPointers: [0, 2, 2, 5, 8],
      columns: [0, 1, 3, 4, 0, 3, 4, 5],
      values: [10, 11, 10, 11, 0, 20, 21, 22],
    });
  });

  it('refuses indices that are out of range, and factors that do not fit', () => {
    const [algebra, A] = [new SparseAlgebra(SERIAL), banded(40, 40, [-1, 0, 1])];
    const [x, y, one] = [new Float64Array(40), new Float64Array(40), Int32Array.of(40)];
    const full = range(40).find((i) => A.rowPointers[i + 1] - A.rowPointers[i] === 3);
    for (const column of [-1, 40]) {
      const bad = { ...A, columns: A.columns.with(A.rowPointers[full] + 1, column) };
      for (const use of [
        () => algebra.multiply([bad, A, A]),
        () => algebra.multiply([A, bad, A]),
        () => algebra.multiply([viewOf(A), bad]),
        () => algebra.transposed(bad),
        () => algebra.mult(bad, x, y),
        () => algebra.multTransposeAdd(bad, x, y),
        () => algebra.join(40, 40, [{ matrix: A, from: one, to: one }]),
        () => algebra.selectRows(viewOf(A), one, new Int32Array(40), 1),
        () => algebra.multiply([{ ...viewOf(A), first: 1 }, A]),
        () => algebra.multiply([viewOf(A), withBlocks(A, 2, 2)]),
      ])
        expect(use, String(use)).to.throw().with.property('code', 'INVALID_ARGUMENT');
    }
  });
});

describe('coarsening kernels', () => {
  const NODES = 40;

  /** (I - damping D^-1 A) T by plain loops, with the terms of groups that are not strong moved to the row's own. */
  function plainProlongator(A, isStrong, { groups }, { values, height, width }, inverses, damping) {
    return mapsOf(A).map((entries, i) => {
      const node = Math.floor(i / height);
      const strong = new Set(
        range(NODES)
          .filter((other) => isStrong(node, other))
          .map((other) => groups[other]),
      );
      const row = new Map();
      for (const [j, value] of groups[node] < 0 ? [] : entries) {
        const group = groups[Math.floor(j / height)];
        const [target, weight] = [
          strong.has(group) ? group : groups[node],
          +(i === j) - (damping * value) / entries.get(i),
        ];
        for (let k = 0; group >= 0 && k < width * width; k++) {
          const column = target * width + (k % width);
          const term =
            weight * values[j * width + Math.floor(k / width)] * inverses[target * width * width + k];
          row.set(column, (row.get(column) ?? 0) + term);
        }
      }
      return row;
    });
  }

  for (const [height, width] of [
    [1, 1],
    [1, 2],
    [2, 3],
    [3, 6],
    [6, 6],
  ]) {
    it(`smooths ${width} modes on nodes of ${height} as plain loops do`, () => {
      const size = NODES * height;
      const reach = (i) =>
        [-7, -1, 0, 1, 7].flatMap((step) => range(height).map((c) => i - (i % height) + step * height + c));
      // The first node is left to the smoother.
      const A = fromRows(size, size, reach, (i, j) =>
        i !== j ? Math.sin(i + j) ** 3 - 0.3 : i < height ? 1e6 : 9,
      );
      const rows = mapsOf(A);
      const scaleOf = (i) => (i < height ? 0 : 1 / 3);
      const normOf = (m, n) =>
        Math.hypot(
          ...range(height * height).map((k) => {
            const [i, j] = [m * height + (k % height), n * height + Math.floor(k / height)];
            return scaleOf(i) * (rows[i].get(j) ?? 0) * scaleOf(j);
          }),
        );
      const norms = range(NODES).map((m) => range(NODES).map((n) => (m === n ? 0 : normOf(m, n))));
      const largest = norms.map((row) => Math.max(...row));
      const isStrong = (m, n) => norms[m][n] > 0.7 * Math.min(largest[m], Math.sqrt(largest[m] * largest[n]));

      for (const execution of EXECUTIONS) {
        const [kernels, view] = [new CoarseningKernels(execution), viewOf(A, 0, size, height)];
        const { diagonal, scales } = kernels.scaleRows(view, 1e-4);
        expect([[...diagonal], [...scales]]).to.eql([
          rows.map((row, i) => row.get(i)),
          range(size).map(scaleOf),
        ]);
        expect(kernels.couplesComponents(view)).to.equal(height > 1);
        const graph = kernels.condense(view, scales);
        const live = Float64Array.from(range(NODES), (node) => +(node > 0));
        const strong = { graph, ...kernels.measurePulls(graph, { scales: live }, 0.7) };
        const grouping = kernels.aggregate(strong, true);
        expect(range(NODES).filter((node) => grouping.groups[node] < 0)).to.eql([0]);

        const modes = { values: wholeNumbers(size * width, 3), height, width };
        const { inverses } = kernels.factorModes(grouping, modes);
        const P = mapsOf(
          kernels.smoothedProlongator(strong, grouping, modes, inverses, { A: view, diagonal, damping: 0.6 }),
        );
        const wanted = plainProlongator(A, isStrong, grouping, modes, inverses, 0.6);
        expect(P.map((row) => row.size)).to.eql(wanted.map((row) => row.size));
        const errors = wanted.flatMap((row, i) =>
          [...row].map(([j, value]) => Math.abs(P[i].get(j) - value)),
        );
        expect(Math.max(...errors)).to.be.below(1e-11);
      }
    });
  }
});
