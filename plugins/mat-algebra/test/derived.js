import { expect } from 'chai';
import { expectError, matFrom, secondDifference, withContext } from '../../../test/support/index.js';
import { dense, expectMat, itForAllTypes, product, range, storedTypes, transpose } from './cases.js';

const part = (a, rows, columns) => dense(rows.length, columns.length, (i, j) => a.rows[rows[i]][columns[j]]);

/** Checks an operation, and then its reuse as each operand changes its values, and its pattern. */
function checkReuse(draw, pairs, operate, reference) {
  const [mats, denses] = transposePairs(pairs);
  const C = operate(...mats, {});
  expectMat(C, reference(...denses));
  for (const grow of [false, true, false]) {
    const k = draw.below(mats.length);
    const { patternVersion } = C;
    denses[k] = draw.change(mats[k], denses[k], grow);
    expect(operate(...mats, { into: C })).to.equal(C);
    expectMat(C, reference(...denses));
    if (!grow) expect(C.patternVersion).to.equal(patternVersion);
  }
}

const transposePairs = (pairs) => [pairs.map(([mat]) => mat), pairs.map(([, rows]) => rows)];

export function derived() {
  const layouts = (draw) => range(4).map(() => draw.layout());

  itForAllTypes('transposes', (draw) => {
    checkReuse(draw, [draw.mat(draw.layout(), draw.layout())], (A, to) => A.transpose(to), transpose);
    const [A, a] = draw.mat(draw.layout());
    expectMat(A.transpose({ into: A }), transpose(a));
    expectMat(A.transpose({ into: A }), a);
  });

  itForAllTypes(
    'forms A B, A^T B and A B^T',
    (draw) => {
      const [l, m, n] = layouts(draw);
      checkReuse(draw, [draw.mat(l, m), draw.mat(m, n)], (A, B, to) => A.matMult(B, to), product);
      checkReuse(
        draw,
        [draw.mat(m, l), draw.mat(m, n)],
        (A, B, to) => A.transposeMatMult(B, to),
        (a, b) => product(transpose(a), b),
      );
      checkReuse(
        draw,
        [draw.mat(l, m), draw.mat(n, m)],
        (A, B, to) => A.matTransposeMult(B, to),
        (a, b) => product(a, transpose(b)),
      );
      checkReuse(
        draw,
        [draw.mat(l)],
        (A, to) => A.matMult(A, to),
        (a) => product(a, a),
      );
    },
    5,
  );

  itForAllTypes('forms P^T A P and R A P', (draw) => {
    const [k, l, m, n] = layouts(draw);
    checkReuse(
      draw,
      [draw.mat(l), draw.mat(l, m)],
      (A, P, to) => A.ptap(P, to),
      (a, p) => product(transpose(p), a, p),
    );
    checkReuse(
      draw,
      [draw.mat(k, l), draw.mat(l, m), draw.mat(m, n)],
      (R, A, P, to) => A.rap(R, P, to),
      product,
    );
  });

  itForAllTypes('forms A diag(w) B, and adds C whatever its pattern', (draw) => {
    const [l, m, n] = layouts(draw);
    const [[A, a], [B, b], [C, c], [w, ws]] = [draw.mat(l, m), draw.mat(m, n), draw.mat(l, n), draw.vec(m)];
    const awb = product(
      a,
      dense(b.m, b.n, (i, j) => ws[i] * b.rows[i][j]),
    );
    const AWB = A.weightedMatMult(w, B);
    expectMat(AWB, awb);
    expectMat(
      A.weightedMatMult(w, B, C),
      dense(c.m, c.n, (i, j) => awb.rows[i][j] + c.rows[i][j]),
    );
    expectMat(
      A.weightedMatMult(w, B, AWB),
      dense(c.m, c.n, (i, j) => 2 * awb.rows[i][j]),
    );
    expectMat(B, b);
  });

  itForAllTypes('refills a result of any type that was changed, or made for something else', (draw) => {
    if (draw.type.symmetric) return;
    const layout = draw.layout();
    const [[A, a], [B, b], [C, c]] = range(3).map(() => draw.mat(layout));
    expectMat(A.matMult(B, { into: C }), product(a, b));
    expectMat(B.matMult(A, { into: C }), product(b, a));
    draw.change(C, c, true);
    expectMat(B.matMult(A, { into: C }), product(b, a));
    expectMat(B.transposeMatMult(A, { into: C, keepPlan: false }), product(transpose(b), a));
  });

  itForAllTypes('takes distributed submatrices, and permutes', (draw, context) => {
    const pair = draw.mat(draw.layout(), draw.layout());
    const [A, a] = pair;
    const [p, q] = [draw.shuffled(a.m), draw.shuffled(a.n)];
    expectMat(A.permute(draw.share(p), draw.share(q)), part(a, p, q));
    const [rows, columns] = [draw.indices(a.m), draw.subset(a.n)];
    const lists = [draw.share(rows), context.createIS({ indices: draw.share(columns) })];
    checkReuse(
      draw,
      [pair],
      (A, to) => A.subMatrix(...lists, to),
      (a) => part(a, rows, columns),
    );
  });

  itForAllTypes('gathers any submatrices, or none, to each rank', (draw, context) => {
    const [A, first] = draw.mat(draw.layout(), draw.layout());
    let [a, requests, blocks] = [first];
    const request = () => ({ rows: draw.indices(a.m), columns: draw.subset(a.n) });
    requests = draw.share(range(4).map(request));
    for (const grow of [false, true, false, false]) {
      blocks = A.gatherSubMatrices(requests, { into: blocks });
      expect(blocks).to.have.length(requests.length);
      requests.forEach(({ rows, columns }, k) => expectMat(blocks[k], part(a, rows, columns)));
      a = draw.change(A, a, grow);
      if (draw.below(2) && context.comm.rank === 0)
        requests = requests.map(({ rows, columns }) => ({ rows: rows.toReversed(), columns }));
    }
  });

  itForAllTypes('grows sets by levels of overlap', (draw, context) => {
    const [A, a] = draw.mat(draw.layout(draw.below(16)));
    const stored = context.comm
      .allgather(
        Float64Array.from(
          range(A.rowLayout.localSize).flatMap((i) =>
            [...A.getRow(A.ownership.start + i).columns].flatMap((j) => [A.ownership.start + i, j]),
          ),
        ),
      )
      .flatMap((pairs) => [...pairs]);
    const step = (set) =>
      range(a.n).filter(
        (j) =>
          set.includes(j) || stored.some((i, k) => k % 2 === 0 && stored[k + 1] === j && set.includes(i)),
      );
    const sets = draw.share(range(4).map(() => draw.indices(a.m).slice(0, 2)));
    let wanted = sets.map((set) => range(a.n).filter((j) => set.includes(j)));
    for (const levels of range(4)) {
      expect(A.increaseOverlap(sets, levels).map((set) => [...set])).to.eql(wanted);
      wanted = wanted.map(step);
    }
  });

  itForAllTypes(
    'converts to every type, in place too',
    (draw, context) => {
      const [A, a] = draw.mat(draw.layout());
      const copy = A.clone();
      expect(copy.type).to.equal(A.type);
      if (A.has('zeroEntries'))
        expect(A.duplicate().getRows()).to.eql({ ...A.getRows(), values: A.getStoredValues().fill(0) });
      for (const { name, symmetric } of storedTypes(context)) {
        if (symmetric && !A.isSymmetric()) {
          expectError(() => A.convertInPlace(name), 'NOT_SYMMETRIC', 'symmetric');
        } else {
          expectMat(copy.convert(name), a);
          expect(A.convertInPlace(name).type).to.equal(name);
        }
        expectMat(A, a);
      }
    },
    4,
  );

  it('stores an operator that can only multiply', () => {
    withContext({}, (context) => {
      const mult = (x, y) => x.forEach((value, k) => (y[k] = 3 * value));
      const shell = context.createMat({ type: 'shell', rows: 4, mult });
      expectMat(
        shell.convert('aij'),
        dense(4, 4, (i, j) => (i === j ? 3 : 0)),
      );
      expectError(() => shell.transpose(), 'MISSING_CAPABILITY', 'shell', 'getRows');
    });
  });

  it('passes on symmetry and block sizes', () => {
    withContext({}, (context) => {
      const A = matFrom(context, secondDifference(6), { symmetric: true, blockSize: 2 });
      const P = matFrom(
        context,
        range(6).map((i) => [i % 2, 1 - (i % 2)]),
        { blockSize: 2 },
      );
      const C = A.ptap(P);
      expect([C.symmetric, C.rowLayout.blockSize, A.matMult(P).symmetric]).to.eql([true, 2, false]);
      const own = range(6).slice(A.ownership.start, A.ownership.end);
      expect([A.subMatrix(own).symmetric, A.subMatrix(own, own.toReversed()).symmetric]).to.eql([
        true,
        false,
      ]);
    });
  });

  it('gives the same bits on any number of threads, and when only values are redone', () => {
    const results = [1, 3].flatMap((threads) => {
      let found;
      withContext({ threads }, (context) => {
        const n = 30_000;
        const banded = (columns, offsets) => {
          const A = context.createMat({ rows: n, columns });
          for (let i = A.ownership.start; i < A.ownership.end; i++)
            for (const d of offsets)
              A.setValue(i, (Math.floor((i * columns) / n) + d) % columns, Math.sin(i + d));
          return A.assemble();
        };
        const [A, P] = [banded(n, [0, 1, 2, 70, 900]), banded(n / 5, [0, 1, 31])];
        const C = A.ptap(P);
        const [x, y, z] = [C.createVec().fill(1), A.createVec(), A.createVec()];
        P.mult(x, y);
        A.mult(y, z);
        expect(C.getRowSums().dot(x)).to.be.closeTo(y.dot(z), 1e-8);
        found = [C.getRows(), A.ptap(P, { into: C }).getRows()];
      });
      return found.map(({ columns, values }) =>
        Buffer.concat([columns, values].map(({ buffer }) => Buffer.from(buffer))),
      );
    });
    for (const result of results) expect(result.equals(results[0])).to.equal(true);
  });

  it('raises on all ranks what is wrong on one', () => {
    withContext({}, (context) => {
      const A = matFrom(context, secondDifference(4));
      const onLast = (list) => (context.comm.rank === context.comm.size - 1 ? list : []);
      expectError(() => A.subMatrix(onLast([4])), 'INDEX_OUT_OF_RANGE', 'Row 4');
      expectError(() => A.subMatrix([0], [1, ...onLast([1])]), 'INVALID_ARGUMENT', 'Column 1', 'twice');
      expectError(() => A.gatherSubMatrices(onLast([{ rows: [2, 0, 2] }])), 'INVALID_ARGUMENT', 'twice');
      expectError(() => A.permute(onLast([0, 1, 2, 2])), 'INVALID_ARGUMENT', 'once');
      expectError(() => A.increaseOverlap(onLast([[-1]])), 'INDEX_OUT_OF_RANGE');
      expectError(() => A.matMult(matFrom(context, secondDifference(3))), 'SIZE_MISMATCH', 'rows of B');
      expectError(() => A.ptap(A, { into: matFrom(context, [[1]]) }), 'SIZE_MISMATCH', 'into');
      expectError(() => A.ptap(A, { reuse: A }), 'UNKNOWN_SETTING', 'reuse');
      expectError(() => A.matMult([[1]]), 'INVALID_ARGUMENT', 'must be a Mat');
      for (const value of onLast([1])) A.setValue(0, 0, value);
      expectError(() => A.transpose(), 'NOT_ASSEMBLED');
    });
  });
}
