import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  openContext,
  withContext,
} from '../../../test/support/index.js';
import { colorsClash, naturalEntries, naturalPoint, offsetsOf, smallGrids, tabulate } from './support.js';

describeOnRanks(
  import.meta.url,
  'DM da',
  () => {
    let context;
    before(() => (context = openContext()));
    after(() => context.dispose());
    const forGrids = (check, runs = 25) =>
      checkProperty(
        fc.property(smallGrids, (settings) => void check(context.createDM(settings))),
        runs,
      );
    const numbered = (grid) => tabulate(grid, (point, field) => naturalPoint(grid, point) * grid.dof + field);
    const product = (A, x) => {
      const y = A.createVec();
      A.mult(x, y);
      return y;
    };

    it('fills the ghosts that stencils reach, and adds them back by the transpose', () =>
      forGrids((grid) => {
        const { owned, ghosted, dof } = grid;
        const [x, local] = [numbered(grid), grid.createLocalVec().fill(-1)];
        grid.globalToLocal(x, local);
        const [all, indices] = [entriesOf(x), grid.localToGlobalMap.indices];
        ghosted.forEach((...point) => {
          const outside = point.filter(
            (n, d) => n < owned.ranges[d].start || n >= owned.ranges[d].end,
          ).length;
          const [source, place] = [naturalPoint(grid, point), ghosted.at(...point) + dof - 1];
          const value = source < 0 ? -1 : source * dof + dof - 1;
          expect(local.array[place]).to.equal(outside > 1 && grid.stencil === 'star' ? -1 : value);
          expect(all[indices[place]] ?? -1).to.equal(value);
        });
        const again = grid.createLocalVec().fill(-1);
        grid.localToLocal(local, again);
        expect([...again.array]).to.eql([...local.array]);

        grid.globalToLocal(x, again.fill(0));
        const sum = grid.createGlobalVec();
        grid.localToGlobal(local, sum, 'add');
        expect(sum.dot(x)).to.equal(context.comm.sum(again.dot(local)));
        expect(naturalEntries(grid, x)).to.eql([...all.keys()]);
      }));

    it('assembles by stencil what a loop over the ghosts computes, in a pattern that colouring fits', () =>
      forGrids((grid) => {
        const [offsets, x, A] = [offsetsOf(grid), numbered(grid), grid.createMat()];
        const fields = [...Array(grid.dof).keys()];
        const weight = (point, n, r, c) => 1 + ((naturalPoint(grid, point) + 3 * n + 5 * r + c) % 7);
        const wanted = tabulate(grid, (point, r) =>
          offsets.reduce((sum, offset, n) => {
            const source = naturalPoint(
              grid,
              point.map((index, d) => index + offset[d]),
            );
            return fields.reduce(
              (s, c) => s + (source < 0 ? 0 : weight(point, n, r, c) * (source * grid.dof + c)),
              sum,
            );
          }, 0),
        );
        const byEntry = (row, point, offset, n) =>
          fields.forEach((r) =>
            fields.forEach((c) => row.field(r, c).add(weight(point, n, r, c), ...offset)),
          );
        const byBlock = (row, point, offset, n) =>
          row.addBlock(
            fields.flatMap((r) => fields.map((c) => weight(point, n, r, c))),
            ...offset,
          );
        const bySlot = (row, point, offset, n) =>
          fields.forEach((r) =>
            fields.forEach(
              (c) =>
                (row.array[row.owned.at(...point) + row.slot(...offset, r, c)] += weight(point, n, r, c)),
            ),
          );
        const { patternVersion } = A;
        for (const add of [byEntry, byBlock, bySlot]) {
          grid.fillMat(A, (row) =>
            grid.owned.forEach((...point) =>
              offsets.forEach((offset, n) => add(row.at(...point), point, offset, n)),
            ),
          );
          expect([...product(A, x).array]).to.eql([...wanted.array]);
        }
        expect(A.patternVersion).to.equal(patternVersion);
        expect(colorsClash(grid)).to.equal(false);
      }));

    it('takes rows of ghosts, as assembly by elements needs, into a matrix of any type', () => {
      for (const matType of ['aij', 'dense']) {
        const grid = context.createDM({ sizes: [6], boundary: 'periodic', matType });
        const A = grid.fillMat(grid.createMat(), (row) =>
          grid.owned.forEach((i) =>
            row
              .at(i)
              .add(1)
              .add(-1, 1)
              .at(i + 1)
              .add(1)
              .add(-1, -1),
          ),
        );
        expect(entriesOf(product(A, numbered(grid)))).to.eql([-6, 0, 0, 0, 0, 6]);
      }
    });

    it('needs few colours', () => {
      const count = (settings) => context.createDM(settings).createColoring('ghosted').count;
      expect(count({ sizes: [9, 9], dof: 4 })).to.equal(20);
      expect(count({ sizes: [9, 9, 9] })).to.equal(7);
      expect(count({ sizes: [9, 9], stencil: 'box' })).to.equal(9);
      expect(count({ sizes: [16, 16], boundary: 'periodic' })).to.equal(8);
    });

    it('interpolates multilinear functions exactly, with any factors, and injects them back', () => {
      const f = (grid) =>
        tabulate(grid, (point, field) =>
          point.reduce((p, n, d) => p * (d + field + 1 + grid.position(d, n)), 1),
        );
      for (const sizes of [[2], [4, 3], [3, 2, 3], [3, 1, 2]]) {
        const coarse = context.createDM({ sizes, dof: 2, refineX: 3, refineZ: 1 });
        const fine = coarse.refine();
        expect(fine.sizes[0]).to.equal(3 * sizes[0] - 2);
        expect([fine.refinements, fine.coarsen().refinements, fine.coarsen().sizes]).to.eql([
          1,
          0,
          coarse.sizes,
        ]);
        expectClose(entriesOf(product(coarse.createInterpolation(fine), f(coarse))), entriesOf(f(fine)));
        expectClose(entriesOf(product(coarse.createInjection(fine), f(fine))), entriesOf(f(coarse)));
      }
    });

    it('numbers its points alike one by one and by boxes', () =>
      forGrids((grid) => {
        const { indices } = grid.localToGlobalMap;
        grid.ghosted.forEach((...point) =>
          expect(Math.max(indices[grid.ghosted.at(...point)], -1)).to.equal(grid.globalIndex(...point)),
        );
      }));

    it('has transfers that multiply, either way round, as their stored rows do', () =>
      checkProperty(
        fc.property(
          smallGrids,
          fc.constantFrom('q0', 'q1'),
          fc.integer({ min: 1, max: 3 }),
          (settings, interpolationType, refineX) => {
            const coarse = context.createDM({
              ...settings,
              interpolationType,
              refineX,
              dof: 2 ** (refineX - 1),
            });
            const fine = coarse.refine();
            for (const T of [coarse.createInterpolation(fine), coarse.createInjection(fine)]) {
              const stored = T.convert('aij');
              expect(T.getRows()).to.eql(stored.getRows());
              expectClose(entriesOf(stored.getRowSums()), Array(T.rowCount).fill(1));
              const [found, wanted] = [T, stored].map((A) => {
                const [x, y, u, v] = ['columns', 'rows', 'columns', 'rows'].map((like, seed) =>
                  A.createVec(like).fillRandom(seed),
                );
                A.residual(y, x, v);
                A.multAdd(x, y, y);
                A.multTranspose(y, u.fill(NaN));
                A.multTransposeAdd(v, x, x);
                return [x, y, u, v].flatMap(entriesOf);
              });
              expectClose(found, wanted);
            }
          },
        ),
        12,
      ));

    it('interpolates across a periodic end, and by constants in cells', () => {
      const wanted = { q1: [0, 0.5, 1, 1.5, 2, 1], q0: [0, 0, 1, 1, 2, 2] };
      for (const interpolationType of ['q1', 'q0']) {
        const coarse = context.createDM({ sizes: [3], boundary: 'periodic', interpolationType });
        const fine = coarse.refine();
        const y = product(coarse.createInterpolation(fine), numbered(coarse));
        expect(entriesOf(y)).to.eql(wanted[interpolationType]);
        expect(entriesOf(product(coarse.createInjection(fine), y))).to.eql([0, 1, 2]);
      }
    });

    it('hands coordinates and attachments to its relatives', () => {
      const grid = context.createDM({ sizes: [4], upper: [4], boundary: 'periodic', overlap: 1 });
      grid.setCoordinates(tabulate(grid, ([i]) => [0, 1.5, 2, 3.5][i]));
      grid.attachInherited('path', [], (path, _from, _to, descent) => [...path, descent]);
      expect(entriesOf(grid.refine().createCoordinates())).to.eql([0, 0.75, 1.5, 1.75, 2, 2.75, 3.5, 3.75]);
      expect(entriesOf(grid.coarsen().createCoordinates())).to.eql([0, 2]);
      expect(grid.refine().coarsen().attachment('path')).to.eql(['refine', 'coarsen']);
      const moved = (i) => i + (i % 2 === 0 ? 0 : 0.5);
      const local = grid.createLocalCoordinates().array;
      grid.ghosted.forEach((i) => expect(local[grid.ghosted.at(i)]).to.equal(moved(i)));
      for (const { dm } of grid.createSubdomains()) {
        const { array } = dm.createCoordinates();
        dm.owned.forEach((i) => expect(array[dm.owned.at(i)]).to.equal(moved(i)));
      }
    });

    it('cuts itself into overlapping grids that keep its indices', () => {
      const grid = context.createDM({
        sizes: [9, 6],
        dof: 2,
        boundaryX: 'periodic',
        overlap: 1,
        localSubdomains: 2,
      });
      const [all, pieces] = [entriesOf(numbered(grid)), grid.createSubdomains()];
      for (const { dm, outer, ghosted } of pieces) {
        expect([dm.sizes, dm.comm.size]).to.eql([grid.sizes, 1]);
        for (const [box, list] of [
          [dm.owned, outer],
          [dm.ghosted, ghosted],
        ])
          box.forEach((...point) =>
            expect(all[list[box.at(...point)]]).to.equal(2 * naturalPoint(grid, point)),
          );
      }
      const { start, localSize } = grid.layout;
      expect(pieces.flatMap(({ inner }) => [...inner]).sort((a, b) => a - b)).to.eql(
        [...Array(localSize).keys()].map((k) => start + k),
      );
    });

    it('translates between natural and global numbers, and views in natural order', () => {
      const grid = context.createDM({ sizes: [4, 2], processorsY: 1 });
      expect([...grid.naturalOrder.createAO().toSolver([4, 3])]).to.eql([
        grid.globalIndex(0, 1),
        grid.globalIndex(3, 0),
      ]);
      const shown = (comm) => {
        const same = context.createDM({ sizes: [4, 2], processorsY: 1, comm });
        const A = same.fillMat(same.createMat(), (row) =>
          same.owned.forEach((i, j) =>
            row
              .at(i, j)
              .add(i)
              .add(j + 1, 0, 1),
          ),
        );
        const viewer = context.createViewer({ type: 'string', format: 'ascii_matlab', comm });
        Object.assign(A, { name: 'A' }).view(viewer);
        Object.assign(product(A, numbered(same)), { name: 'y' }).view(viewer);
        return viewer.text().replace(/^%.*\n/gm, '');
      };
      const [together, alone] = [shown(context.comm), shown(context.self)];
      if (context.comm.rank === 0) expect(together).to.equal(alone);
    });

    it('follows its options', () => {
      const options =
        '-da_grid_x 3 -da_refine 2 -da_refine_y 3 -da_refine_hierarchy_x 2,4 -da_bd_y periodic -da_processors_x 1 -dm_view';
      const { text } = withContext(options, (own) => {
        const grid = own.createDM({ sizes: [7, 2], fields: ['u', 'T'] });
        expect([grid.sizes, grid.refinements, grid.fieldIndex('T')]).to.eql([[17, 18, 1], 2, 1]);
        expect(grid.coarsen().sizes).to.eql([5, 6, 1]);
      });
      if (context.comm.rank === 0) expect(text).to.include('x: 17 points, boundary none, dealt as 17');
      const shares = Array.from({ length: context.comm.size }, (_, rank) => (rank === 0 ? 5 : 0));
      expect(context.createDM({ sizes: [5, 2], ownership: [shares] }).ownership[0]).to.eql(shares);
    });

    it('refuses what it cannot do, on all ranks', () => {
      const make = (settings) => () => context.createDM({ sizes: [6, 6], ...settings });
      expectError(make({ boundary: 'twist' }), 'UNSUPPORTED', 'twist');
      expectError(make({ sizes: undefined }), 'INVALID_ARGUMENT', 'sizes');
      expectError(make({ processorsX: 5 }), 'SIZE_MISMATCH', 'process grid');
      expectError(make({ ownership: [[1, 2]] }), 'SIZE_MISMATCH', 'add up to 6');
      expectError(make({ fields: ['u', 'u'] }), 'INVALID_ARGUMENT', 'different name');
      expectError(make({ fields: ['u', 'u', 'v'], dof: 2 }), 'INVALID_ARGUMENT', 'different name');
      const grid = make()();
      expectError(() => grid.coarsen(), 'SIZE_MISMATCH', '5 intervals');
      expectError(
        () => grid.createInterpolation(make({ sizes: [7, 6] })()),
        'SIZE_MISMATCH',
        'no refinement',
      );
      expectError(() => grid.as('stag'), 'INVALID_ARGUMENT', 'stag');
      expectError(
        () => grid.globalToLocal(context.createVec({ size: 3 }), grid.createLocalVec()),
        'SIZE_MISMATCH',
      );
      const fill = (write) => () =>
        grid.fillMat(grid.createMat(), (row) => grid.owned.contains(0, 0) && write(row));
      expectError(
        fill((row) => row.at(0, 0).add(1, 1, 1)),
        'INDEX_OUT_OF_RANGE',
        'star stencil',
      );
      expectError(
        fill((row) => row.at(0, 0).add(1, 0.5)),
        'INDEX_OUT_OF_RANGE',
        'star stencil',
      );
      expectError(
        fill((row) => row.at(-1, 0)),
        'INDEX_OUT_OF_RANGE',
        '(-1, 0, 0)',
      );
      expectError(
        fill((row) => row.at(0, 0).field(1)),
        'INDEX_OUT_OF_RANGE',
        'fields',
      );
      expectError(
        fill((row) => row.slot(1, 1)),
        'INDEX_OUT_OF_RANGE',
        'star stencil',
      );
      expectError(
        fill((row) => row.at(0.5, 0)),
        'INDEX_OUT_OF_RANGE',
        '(0.5, 0, 0)',
      );
      expectError(
        fill((row) => row.add(1)),
        'WRONG_STATE',
        'at()',
      );
      expectError(
        fill((row) => row.at(0, 0).add(undefined)),
        'INVALID_ARGUMENT',
        'number',
      );
    });
  },
  [2, 3, 4],
);
