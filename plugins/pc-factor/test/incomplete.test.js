import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  denseOfPC,
  dominantRows,
  entriesOf,
  expectClose,
  inverse,
  matFrom,
  productOf,
  transposed,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

/** The product L U of textbook ILU(levels), on a dense array. */
function textbookIlu(rows, levels) {
  const F = rows.map((row) => [...row]);
  const level = rows.map((row) => row.map((value) => (value === 0 ? Infinity : 0)));
  const eliminate = (step) =>
    F.forEach((_, i) => F.forEach((_, k) => k < i && level[i][k] <= levels && step(i, k)));
  eliminate((i, k) => {
    for (let j = k + 1; j < F.length; j++)
      if (level[k][j] <= levels) level[i][j] = Math.min(level[i][j], level[i][k] + level[k][j] + 1);
  });
  eliminate((i, k) => {
    F[i][k] /= F[k][k];
    for (let j = k + 1; j < F.length; j++) if (level[i][j] <= levels) F[i][j] -= F[i][k] * F[k][j];
  });
  const part = (keep) => F.map((row, i) => row.map((value, j) => keep(i, j, value)));
  return productOf(
    part((i, j, value) => (j < i ? value : +(i === j))),
    part((i, j, value) => (j >= i ? value : 0)),
  );
}

const mirrored = (rows) => rows.map((row, i) => row.map((value, j) => (j >= i ? value : rows[j][i])));
const factored = (type, rows) => (type === 'icc' ? mirrored(rows) : rows);

/** A 5-point stencil with variable coefficients. */
const stencil = (m) =>
  Array.from({ length: m * m }, (_, i) =>
    Array.from({ length: m * m }, (_, j) => {
      const isNeighbour = Math.abs(i - j) === m || (Math.abs(i - j) === 1 && Math.max(i, j) % m !== 0);
      return i === j ? 5 : isNeighbour ? -1 - 0.2 * Math.sin(i + 2 * j) : 0;
    }),
  );

const matrices = fc.oneof({ arbitrary: dominantRows, weight: 5 }, fc.constant(stencil(5)));
const types = fc.constantFrom('ilu', 'icc');
const orderings = fc.constantFrom('natural', 'rcm', 'nd');
const pcOf = (context, rows, settings) => context.createPC({ operator: matFrom(context, rows), ...settings });
const forAll = (arbitraries, check, runs = 40) =>
  withContext({}, (context) =>
    checkProperty(
      fc.property(...arbitraries, (...args) => void check(context, ...args)),
      runs,
    ),
  );

describe('ilu and icc', () => {
  it('are the textbook factorisations, at any level of fill', () =>
    forAll([matrices, types, fc.nat(3)], (context, rows, type, levels) => {
      const found = inverse(denseOfPC(pcOf(context, rows, { type, levels })));
      expectClose(found, textbookIlu(factored(type, rows), levels));
    }));

  it('equal the matrix on its pattern, in any ordering', () =>
    forAll([matrices.map(mirrored), types, orderings], (context, rows, type, matOrderingType) => {
      const found = inverse(denseOfPC(pcOf(context, rows, { type, matOrderingType })));
      expectClose(
        found.map((row, i) => row.map((value, j) => (rows[i][j] === 0 ? 0 : value))),
        rows,
      );
    }));

  it('follow stored zeros that come and go', () =>
    forAll([matrices.map(mirrored), types, fc.nat(1)], (context, full, type, levels) => {
      const operator = matFrom(context, full);
      const pc = context.createPC({ operator, type, levels });
      for (const reach of [0, 0, 1, 1, 2, 99, 0]) {
        operator.zeroEntries();
        full.forEach((row, i) =>
          row.forEach(
            (value, j) => value !== 0 && Math.abs(i - j) <= reach && operator.setValue(i, j, value),
          ),
        );
        const fresh = context.createPC({ operator: operator.assemble(), type, levels });
        expectClose(denseOfPC(pc), denseOfPC(fresh));
        if (reach <= 1) expectClose(inverse(denseOfPC(pc)), denseOf(operator));
      }
    }));

  it('are exact with enough fill', () =>
    forAll([matrices.map(mirrored), types, orderings], (context, rows, type, matOrderingType) => {
      const pc = pcOf(context, rows, { type, matOrderingType, levels: 30, fill: 4 });
      expectClose(denseOfPC(pc), inverse(rows));
    }));

  it('have a transpose, two halves and a fused update that agree with them', () =>
    forAll([matrices, types, orderings], (context, rows, type, matOrderingType) => {
      const pc = pcOf(context, rows, { type, matOrderingType, levels: 1 });
      const [B, L, R] = ['apply', 'applySymmetricLeft', 'applySymmetricRight'].map((name) =>
        denseOfPC(pc, name),
      );
      expectClose(denseOfPC(pc, 'applyTranspose'), transposed(B));
      expectClose(productOf(R, L), B);
      if (type === 'icc') expectClose(R, transposed(L));

      const [r, q] = [Math.sin, Math.cos].map((f) =>
        vecFrom(
          context,
          rows.map((_, i) => f(i)),
        ),
      );
      const [updated, z] = [r.duplicate().waxpy(2, q, r), r.duplicate()];
      pc.apply(updated, z);
      const sums = pc.updateAndApply(r, 2, q, q);
      expectClose([...r.array, ...q.array], [...updated.array, ...z.array]);
      expectClose([sums.rr, sums.rz, sums.zz], [r.dot(r), r.dot(z), z.dot(z)]);
    }));

  it('follow changes to the values and to the pattern', () =>
    forAll([matrices, types, fc.nat(1), fc.boolean()], (context, rows, type, levels, inPlace) => {
      const pc = pcOf(context, rows, { type, levels, inPlace }).setUp();
      const changed = rows.map((row) => [...row]);
      for (const [i, j] of [
        [0, 0],
        [0, rows.length - 1],
      ]) {
        pc.matrix.setValue(i, j, (changed[i][j] += 0.11)).assemble();
        expectClose(inverse(denseOfPC(pc)), textbookIlu(factored(type, changed), levels));
      }
    }));

  it('order again only for a new pattern, and not then with reuseOrdering', () => {
    let orderings = 0;
    const order = ({ rowCount }) => (orderings++, new Int32Array(rowCount).map((_, i) => rowCount - 1 - i));
    const plugins = [
      { name: 'counted', types: [{ kind: 'mat_ordering', name: 'reversed', summary: 'Last first', order }] },
    ];
    withContext({ plugins }, (context) => {
      for (const reuseOrdering of [false, true]) {
        orderings = 0;
        const pc = pcOf(context, stencil(3), {
          type: 'ilu',
          matOrderingType: 'reversed',
          reuseOrdering,
        }).setUp();
        pc.matrix.scale(2);
        expect(pc.setUp() && orderings).to.equal(1);
        pc.matrix.setValue(0, 8, 0.1).assemble();
        expect(pc.setUp() && orderings).to.equal(reuseOrdering ? 1 : 2);
      }
    });
  });

  it('take unsorted columns', () =>
    withContext({}, (context) => {
      const A = context
        .createMat({ rows: 2 })
        .setRows({ rowPointers: [0, 2, 4], columns: [1, 0, 1, 0], values: [1, 4, 3, 1] });
      const x = A.createVec();
      context.createPC({ operator: A, type: 'ilu' }).apply(vecFrom(context, [6, 7]), x);
      expectClose(entriesOf(x), [1, 2]);
    }));
});

