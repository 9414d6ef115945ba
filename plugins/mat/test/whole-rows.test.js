import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  entriesOf,
  expectError,
  openContext,
} from '../../../test/support/index.js';

const SIZE = 40;

/** The columns of each row: a band, so that it is stored by diagonals, and a few others, in order or not. */
const patterns = fc
  .tuple(fc.array(fc.tuple(fc.nat(SIZE - 1), fc.nat(SIZE - 1)), { maxLength: 30 }), fc.boolean())
  .map(([others, isTidy]) =>
    Array.from({ length: SIZE }, (_, i) => {
      const columns = [i - 1, i, i + 9, ...others.flatMap(([row, column]) => (row === i ? [column] : []))];
      const inside = columns.filter((column) => column >= 0 && column < SIZE);
      return isTidy ? [...new Set(inside)].sort((a, b) => a - b) : inside;
    }),
  );

const valueAt = (i, j) => 1 + i + 2 * j;
const denseFor = (pattern) =>
  pattern.map((columns, i) =>
    pattern.map((_, j) => columns.filter((column) => column === j).length * valueAt(i, j)),
  );
const zeros = Array(SIZE).fill(Array(SIZE).fill(0));

function rowsOf(pattern, { start, end }, Columns) {
  const own = pattern.slice(start, end);
  return {
    rowPointers: Int32Array.from({ length: own.length + 1 }, (_, i) => own.slice(0, i).flat().length),
    columns: Columns.from(own.flat()),
    values: Float64Array.from(own.flatMap((columns, i) => columns.map((j) => valueAt(start + i, j)))),
  };
}

describeOnRanks(import.meta.url, 'Whole rows of a sparse matrix', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());
  /** Of several ranks, the second has no rows. */
  function create(type) {
    const { rank, size } = context.comm;
    const local = size === 1 ? SIZE : rank === 0 ? SIZE - 11 * (size - 2) : rank === 1 ? 0 : 11;
    return context.createMat({ rows: size === 2 ? SIZE : { local }, type });
  }
  const forMatrices = (check) =>
    checkProperty(
      fc.property(
        patterns,
        fc.constantFrom('aij', 'sell', 'baij'),
        fc.constantFrom(Int32Array, Float64Array, Array),
        (pattern, type, Columns) => {
          const A = create(type);
          check(A, rowsOf(pattern, A.ownership, Columns), denseFor(pattern));
        },
      ),
      12,
    );

  it('are taken with their values, or as a pattern of zeros that is filled later', () =>
    forMatrices((A, rows, dense) => {
      const B = create(A.type).setRows(rows);
      expect(denseOf(B)).to.eql(dense);
      expect(denseOf(A.setPattern(rows))).to.eql(zeros);
      const { patternVersion } = A;
      expect(denseOf(A.setStoredValues(B.getStoredValues()))).to.eql(dense);
      expect(denseOf(A.setPattern(rows))).to.eql(zeros);
      expect(A).to.include({ patternVersion, entryCount: B.entryCount });
    }));

  it('are zero after zeroEntries, whatever comes next', () =>
    forMatrices((A, rows, dense) => {
      const values = A.setRows(rows).getStoredValues();
      expect(denseOf(A.zeroEntries().setStoredValues(values))).to.eql(dense);
      const wanted = zeros.map((row, i) => row.map((_, j) => +(i === 3 && j === 3)));
      if (A.zeroEntries().rowLayout.owns(3)) A.setValue(3, 3, 1, 'add');
      expect(denseOf(A.assemble())).to.eql(wanted);
    }));

  it("multiply by their entries in other ranks' columns alone", () =>
    forMatrices((A, rows, dense) => {
      const [x, y] = [A.createVec().fill(2), A.createVec().fill(1)];
      A.setRows(rows).multAddOffDiagonal(-3, x, y, y);
      const isOther = (i, j) => A.rowLayout.ownerOf(i) !== A.rowLayout.ownerOf(j);
      expect(entriesOf(y)).to.eql(
        dense.map((row, i) => row.reduce((sum, a, j) => sum - 6 * a * isOther(i, j), 1)),
      );
    }));

  it('are refused by setValues if a list holds anything but numbers, also in the midst of an assembly', () => {
    const A = context.createMat({ rows: 2, comm: context.self }).setValues(0, [0], [1]);
    const view = new DataView(new ArrayBuffer(8));
    for (const [columns, values] of [
      [['1'], [1]],
      [[1], ['1']],
      [[1n], [1]],
      [view, view],
    ])
      expectError(() => A.setValues(1, columns, values), 'INVALID_ARGUMENT');
    expect(A.assemble().entryCount).to.equal(1);
  });

  it('are refused if a column is no index', () => {
    for (const columns of [
      Int32Array.of(-1),
      Int32Array.of(SIZE),
      Float64Array.of(0.5),
      Float64Array.of(NaN),
    ]) {
      const A = context.createMat({ rows: { local: 1 }, columns: SIZE });
      expectError(
        () => A.setPattern({ rowPointers: Int32Array.of(0, 1), columns }),
        'INDEX_OUT_OF_RANGE',
        'Column',
      );
    }
  });
});
