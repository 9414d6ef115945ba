import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  openContext,
  withContext,
} from '../../../test/support/index.js';
import { colorsClash, naturalEntries, tabulate } from './support.js';

const locationsOf = (dimension) =>
  [
    ['back', 'front'],
    ['down', 'up'],
    ['left', 'right'],
  ]
    .slice(3 - dimension)
    .reduce((names, sides) => names.flatMap((name) => [name, ...sides.map((side) => [...name, side])]), [[]])
    .map((words) => words.join('_') || 'element');

/** A global vector of a stag, from a function of the coordinates. */
function sampled(grid, f) {
  const [x, { array }] = [grid.createGlobalVec(), grid.createCoordinates()];
  x.array.set(x.array.map((_, n) => f([...array.subarray(n * grid.dimension, (n + 1) * grid.dimension)])));
  return x;
}

/** A Laplacian for each field of a 2-D grid, weakly coupled. */
function computeOperator(grid, A) {
  grid.fillMat(A, (row) =>
    grid.owned.forEach((i, j) => {
      for (let field = 0; field < grid.dof; field++) {
        row.at(i, j).field(field).add(4).add(-1, -1, 0).add(-1, 1, 0).add(-1, 0, -1).add(-1, 0, 1);
        row.field(field, (field + 1) % grid.dof).add(0.1);
      }
    }),
  );
}

