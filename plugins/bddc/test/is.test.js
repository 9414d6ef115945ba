import { expect } from 'chai';
import fc from 'fast-check';
import { LocalToGlobalMap } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  openContext,
  secondDifference,
  vecFrom,
} from '../../../test/support/index.js';
import { BDDC, problemOn, solved, withOptions } from './problems.js';

const SIZE = 7;
const ramp = (context) => vecFrom(context, [3, -1, 4, 1, -5, 9, 2]);

describeOnRanks(import.meta.url, 'Mat type is', () => {
  let context, comm;
  before(() => ({ comm } = context = openContext()));
  after(() => context.dispose());

  /** A chain of elements that are dealt to the ranks in turn, but for the last of three, which gets none. */
  function chain(type) {
    const A = context.createMat({ type, rows: SIZE });
    for (let e = 0; e < SIZE - 1; e++)
      if (e % Math.min(comm.size, 2) === comm.rank)
        A.setValues([e, e + 1], [e, e + 1], [2 + e, -1, -2, 3], 'add');
    return A.assemble();
  }
  const expectSame = (A, assembled) => expect(A.convert('aij').equals(assembled, 1e-14)).to.equal(true);

  it('is the sum of what the ranks add, in products, its diagonal and its conversion', () => {
    const index = fc.nat(SIZE - 1);
    const entries = fc.array(fc.tuple(fc.nat(2), index, index, fc.integer({ min: -9, max: 9 })), {
      maxLength: 25,
    });
    const property = fc.property(entries, (list) => {
      const [A, B] = ['is', 'aij'].map((type) => {
        const M = context.createMat({ type, rows: SIZE });
        for (const [rank, i, j, value] of list)
          if (rank % comm.size === comm.rank) M.setValue(i, j, value, 'add');
        return M.assemble();
      });
      const results = (M) => {
        const [x, y, z] = [ramp(context), M.createVec(), M.createVec()];
        M.mult(x, y);
        M.multTranspose(x, z);
        return [y, z, M.getDiagonal()].map(({ array }) => Array.from(array, (value) => value + 0));
      };
      expect(results(A)).to.deep.equal(results(B));
      expectSame(A, B);
      expectSame(B.convert('is'), B);
    });
    checkProperty(property, 6);
  });

  const CHANGES = {
    scale: (A) => A.scale(3),
    shift: (A) => A.shift(2),
    setDiagonal: (A) => A.setDiagonal(ramp(context)),
    diagonalScale: (A) => A.diagonalScale(ramp(context), ramp(context).shift(1)),
    'axpy of its own type': (A) => A.axpy(2, chain(A.type).shift(1)),
    'axpy of itself': (A) => A.aypx(2, A),
    'axpy of aij': (A) => A.axpy(-1, matFrom(context, secondDifference(SIZE)).setValue(0, 6, 5).assemble()),
    clone: (A) => A.clone(),
    'insertion from every rank': (A) => A.setValue(2, 2, 8).setValue(3, 2, 7).setValue(6, 0, 1).assemble(),
    setRows: (A) => A.setRows(matFrom(context, secondDifference(SIZE)).getRows()),
    zeroRows: (A, system) => A.zeroRows(comm.rank === 0 ? [1, 6] : [], { diagonal: 5, ...system }),
    zeroRowsColumns: (A, system) => A.zeroRowsColumns([3], { diagonal: 2, keepPattern: false, ...system }),
  };
  for (const [name, change] of Object.entries(CHANGES)) {
    it(`changes as an assembled matrix does under ${name}`, () => {
      const systems = [0, 1].map(() => ({ x: ramp(context), b: ramp(context).scale(2) }));
      const [A, B] = ['is', 'aij'].map((type, k) => change(chain(type), systems[k]));
      expect(A.type).to.equal('is');
      expectSame(A, B);
      expectClose(systems[0].b.array, systems[1].b.array);
    });
  }

  it("numbers its subdomain by a map, lends the subdomain's matrix, and keeps both in a clone", () => {
    const map = new LocalToGlobalMap([comm.rank + 1, -1, comm.rank]);
    const A = context.createMat({ type: 'is', rows: comm.size + 1 }).setLocalToGlobalMap(map);
    A.setValuesLocal([0, 1, 2], [0, 2], [1, 2, 9, 9, 3, 4], 'add').assemble();
    const { patternVersion } = A;
    A.subdomain.matrix.scale(10);
    const copy = A.assemble().clone().subdomain;
    expect(A.patternVersion).to.equal(patternVersion);
    expect([...copy.map.indices]).to.deep.equal([comm.rank + 1, -1, comm.rank]);
    expect([...copy.matrix.getValues([0, 2], [0, 2])]).to.deep.equal([10, 20, 30, 40]);
    expect(entriesOf(A.getDiagonal())).to.deep.equal([40, ...Array(comm.size - 1).fill(50), 10]);
  });

  it('gives a row that no subdomain holds to its owner, when a shift fills it', () => {
    const A = context.createMat({ type: 'is', rows: 4 }).setLocalToGlobalMap(new LocalToGlobalMap([]));
    expect(entriesOf(A.assemble().shift(2).getDiagonal())).to.deep.equal([2, 2, 2, 2]);
  });

  for (const boundary of ['none', 'periodic']) {
    it(`divides a stencil into Neumann problems, with -dm_mat_type is and the boundary ${boundary}`, () => {
      const grid = withOptions(context, '-dm_mat_type is', () =>
        context.createDM({ type: 'da', sizes: [6, 9], boundaryY: boundary }),
      );
      const fill = (A) =>
        grid.fillMat(A, (row) =>
          grid.owned.forEach((i, j) =>
            row.at(i, j).add(4).add(-1, -1).add(-1, 1).add(-1, 0, -1).add(-1, 0, 1),
          ),
        );
      const A = fill(fill(grid.createMat()));
      expectSame(A, fill(grid.createMat({ type: 'aij' })));
      expect(A.subdomain.matrix.getRowSums().min().value).to.be.above(-1e-14);
      const { min, iterations } = solved({ A, b: A.createVec().fillRandom(1) }, BDDC);
      expect(min).to.be.within(1 - 1e-10, 1.05);
      expect(iterations).to.be.below(9);
    });
  }

  it('leaves no unknown without an equation when it divides an upwind matrix', () => {
    const rows = secondDifference(SIZE).map((row, i) => row.map((value, j) => (j > i ? 0 : value)));
    const A = matFrom(context, rows, { type: 'is' });
    const { x } = solved({ A, b: A.createVec().fill(1) }, '-pc_type bddc -ksp_rtol 1e-12');
    expectClose(
      entriesOf(x),
      rows.map((_, i) => 1 - 2 ** -(i + 1)),
      1e-10,
    );
  });

  it('holds the cells of each rank of a mesh', () => {
    const fields = [{ name: 'u', degree: 1, constraints: [{ boundary: true }] }];
    const mesh = context.createDM({ type: 'plex', box: { faces: [6, 6] }, fields });
    const [A, B] = ['is', 'aij'].map((type) => {
      const M = mesh.createMat({ type });
      return mesh.fillMat(M, () => {
        for (let cell = 0; cell < mesh.ownedCells.end; cell++)
          mesh.addMatClosure(M, cell, [2, -1, -1, -1, 2, -1, -1, -1, 2]);
      });
    });
    expectSame(A, B);
    expect([...A.subdomain.map.indices]).to.deep.equal(
      [...mesh.localToGlobalMap.indices].map((i) => Math.max(i, -1)),
    );
    expect(solved({ A, b: A.createVec().fill(1) }, BDDC, { dm: mesh }).min).to.be.within(1 - 1e-10, 1.05);
  });

  it('takes the type of its local matrix from -matis_localmat_type', () => {
    const problem = { physics: 'elasticity', parts: [comm.size, 1], cells: 2 };
    const { A } = withOptions(context, '-matis_localmat_type baij', () => problemOn(context, problem));
    expect(A.subdomain.matrix).to.include({ type: 'baij' });
    expect(A.subdomain.matrix.rowLayout.blockSize).to.equal(2);
    expectSame(A, problemOn(context, problem, { type: 'aij' }).A);
  });

  it('refuses what it cannot do, by name', () => {
    expectError(() => context.createMat({ type: 'is', rows: 3, columns: 4 }), 'SIZE_MISMATCH', 'square');
    expectError(() => chain('is').norm(), 'MISSING_CAPABILITY', 'Mat type is has no getRows');
    expectError(
      () => withOptions(context, '-matis_storel2l', () => chain('is')),
      'UNSUPPORTED',
      '-matis_storel2l',
    );
    const A = Object.assign(chain('is'), { newEntries: 'error' });
    expectError(() => A.assemble(), 'UNSUPPORTED', 'newEntries');
  });
});
