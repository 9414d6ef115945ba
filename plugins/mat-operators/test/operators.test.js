import { LocalToGlobalMap } from '@resolvent/core';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  denseProduct,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

const table = (m, n, entry) =>
  Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const sample = (m, n, seed) => table(m, n, (i, j) => ((i * 5 + j * j * 3 + seed * (i + 1)) % 5) - 2);
const transposed = (A) => table(A[0].length, A.length, (i, j) => A[j][i]);
const times = (A, B) => A.map((row) => denseProduct(transposed(B), row));
const plus = (A, alpha, B) => table(A.length, A[0].length, (i, j) => A[i][j] + alpha * B[i][j]);
const identity = (n) => table(n, n, (i, j) => +(i === j));
const kron = (A, T) => {
  const [p, q] = [T.length, T[0].length];
  return table(
    A.length * p,
    A[0].length * q,
    (i, j) => A[Math.floor(i / p)][Math.floor(j / q)] * T[i % p][j % q],
  );
};
const ramp = (length) => Array.from({ length }, (_, k) => k + 1);

const itIn = (title, test, options = '') => it(title, () => void withContext(options, test));

function shellOf(A, settings = {}) {
  return A.context.createMat({
    type: 'shell',
    rows: A.rowLayout,
    columns: A.columnLayout,
    mult: (_x, _y, { x, y }) => A.mult(x, y),
    multTranspose: (_x, _y, { x, y }) => A.multTranspose(x, y),
    getDiagonal: (diagonal) => diagonal.set(A.getDiagonal().array),
    ...settings,
  });
}

/** Holds all that an operator can do to its dense form. */
function expectOperator(M, dense) {
  expectClose(denseOf(M), dense);
  const y = M.createVec('columns');
  M.multTranspose(vecFrom(M.context, ramp(dense.length), { size: M.rowLayout }), y);
  expectClose(entriesOf(y), denseProduct(transposed(dense), ramp(dense.length)));
  expectClose(denseOf(M.convert('aij')), dense);
  if (M.has('getDiagonal') && M.rowLayout.matches(M.columnLayout))
    expectClose(
      entriesOf(M.getDiagonal()),
      dense.map((row, i) => row[i]),
    );
}

/** The whole matrix of a nest, in its numbering: by rank, then by block. */
function denseNest(N, blocks) {
  const order = (ranges) =>
    N.comm
      .allgather(Float64Array.from(ranges.flatMap(({ start, end }, k) => Array(end - start).fill(k))))
      .flatMap((part) => [...part])
      .map((k, position, all) => [k, all.slice(0, position).filter((other) => other === k).length]);
  return order(N.blocks.rows).map(([I, i]) =>
    order(N.blocks.columns).map(([J, j]) => blocks[I][J]?.[i][j] ?? 0),
  );
}

const [a, b, c] = [sample(4, 4, 1), sample(2, 4, 2), sample(4, 2, 3)];
const [S, T] = [
  [
    [1, 2],
    [0, 3],
  ],
  [
    [4, 0],
    [-1, 5],
  ],
];

/** Each makes an operator and its dense form. Two rows leave one of three ranks empty. */
const OPERATORS = {
  shell: (mat) => [shellOf(mat(a)), a],
  transpose: (mat, make) => [make('transpose', { matrix: mat(b) }), transposed(b)],
  normal: (mat, make) => [make('normal', { matrix: mat(b) }), times(transposed(b), b)],
  sum: (mat, make) => [
    make('composite', { matrices: [mat(a), shellOf(mat(transposed(a)))], weights: [1, -3] }),
    plus(a, -3, transposed(a)),
  ],
  product: (mat, make) => [
    make('composite', { matrices: [a, b, c].map(mat), combination: 'multiplicative' }),
    times(c, times(b, a)),
  ],
  merged: (mat, make) => [
    make('composite', { matrices: [c, b].map(mat), combination: 'multiplicative', merge: true }),
    times(b, c),
  ],
  maij: (mat, make) => [make('maij', { matrix: mat(b), components: 3 }), kron(b, identity(3))],
  kaij: (mat, make) => [make('kaij', { matrix: mat(a), S, T }), plus(kron(identity(4), S), 1, kron(a, T))],
  'rectangular kaij': (mat, make) => [
    make('kaij', { matrix: shellOf(mat(c)), T: [[1, -2, 3]] }),
    kron(c, [[1, -2, 3]]),
  ],
  'nest of stored blocks': (mat, make) => {
    const blocks = [
      [a, c],
      [b, S],
    ];
    const N = make('nest', { blocks: blocks.map((row) => row.map(mat)) });
    return [N, denseNest(N, blocks)];
  },
  'nest with a transpose': (mat, make) => {
    const B = mat(b);
    const N = make('nest', {
      blocks: [
        [mat(a), make('transpose', { matrix: B })],
        [B, null],
      ],
    });
    return [N, denseNest(N, [[a, transposed(b)], [b]])];
  },
};

