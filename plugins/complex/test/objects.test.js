import { expect } from 'chai';
import { Scatter } from '@resolvent/core';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  openContext,
  secondDifference,
} from '../../../test/support/index.js';
import {
  abs,
  add,
  adjoint,
  asObject,
  asPair,
  axpy,
  complexMat,
  complexVec,
  conj,
  dot,
  list,
  mul,
  norm,
  numbersOf,
  pairsOf,
  product,
  sharesOf,
  sparse,
  tdot,
  transposed,
  wave,
} from './support.js';

/** The public methods of an object, and those of its ancestors below the common one. */
function methodsOf(object) {
  const names = [];
  for (
    let level = Object.getPrototypeOf(object);
    !Object.hasOwn(level, 'attach');
    level = Object.getPrototypeOf(level)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level)))
      if (typeof value === 'function' && name !== 'constructor') names.push(name);
  }
  return names;
}

const words = (text) => text.trim().split(/\s+/);
const scaled = (x, alpha) => x.map((z) => mul(alpha, z));
const mapped = (a, image) => a.map((row, i) => row.map((z, j) => image(z, i, j))).flat(2);

describeOnRanks(import.meta.url, 'Complex objects', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  describe('A vector', () => {
    const n = 7;
    const [a, b, c] = [1, 2, 3].map((seed) => wave(n, seed));
    const fresh = () => [a, b, c].map((entries) => complexVec(context, entries));
    const [alpha, beta] = [
      [0.5, -2],
      [-1, 0.25],
    ];
    const sum = (...terms) =>
      terms.reduce(
        (total, [weight, x]) => axpy(total, [weight, 0], x),
        list(n, () => [0, 0]),
      );

    it('has complex arithmetic', () => {
      const updates = [
        [(z) => z.complex.fill(asObject(alpha)), list(n, () => alpha)],
        [(z) => z.complex.scale(asObject(alpha)), scaled(a, alpha)],
        [(z, x) => z.complex.scale(2, x), sum([2, b])],
        [(z, x) => z.complex.axpy(asObject(alpha), x), axpy(a, alpha, b)],
        [(z) => z.complex.axpy(asObject(alpha), z), axpy(a, alpha, a)],
        [(z, x, y) => z.complex.maxpy([alpha, beta].map(asObject), [x, y]), axpy(axpy(a, alpha, b), beta, c)],
        [(z) => z.complex.conjugate(), a.map(conj)],
        [
          (z, x) => z.complex.setParts(x.complex.imaginaryPart(), x.complex.realPart()),
          b.map(([u, v]) => [v, u]),
        ],
        [(z, x) => z.complex.setParts(x.complex.moduli()), b.map((entry) => [abs(entry), 0])],
      ];
      for (const [update, wanted] of updates) expectClose(pairsOf(update(...fresh())), wanted);

      const [z, x, y] = fresh();
      const { complex } = z;
      expectClose(
        [complex.dot(x), complex.tdot(x), ...complex.mdot([x, y]), ...complex.mtdot([y]), complex.sum()].map(
          asPair,
        ),
        [dot(a, b), tdot(a, b), dot(a, b), dot(a, c), tdot(a, c), a.reduce(add)],
      );
      for (let i = z.ownership.start; i < z.ownership.end; i++)
        expect(asPair(complex.getValue(i))).to.eql(a[i]);
    });

    it('measures moduli, however large or small', () => {
      for (const size of [1, 1e200, 1e-200]) {
        const z = complexVec(context, a).scale(size);
        const wanted = [a.reduce((total, entry) => total + abs(entry), 0), norm(a), Math.max(...a.map(abs))];
        expectClose(
          [1, 2, 'infinity'].map((type) => z.norm(type) / size),
          wanted,
        );
      }
      expect(
        complexVec(context, [
          [1, NaN],
          [1, 0],
        ]).norm('infinity'),
      ).to.be.NaN;
    });

    it('adds entries from every rank, and scatters them', () => {
      const z = complexVec(context, a);
      z.setValue(0, asObject(alpha), 'add').setValue(1, 2, 'add').setValues([6], beta, 'add').assemble();
      const added = [alpha, [2, 0], ...list(4, () => [0, 0]), beta];
      const wanted = axpy(a, [context.comm.size, 0], added);
      const scatter = Scatter.toAll(z);
      const whole = context.createVec({ size: scatter.to, scalar: 'complex' });
      scatter.forward(z, whole);
      expectClose(whole.array, wanted);
      expectError(() => scatter.forward(z, whole, 'max'), 'UNSUPPORTED', 'complex');
    });

    const right = {
      fill: [(z) => z.fill(2), list(n, () => [2, 0])],
      clone: [(z) => z.clone(), a],
      duplicate: [(z) => z.duplicate(), sum()],
      scratch: [(z) => z.scratch(), sum()],
      duplicates: [(z) => z.duplicates(2)[1], sum()],
      copyFrom: [(z, x) => z.copyFrom(x), b],
      swap: [(z, x) => (z.swap(x), x), a],
      scale: [(z) => z.scale(3), sum([3, a])],
      axpy: [(z, x) => z.axpy(3, x), sum([1, a], [3, b])],
      aypx: [(z, x) => z.aypx(3, x), sum([3, a], [1, b])],
      waxpy: [(z, x, y) => z.waxpy(3, x, y), sum([3, b], [1, c])],
      axpby: [(z, x) => z.axpby(3, x, 2), sum([2, a], [3, b])],
      axpbypcz: [(z, x, y) => z.axpbypcz(3, x, 2, y, 5), sum([5, a], [3, b], [2, c])],
      maxpy: [(z, x, y) => z.maxpy([3, 2], [x, y]), sum([1, a], [3, b], [2, c])],
      advance: [(z, x, y) => z.advance(3, x, 2, y), sum([1, a], [3, b])],
      normalize: [(z) => (z.normalize(), z), sum([1 / norm(a), a])],
      pointwiseMult: [(z, x, y) => z.pointwiseMult(x, y), b.map((entry, k) => mul(entry, c[k]))],
      setValuesBlocked: [(z) => z.setValuesBlocked([0], beta).assemble(), a.with(0, beta)],
      axpyNorm: [(z, x) => z.axpyNorm(3, x), norm(sum([1, a], [3, b]))],
      waxpyNorm: [(z, x, y) => z.waxpyNorm(3, x, y), norm(sum([3, b], [1, c]))],
      maxpyNorm: [(z, x) => z.maxpyNorm([3], [x]), norm(sum([1, a], [3, b]))],
      equals: [(z) => z.equals(z.clone()) + 2 * z.equals(z.clone().complex.conjugate()), 1],
    };

    it('is right in each operation with real coefficients', () => {
      for (const [operation, wanted] of Object.values(right)) {
        const found = operation(...fresh());
        if (typeof wanted === 'number') expectClose([found], [wanted]);
        else expectClose(pairsOf(found), wanted);
      }
    });

    it('refuses every other operation', () => {
      const elsewhere = words(`norm assemble setValue setValues setValuesLocal setValuesBlockedLocal getValues
        part restoreSubVector setLocalToGlobalMap spawn writeTo details release shareMapWith operand beginEvent endEvent endSums`);
      const [z, x] = fresh();
      const operandsOf = (name) =>
        /dot|pointwise/.test(name) ? [x, x] : name === 'fillRandom' ? [0] : [0, 0];
      for (const name of methodsOf(z).filter((each) => !right[each] && !elsewhere.includes(each)))
        expectError(() => z[name](...operandsOf(name)), 'UNSUPPORTED', 'Vec type standard', 'complex');
      expectError(() => z.axpy(asObject(alpha), x), 'INVALID_ARGUMENT', '"complex"');
      expectError(
        () => context.createVec({ size: 2, scalar: 'complex', ghosts: [] }),
        'UNSUPPORTED',
        'ghosts',
      );
      expectError(() => context.createVec({ type: 'nest', parts: [z] }), 'SCALAR_MISMATCH');
      expectError(() => context.createVec({ size: 2, scalar: 'imaginary' }), 'INVALID_ARGUMENT', 'scalar');
      expectError(
        () => context.createVec({ values: [1, 2, 3], scalar: 'complex' }),
        'SIZE_MISMATCH',
        'two numbers',
      );
    });
  });

  describe('A matrix', () => {
    const n = 9;
    const [a, b] = [sparse(n), wave(n)];
    const fresh = () => complexMat(context, a);
    const diagonal = a.map((row, i) => row[i]);

    it('multiplies by itself and by both transposes, in any shape', () => {
      for (const rows of [a, a.slice(0, 5), transposed(a.slice(0, 5))]) {
        const A = complexMat(context, rows);
        const forms = { mult: rows, multTranspose: transposed(rows), multHermitianTranspose: adjoint(rows) };
        for (const [name, dense] of Object.entries(forms)) {
          const [x, y] = [wave(dense[0].length), wave(dense.length, 2)];
          const [X, Y] = [x, y].map((entries) => complexVec(context, entries));
          A[name](X, Y);
          expectClose(pairsOf(Y), product(dense, x));
        }
      }
    });

    it('takes blocks, triplets and rows, and gives them back', () => {
      const make = () => context.createMat({ rows: sharesOf(context, n), scalar: 'complex' });
      const [all, share] = [list(n, (k) => k), (values) => values.map((value) => value / context.comm.size)];
      const triplets = { rows: all.flatMap((i) => all.map(() => i)), columns: all.flatMap(() => all) };
      for (const A of [
        make()
          .setValues(all, all, share(a.flat(2)), 'add')
          .assemble(),
        make().setValues(all, all, transposed(a).flat(2), 'insert', 'column-major').assemble(),
        make()
          .setTriplets({ ...triplets, values: share(a.flat(2)) })
          .assemble(),
        make().setRows(fresh().getRows()),
      ])
        expectClose(numbersOf(A), a.flat(2));

      const A = fresh();
      const { start, end } = A.ownership;
      expect(A.entryCount).to.equal(a.flat().filter(abs).length);
      expectClose(A.getValues(all.slice(start, end), all), a.slice(start, end).flat(2));
      expectClose(
        A.getDiagonalBlock().values,
        a.slice(start, end).flatMap((row) => row.slice(start, end).filter(abs)),
      );
      A.newEntries = 'error';
      expectError(() => A.setValue(0, 7, { real: 0, imaginary: 1 }).assemble(), 'NEW_ENTRY', '(0, 7)');
      expectError(() => A.setValues(0, [0, 1], [1, 2]), 'SIZE_MISMATCH');
    });

    const owned = (A) => list(A.rowLayout.localSize, (k) => A.ownership.start + k);
    const onDiagonal = (image) => mapped(a, (z, i, j) => (i === j ? image(z, i) : z));
    const withVectors = (work) => (A) => {
      const [x, y] = [complexVec(context, b), complexVec(context, diagonal)];
      work(A, x, y);
      return y;
    };
    const right = {
      clone: [(A) => A.clone(), a.flat(2)],
      convert: [(A) => A.convert('aij'), a.flat(2)],
      convertInPlace: [(A) => A.convertInPlace('aij'), a.flat(2)],
      duplicate: [(A) => A.duplicate().shift(1), mapped(a, (_, i, j) => [+(i === j), 0])],
      zeroEntries: [(A) => A.zeroEntries(), mapped(a, () => [0, 0])],
      setPattern: [(A) => A.setPattern(A.getRows()), mapped(a, () => [0, 0])],
      scale: [(A) => A.scale(2), mapped(a, (z) => add(z, z))],
      shift: [(A) => A.shift(2), onDiagonal((z) => add(z, [2, 0]))],
      setDiagonal: [(A) => A.setDiagonal(complexVec(context, b), 'add'), onDiagonal((z, i) => add(z, b[i]))],
      setStoredValues: [
        (A) => A.setStoredValues(A.getStoredValues().map((v) => 2 * v)),
        mapped(a, (z) => add(z, z)),
      ],
      transpose: [(A) => A.transpose(), transposed(a).flat(2)],
      copyFrom: [(A) => A.copyFrom(A.transpose()), transposed(a).flat(2)],
      axpy: [(A) => A.axpy(1, A.transpose()), mapped(a, (z, i, j) => add(z, a[j][i]))],
      aypx: [(A) => A.aypx(2, A.clone()), mapped(a, (z) => mul(z, [3, 0]))],
      axpby: [(A) => A.axpby(2, A.clone(), 3), mapped(a, (z) => mul(z, [5, 0]))],
      subMatrix: [
        (A) => A.subMatrix(owned(A).filter((i) => i > 1)),
        a
          .slice(2)
          .map((row) => row.slice(2))
          .flat(2),
      ],
      permute: [
        (A) => A.permute(owned(A).map((i) => n - 1 - i)),
        mapped(a, (_, i, j) => a[n - 1 - i][n - 1 - j]),
      ],
      gatherSubMatrices: [
        (A) => A.gatherSubMatrices([{ rows: [8, 4] }])[0],
        [a[8][8], a[8][4], a[4][8], a[4][4]],
      ],
      getDiagonal: [(A) => A.getDiagonal(), diagonal],
      getRowSums: [(A) => A.getRowSums(), a.map((row) => row.reduce(add))],
      getRowNorms: [(A) => A.getRowNorms('infinity'), a.map((row) => Math.max(...row.map(abs)))],
      multAdd: [withVectors((A, x, y) => A.multAdd(x, y, y)), axpy(diagonal, [1, 0], product(a, b))],
      residual: [withVectors((A, x, y) => A.residual(y, x, y)), axpy(diagonal, [-1, 0], product(a, b))],
      multTransposeAdd: [
        withVectors((A, x, y) => A.multTransposeAdd(x, y, y)),
        axpy(diagonal, [1, 0], product(transposed(a), b)),
      ],
      relax: [
        withVectors((A, x, y) => A.relax(x, x, x, y, [0, 1, 0])),
        axpy(b, [-1, 0], product(a, b)).map((r, i) => mul(b[i], r)),
      ],
      norm: [(A) => [A.norm()], [norm(a.flat())]],
      increaseOverlap: [(A) => A.increaseOverlap([[0]])[0], [0, 1, 4]],
      equals: [(A) => [+A.equals(A.clone()), +A.equals(A.transpose(), 1e-8)], [1, 0]],
      isSymmetric: [
        () => [(z) => z, conj].map((mirror) => +complexMat(context, sparse(n, mirror)).isSymmetric()),
        [1, 0],
      ],
    };

    it('is right in each operation that moves entries or has real coefficients', () => {
      for (const [operation, wanted] of Object.values(right)) {
        const A = fresh();
        // A product first, so that a stale copy of the entries would show.
        A.getRowSums();
        const found = operation(A);
        expectClose({ Mat: numbersOf, Vec: entriesOf }[found.label]?.(found) ?? found, wanted);
      }
    });

    it('refuses every other operation', () => {
      const elsewhere =
        words(`mult multTranspose multHermitianTranspose createVec setValue setValues setTriplets setRows
        getRows getRow getValues getDiagonalBlock shareDiagonalBlock getStoredValues flush assemble markChanged has override solve
        assertSquare assertAssembled writeTo release details parts capability withAlgebra setBlock giveUpSymmetry
        swapStorage replaceOperations copyDiagonalBlockOf`);
      const A = fresh();
      const space = context.createNullSpace({ constant: true });
      const isOther = (name) =>
        !right[name] && !elsewhere.includes(name) && !/^setValues|LocalToGlobal|Stencil/.test(name);
      for (const name of methodsOf(A).filter(isOther)) {
        const given = /NullSpace/.test(name)
          ? [space]
          : /^getRowM/.test(name)
            ? []
            : name === 'rap'
              ? [A, A]
              : [A];
        expectError(() => A[name](...given), 'UNSUPPORTED', 'Mat type aij', 'complex');
      }
      for (const type of ['baij', 'sbaij', 'sell', 'dense'])
        expectError(
          () => context.createMat({ rows: 2, type, scalar: 'complex' }),
          'UNSUPPORTED',
          type,
          'aij, shell',
        );
    });

    it('may come from a grid', () => {
      const A = context.createDM({ sizes: [4] }).createMat({ scalar: 'complex' });
      expect(A).to.include({ scalar: 'complex', entryCount: 10 });
      expectClose(
        pairsOf(A.shift(2).getRowSums()),
        list(4, () => [2, 0]),
      );
    });

    it('may be a shell', () => {
      const A = fresh();
      const [mult, multTranspose] = ['mult', 'multTranspose'].map(
        (name) =>
          (_, __, { x, y }) =>
            A[name](x, y),
      );
      const S = context.createMat({
        type: 'shell',
        scalar: 'complex',
        rows: A.rowLayout,
        mult,
        multTranspose,
      });
      const [x, y] = [complexVec(context, b), S.createVec()];
      S.multHermitianTranspose(x, y);
      expectClose([...pairsOf(x), ...pairsOf(y)], [...b, ...product(adjoint(a), b)]);
    });
  });

  it('refuses to mix real and complex operands', () => {
    const [Z, z] = [complexMat(context, sparse(4)), complexVec(context, wave(4))];
    const A = matFrom(context, secondDifference(4), { rows: Z.rowLayout, columns: Z.rowLayout });
    const x = A.createVec();
    for (const mixed of [
      () => z.axpy(1, x),
      () => x.axpy(1, z),
      () => x.dot(z),
      () => z.complex.dot(x),
      () => x.complex,
      () => Z.mult(x, z),
      () => A.mult(z, z.duplicate()),
      () => A.axpy(1, Z),
      () => Z.axpy(1, A),
      () => A.matMult(Z),
      () => A.transpose({ into: Z }),
      () => Z.convert('aij', { scalar: 'real' }),
      () => context.createMat({ type: 'transpose', matrix: Z }),
      () => context.createKSP({ operator: Z, matrix: A }),
      () => context.createKSP({ operator: Z }).solve(x, z),
      () => context.createKSP({ operator: A }).solve(z, z.duplicate()),
    ])
      expectError(mixed, 'SCALAR_MISMATCH', /complex/);
    expectClose(
      numbersOf(A.convert('aij', { scalar: 'complex' })),
      secondDifference(4)
        .flat()
        .map((v) => [v, 0]),
    );
  });
});