describeOnRanks(
  import.meta.url,
  'DM stag, composite and shell, and solvers on a DM',
  () => {
    let context;
    before(() => (context = openContext()));
    after(() => context.dispose());

    it('puts each staggered unknown, owned or ghost, at its location', () => {
      const sizes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 });
      const property = fc.property(
        sizes,
        fc.constantFrom('none', 'periodic', 'ghosted'),
        (sizes, boundary) => {
          const settings = {
            type: 'stag',
            sizes,
            upper: sizes,
            boundary,
            stencil: 'box',
            dof: [2, ...sizes.map(() => 1)],
          };
          const grid = context.createDM(settings);
          const code = (point) =>
            point.reduce(
              (sum, t, d) => 10 * sum + 2 * (boundary === 'periodic' ? (t + sizes[d]) % sizes[d] : t),
              0,
            );
          const x = sampled(grid, code);
          const ends = boundary === 'periodic' ? 0 : 1;
          const product = (f) => sizes.reduce((p, size) => p * f(size), 1);
          expect(x.size).to.equal(product((n) => 2 * n + ends) + product((n) => n + ends));
          grid.withGhosts(x, (local) => {
            for (const location of locationsOf(sizes.length)) {
              const { offset, position } = grid.unknown(location);
              grid.unknown('element').owned.forEach((...cell) => {
                expect(local[grid.ghosted.at(...cell) + offset]).to.equal(
                  code(sizes.map((_, d) => position(d, cell[d]))),
                );
              });
            }
          });
          const alone = context.createDM({ ...settings, comm: context.self });
          expect(naturalEntries(grid, x)).to.eql([...sampled(alone, code).array]);
          expect(colorsClash(grid)).to.equal(false);
        },
      );
      checkProperty(property, 12);
    });

    it('moves staggered values between levels, and splits them by stratum', () => {
      const coarse = context.createDM({ type: 'stag', sizes: [3, 2], dof: [1, 1, 1] });
      const fine = coarse.refine();
      const linear = ([x, y]) => 1 + x + 3 * y;
      const [down, up] = [coarse.createGlobalVec(), fine.createGlobalVec()];
      coarse.createInjection(fine).mult(sampled(fine, linear), down);
      expectClose(entriesOf(down), entriesOf(sampled(coarse, linear)));
      coarse.createInterpolation(fine).mult(down, up);
      const fields = fine.createFields();
      expect(fields.map(({ name, indices }) => [name, indices.size])).to.eql([
        ['vertex', 35],
        ['face', 58],
        ['element', 24],
      ]);
      expectClose(
        entriesOf(up.getSubVector(fields[0].indices)),
        entriesOf(sampled(fine.createFieldDM([0]), linear)),
      );
      expectError(() => coarse.unknown('front'), 'INVALID_ARGUMENT', 'no location');
      expectError(() => coarse.unknown('left', 1), 'INVALID_ARGUMENT', 'no component');
      expectError(() => coarse.coarsen(), 'SIZE_MISMATCH', 'halved');
    });

    it('fills the same composite matrix as aij and as nest, through local submatrices', () => {
      const [stored, nested] = ['aij', 'nest'].map((matType) => {
        const [u, k] = [context.createDM({ sizes: [5] }), context.createDM({ sizes: [5], stencilWidth: 0 })];
        const pack = context.createDM({ type: 'composite', members: { u, k }, matType });
        const A = pack.createMat();
        const [uu, uk] = [pack.localSubMatrix(A, 0), pack.localSubMatrix(A, 0, 1)];
        u.owned.forEach((i) => {
          if (i < 4) uu.setValue(u.ghosted.at(i), u.ghosted.at(i + 1), 1);
          uk.setValue(u.ghosted.at(i), k.ghosted.at(i), 10);
        });
        const [x, y, local] = [pack.createGlobalVec(), pack.createGlobalVec(), pack.createLocalVec()];
        pack.split(x).forEach((part, m) => part.copyFrom(tabulate(pack.members[m], ([i]) => i + m)));
        A.assemble().mult(x, y);
        expect([A.type, naturalEntries(pack, y)]).to.eql([matType, [11, 22, 33, 44, 50, 0, 0, 0, 0, 0]]);
        pack.globalToLocal(x, local);
        u.ghosted.forEach((i) => expect(pack.splitLocal(local)[0].array[u.ghosted.at(i)]).to.equal(i));
        return denseOf(A);
      });
      expect(nested).to.eql(stored);
    });

    it('refines a composite member by member, and keeps those that have no levels', () => {
      const members = [context.createDM({ sizes: [3] }), context.createDM({ type: 'shell', size: 2 })];
      const coarse = context.createDM({ type: 'composite', members });
      const fine = coarse.refine();
      const [x, y] = [coarse.createGlobalVec(), fine.createGlobalVec()];
      coarse.split(x.fill(7))[0].copyFrom(tabulate(members[0], ([i]) => 2 * i));
      coarse.createInterpolation(fine).mult(x, y);
      expect(naturalEntries(fine, y)).to.eql([0, 1, 2, 3, 4, 7, 7]);
    });

    it('lets a shell answer by callbacks', () => {
      const make = (size) =>
        context.createDM({ type: 'shell', size, ghosts: [0], coarsen: (dm) => make(dm.layout.size / 2) });
      const dm = make(4);
      expect(dm.coarsen().layout.size).to.equal(2);
      const x = dm.createGlobalVec();
      dm.localToGlobal(dm.createLocalVec().fill(1), x, 'add');
      expect(entriesOf(x)).to.eql([1 + context.comm.size, 1, 1, 1]);
      expect(dm.withGhosts(x, (local) => local.at(-1))).to.equal(1 + context.comm.size);
      expectError(() => dm.refine(), 'MISSING_CAPABILITY', 'shell', 'refine');
      expect(dm.withWorkVec('local', (a) => dm.withWorkVec('local', (b) => a === b))).to.equal(false);
      expect(dm.withWorkVec('global', (a) => a)).to.equal(dm.withWorkVec('global', (a) => a));
    });

    const solving = (options, check) =>
      withContext(options, (own) => {
        const dm = own.createDM({ sizes: [8, 8], fields: ['u', 'v', 'T'] });
        const ksp = own.createKSP({ dm, computeOperator });
        check(ksp, ksp.solve(dm.createGlobalVec().fill(1), dm.createGlobalVec()).iterations);
      });

    it("gives fieldsplit its fields' names and grids", () => {
      const splits = ({ pc }) =>
        pc.innerSolvers.map(({ prefix, pc: inner }) => `${prefix}${inner.dm.fieldNames}`);
      solving('-pc_type fieldsplit', (ksp) =>
        expect(splits(ksp)).to.eql(['fieldsplit_u_u', 'fieldsplit_v_v', 'fieldsplit_T_T']),
      );
      solving('-pc_type fieldsplit -pc_fieldsplit_0_fields 0,2 -pc_fieldsplit_1_fields 1', (ksp) =>
        expect(splits(ksp)).to.eql(['fieldsplit_0_u,T', 'fieldsplit_1_v']),
      );
    });

    it('gives Schwarz methods their subdomains and overlap', () => {
      for (const choice of ['asm -pc_asm_dm_subdomains', 'gasm -pc_gasm_use_dm_subdomains']) {
        const options = `-pc_type ${choice} -sub_pc_type lu -da_local_subdomains 2 -da_overlap`;
        solving(`${options} 8`, (_, iterations) => expect(iterations).to.equal(1));
        solving(`${options} 0`, (ksp, iterations) =>
          expect([ksp.pc.innerSolvers.length, iterations > 3]).to.eql([2, true]),
        );
      }
    });

    it('refuses a DM that does not fit the matrix', () => {
      const [dm, other] = [4, 5].map((size) => context.createDM({ sizes: [size] }));
      expectError(
        () => context.createKSP({ dm, operator: other.createMat() }).setUp(),
        'SIZE_MISMATCH',
        'The DM has 4',
      );
    });
  },
  [2, 3, 4],
);