describeOnRanks(import.meta.url, 'operators', () => {
  for (const [name, build] of Object.entries(OPERATORS)) {
    itIn(`${name} matches its dense form, scaled and shifted too`, (context) => {
      const [M, dense] = build(
        (rows) => matFrom(context, rows),
        (type, settings) => context.createMat({ type, ...settings }),
      );
      expectOperator(M, dense);
      const [m, n] = [M.rowCount, M.columnCount];
      const [left, right] = [M.rowLayout, M.columnLayout].map((size) =>
        vecFrom(context, ramp(size.size), { size }),
      );
      if (m === n) M.shift(3).setDiagonal(left, 'add');
      M.scale(2).diagonalScale(left, right);
      if (m === n) M.shift(-1);
      const shifted = (i, j, value) => (m === n && i === j ? value : 0);
      expectOperator(
        M,
        table(
          m,
          n,
          (i, j) => 2 * (i + 1) * (j + 1) * (dense[i][j] + shifted(i, j, 4 + i)) - shifted(i, j, 1),
        ),
      );
    });
  }

  itIn('take any sequence of adjustments, which a shell drops at assembly', (context) => {
    const v = vecFrom(context, [2, -1]);
    const steps = [
      (M) => M.scale(-2),
      (M) => M.shift(3),
      (M) => M.diagonalScale(v),
      (M) => M.diagonalScale(undefined, v),
      (M) => M.setDiagonal(v),
    ];
    checkProperty(
      fc.property(fc.array(fc.constantFrom(...steps), { maxLength: 6 }), (chosen) => {
        const [stored, shell] = [matFrom(context, T), shellOf(matFrom(context, T))];
        for (const step of chosen) [stored, shell].forEach(step);
        expectClose(denseOf(shell), denseOf(stored));
        expectClose(denseOf(shell.assemble()), T);
      }),
      10,
    );
  });

  itIn('convert after an operator inside them is scaled', (context) => {
    const inner = context.createMat({ type: 'maij', matrix: matFrom(context, T), components: 1 });
    const outers = [
      { type: 'maij', matrix: inner, components: 1 },
      { type: 'nest', blocks: [[inner]] },
    ].map((settings) => context.createMat(settings));
    inner.scale(2);
    for (const outer of outers) expectOperator(outer, plus(T, 1, T));
  });

  itIn('follow their sources, and keep them alive', (context) => {
    const A = matFrom(context, secondDifference(4));
    const inner = context.createMat({ type: 'composite', matrices: [A, A], merge: true });
    const M = context.createMat({ type: 'transpose', matrix: inner });
    const ksp = context.createKSP({ operator: M, type: 'preonly', pc: { type: 'jacobi' } });
    const [x, ones] = [M.createVec(), M.createVec().fill(1)];
    ksp.solve(ones, x);
    const { patternVersion } = M;
    A.scale(2).dispose();
    ksp.solve(ones, x);
    expectClose(entriesOf(x), Array(4).fill(1 / 8));
    expect(M.patternVersion).to.equal(patternVersion);
    const { version } = M;
    expect(M.convertInPlace('aij').version).to.be.above(version);
    inner.dispose();
    expect(A.disposed).to.equal(true);
  });

  itIn('let one code fill a nest or one stored matrix, through local views', (context) => {
    const empty = (rows, columns) => context.createMat({ rows, columns });
    const N = context.createMat({
      type: 'nest',
      blocks: [
        [empty(4, 4), empty(4, 2)],
        [empty(2, 4), null],
      ],
    });
    const flat = context.createMat({ rows: N.rowLayout });
    const fields = N.blocks.rows.map(({ start, end }) =>
      context.createIS({ type: 'stride', first: start, length: end - start }).allgather(),
    );
    const wanted = denseNest(N, [[a, c], [b]]);
    for (const M of [N, flat, N]) {
      M.zeroEntries();
      for (const [I, J, block] of [
        [0, 0, a],
        [0, 1, c],
        [1, 0, b],
        [
          1,
          1,
          [
            [0, 0],
            [0, 0],
          ],
        ],
      ]) {
        const view = M.localSubMatrix(
          new LocalToGlobalMap(fields[I]),
          new LocalToGlobalMap([...fields[J].indices, -1]),
        );
        block.forEach((row, i) =>
          view.setValues(
            i,
            [...row.keys(), row.length],
            [...row, 9].map((value) => value / M.comm.size),
            'add',
          ),
        );
        expectError(() => view.assemble().mult(view.createVec('columns'), view.createVec()), 'UNSUPPORTED');
      }
      expectClose(denseOf(M.assemble()), wanted);
    }
    expectClose(denseOf(N.blocks.matrices[1][0]), b);
    expect(N.clone().equals(flat, 1e-14)).to.equal(true);
    const corner = fields[1].indices[1];
    if (context.comm.rank === 0) N.setValue(corner, corner, 1);
    expectError(() => N.assemble(), 'INDEX_OUT_OF_RANGE', 'block (1, 1)');
    expectClose(denseOf(N.assemble()), wanted);
  });

  itIn('take local indices in local views, for stacked and interleaved fields alike', (context) => {
    const empty = (rows, columns) =>
      context.createMat({ rows: { local: rows }, columns: { local: columns } });
    const N = context.createMat({ type: 'nest', blocks: [2, 1].map((m) => [empty(m, 2), empty(m, 1)]) });
    const flat = context.createMat({ rows: N.rowLayout });
    expectError(() => flat.localSubMatrix([0]), 'WRONG_STATE', 'setLocalToGlobalMap');
    // Each rank works with the next one's two velocities and one pressure.
    const first = 3 * ((context.comm.rank + 1) % context.comm.size);
    for (const [M, order] of [
      [N, [0, 1, 2]],
      [flat, [0, 2, 1]],
    ]) {
      M.setLocalToGlobalMap(new LocalToGlobalMap([-1, ...order.map((k) => first + k)]));
      M.localSubMatrix([3], [1, 2, 0]).setValuesLocal([0, -1], [0, 1, 2], [5, 6, 9, 9, 9, 9], 'add');
      M.localSubMatrix([1, 2]).setValuesLocal([0, 1], [0, 1], [1, 2, 3, 4], 'add');
      const own = order.map((k) => M.ownership.start + k);
      expect([...M.assemble().getValues(own, own)]).to.eql([1, 2, 0, 3, 4, 0, 5, 6, 0]);
    }
    const B = context.createMat({ rows: { local: 4 } });
    const own = [2, 3, 0, 1].map((k) => B.ownership.start + k);
    B.setLocalToGlobalMap(new LocalToGlobalMap(own))
      .localSubMatrix(context.createIS({ type: 'block', blockSize: 2, indices: [1] }))
      .setValuesBlockedLocal([0], [0], [1, 2, 3, 4]);
    expect([...B.assemble().getValues(own.slice(2), own.slice(2))]).to.eql([1, 2, 3, 4]);
  });

  itIn('keep the blocks of a nest true to their symmetry', (context) => {
    const S = secondDifference(2);
    const nestOf = (settings) =>
      context.createMat({
        type: 'nest',
        blocks: [0, 1].map(() => [0, 1].map(() => matFrom(context, S, settings))),
      });
    const changes = [
      (N) => N.zeroRowsColumns([0]),
      (N) => N.zeroRows([0]),
      (N) => N.diagonalScale(N.createVec().fillRandom(1)),
      (N) => N.axpy(1, nestOf({}).zeroRows([0])),
    ];
    // All reach the blocks in one way, so one will do for several ranks.
    for (const change of context.comm.size === 1 ? changes : changes.slice(0, 1)) {
      const wanted = denseOf(change(nestOf({})));
      const matrix = change(nestOf({ symmetric: true }));
      expectClose(denseOf(context.createMat({ type: 'transpose', matrix })), transposed(wanted));
      expectError(() => change(nestOf({ type: 'sbaij' })), 'NOT_SYMMETRIC');
    }
    const [[first, second]] = nestOf({ symmetric: true }).zeroRowsColumns([0]).blocks.matrices;
    expect([first.symmetric, second.symmetric]).to.eql([true, false]);
  });

  itIn('change a nest with a block of zeros wholly, or not at all', (context) => {
    const block = () => matFrom(context, secondDifference(2));
    const N = context.createMat({
      type: 'nest',
      blocks: [
        [block(), block()],
        [block(), null],
      ],
    });
    const before = denseOf(N);
    for (const change of [
      () => N.shift(1),
      () => N.setDiagonal(N.createVec().fill(1)),
      () => N.zeroRows([0, 1, 2, 3]),
    ])
      expectError(change, 'INDEX_OUT_OF_RANGE', 'block (1, 1)');
    expect(denseOf(N.setDiagonal(N.getDiagonal()))).to.eql(before);
    expectClose(denseOf(N.axpy(1, N.convert('dense'))), plus(before, 1, before));
  });

  itIn('become sbaij only if they are symmetric', (context) => {
    const S = secondDifference(3);
    expect(denseOf(shellOf(matFrom(context, S)).convert('sbaij'))).to.eql(S);
    expectError(() => shellOf(matFrom(context, S).zeroRows([0])).convert('sbaij'), 'NOT_SYMMETRIC');
  });

  itIn('add a product to a view of the vector that takes it', (context) => {
    const A = shellOf(matFrom(context, secondDifference(3)));
    for (const method of ['multAdd', 'multTransposeAdd']) {
      const y = vecFrom(context, [10, 20, 30]);
      const matrix = method === 'multAdd' ? A : A.convert('aij');
      matrix[method](vecFrom(context, [1, 1, 1]), context.createVec({ array: y.array.subarray() }), y);
      expect(entriesOf(y)).to.eql([11, 20, 31]);
    }
  });

  itIn('override an operation of a stored matrix, in the fused products too', (context) => {
    const A = matFrom(context, T);
    A.override((original) => ({ mult: (x, y) => (original.mult(x, y), y.axpy(10, x)) }));
    const [x, y] = [vecFrom(context, [1, 1]), A.createVec()];
    expect(A.multDot(x, y)).to.equal(28);
    A.residual(x, x, y);
    expect([entriesOf(y), entriesOf(A.scale(2).getDiagonal())]).to.deep.equal([
      [-13, -13],
      [8, 10],
    ]);
    expectError(() => A.override({ mult: 1 }), 'INVALID_ARGUMENT');
  });

  itIn('leave alone the arrays that an override keeps', (context) => {
    const A = matFrom(context, T);
    const kept = A.getStoredValues();
    const before = [...kept];
    let given;
    A.override({ getStoredValues: () => kept, setStoredValues: (values) => (given = values) });
    const values = A.getStoredValues();
    A.setStoredValues(values);
    values.fill(NaN);
    expect([[...kept], [...given]]).to.eql([before, before]);
  });

  itIn(
    "test a shell's products when asked",
    (context, printed) => {
      const at = vecFrom(context, [1, 2, 3]);
      const jacobian = { at, of: (x, f) => x.forEach((value, i) => (f[i] = value ** 3)) };
      const product = (factor) => (x, y) =>
        x.forEach((value, i) => (y[i] = factor * at.array[i] ** 2 * value));
      const use = (settings) =>
        context.createMat({ type: 'shell', rows: 3, ...settings }).mult(at, at.duplicate());
      use({ jacobian, mult: product(3), multTranspose: product(3) });
      use({ mult: product(3), multTranspose: product(3) });
      expect(printed.warnings).to.equal('');
      use({ jacobian, mult: product(3.001), multTranspose: product(2) });
      if (context.comm.rank > 0) return;
      expect(printed.text.match(/agrees with/g)).to.have.length(4);
      expect(printed.text).to.match(/^2 \S+ \S+$/m);
      expect(printed.warnings).to.include('mult differs').and.include('multTranspose differs');
    },
    '-mat_shell_test_mult_view -mat_shell_test_mult_transpose',
  );

  itIn('refuse parts that do not fit', (context) => {
    const [A, B] = [a, b].map((rows) => matFrom(context, rows));
    const refused = [
      ['INVALID_ARGUMENT', { type: 'shell', rows: 2 }],
      ['INVALID_ARGUMENT', { type: 'transpose', matrix: a }],
      ['INVALID_ARGUMENT', { type: 'composite', matrices: [] }],
      ['INVALID_ARGUMENT', { type: 'composite', matrices: [A], weights: [1, 2] }],
      ['SIZE_MISMATCH', { type: 'composite', matrices: [A, B] }],
      ['SIZE_MISMATCH', { type: 'composite', matrices: [B, A], combination: 'multiplicative' }],
      ['INVALID_ARGUMENT', { type: 'maij', matrix: A }],
      ['INVALID_ARGUMENT', { type: 'kaij', matrix: A, S, T: [[1]] }],
      ['SIZE_MISMATCH', { type: 'kaij', matrix: B, S }],
      ['SIZE_MISMATCH', { type: 'nest', blocks: [[A, B]] }],
      ['INVALID_ARGUMENT', { type: 'nest', blocks: [[A, null]] }],
      ['INVALID_ARGUMENT', { type: 'nest', blocks: [A] }],
    ];
    for (const [code, settings] of refused) expectError(() => context.createMat(settings), code);
    expectError(() => A.solve(A.createVec(), A.createVec()), 'MISSING_CAPABILITY', 'solve');
  });
});