describe('ilu with a drop tolerance', () => {
  /** The product L U of ILUT without exchanges, on a dense array. */
  function textbookIlut(rows, drop, keep) {
    const [L, U] = [[], []];
    rows.forEach((row, i) => {
      const [w, floor] = [[...row], drop * Math.hypot(...row)];
      for (let k = 0; k < i; k++) {
        if (Math.abs(w[k]) >= floor)
          for (let j = k + 1; j < w.length; j++) w[j] -= (w[k] / U[k][k]) * U[k][j];
      }
      const largest = (isOnSide) => {
        const sizes = w.map((value, j) => (isOnSide(j) ? Math.abs(value) : 0));
        const least = Math.max(floor, sizes.toSorted((a, b) => b - a)[keep - 1]);
        return w.map((value, j) => (isOnSide(j) && sizes[j] >= least ? value : 0));
      };
      L.push(largest((j) => j < i).map((value, k) => (k < i ? value / U[k][k] : +(k === i))));
      U.push(largest((j) => j > i).with(i, w[i]));
    });
    return productOf(L, U);
  }

  it('drops by size and by count, as in the paper', () =>
    forAll(
      [fc.constantFrom(0, 1e-3, 0.02, 0.2), fc.integer({ min: 1, max: 8 })],
      (context, drop, keep) => {
        const pc = pcOf(context, stencil(5), { type: 'ilu', dropTolerance: [drop, 0, keep] });
        expectClose(inverse(denseOfPC(pc)), textbookIlut(stencil(5), drop, keep));
      },
      15,
    ));

  it('is exact when it drops nothing, and passes zero pivots by exchanging columns', () =>
    forAll([dominantRows, orderings], (context, given, matOrderingType) => {
      const rows = given.map((row) => row.toReversed());
      const pc = pcOf(context, rows, { type: 'ilu', matOrderingType, dropTolerance: [0, 0.5] });
      expectClose(denseOfPC(pc), inverse(rows), 1e-10);
      expectClose(denseOfPC(pc, 'applyTranspose'), transposed(inverse(rows)), 1e-10);
    }));

  it('chooses its pattern anew for new values, unless reuseFill is set', () =>
    withContext({}, (context) => {
      for (const reuseFill of [false, true]) {
        const pc = pcOf(
          context,
          [
            [1e-3, 2],
            [2, 1e-3],
          ],
          { type: 'ilu', dropTolerance: [0.1, 1], reuseFill },
        ).setUp();
        pc.matrix.setValue(0, 0, 1).assemble();
        expectClose(inverse(denseOfPC(pc)), [
          [reuseFill ? 0 : 1, 2],
          [2, 0],
        ]);
      }
    }));
});
