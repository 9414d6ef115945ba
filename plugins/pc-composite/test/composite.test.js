import { expect } from 'chai';
import {
  expectOperator,
  inverse,
  partOf,
  productOf,
  range,
  sumOf,
  zeros,
} from '../../../test/support/dense.js';
import {
  denseOf,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

/** Unsymmetric, with no special pattern, and dominant enough that every block can be inverted. */
const general = (n) =>
  range(0, n).map((i) =>
    range(0, n).map((j) => (i === j ? 9 + i : (i * j + i + 2 * j) % 5 === 0 ? 0 : Math.sin(3 * i + j * j))),
  );
const identity = (n) => zeros(n).map((row, i) => row.with(i, 1));
const scaled = (a, factor) => a.map((row) => row.map((value) => factor * value));
const diagonalOf = (a) => a.map((row, i) => row.map((value, j) => (i === j ? value : 0)));
const exact = { type: 'preonly', pc: { type: 'redundant' } };

/** The n x n matrix that holds `block` at these rows and columns. */
function embedded(n, block, rows, columns = rows) {
  const whole = zeros(n);
  rows.forEach((i, a) => columns.forEach((j, b) => (whole[i][j] = block[a][b])));
  return whole;
}

/** Each correction in turn works on the residual of those before. */
const inTurn = (A, corrections) =>
  corrections.reduce((B, C) => sumOf(B, productOf(C, sumOf(identity(A.length), productOf(A, B), -1))));

const COMBINED = {
  additive: (_, corrections) => corrections.reduce((a, b) => sumOf(a, b)),
  multiplicative: inTurn,
  symmetric_multiplicative: (A, corrections) =>
    inTurn(A, [...corrections, ...corrections.toReversed().slice(1)]),
};

const ownPart = (A, indices) => indices.filter((index) => A.rowLayout.owns(index));

describeOnRanks(import.meta.url, 'composite preconditioners', () => {
  for (const [composition, combine] of Object.entries(COMBINED)) {
    it(`composite ${composition} combines its members`, () => {
      withContext(
        `-pc_type composite -pc_composite_pcs jacobi,none -pc_composite_type ${composition}`,
        (context) => {
          for (const rows of [general(2), general(5)]) {
            expectOperator(
              context.createPC({ operator: matFrom(context, rows) }),
              combine(rows, [inverse(diagonalOf(rows)), identity(rows.length)]),
            );
          }
        },
      );
    });

    it(`fieldsplit ${composition} combines fields that overlap, and follows new values`, () => {
      withContext('', (context) => {
        const [rows, sets] = [general(7), [[0, 3, 6], [1, 2, 3, 5], [4]]];
        const A = matFrom(context, scaled(rows, 2));
        const named = (value) => Object.fromEntries(sets.map((set, k) => ['abc'[k], value(set)]));
        const pc = context
          .createPC({
            operator: A,
            type: 'fieldsplit',
            composition,
            fields: named((set) => ownPart(A, set)),
            solvers: named(() => exact),
          })
          .setUp();
        A.scale(0.5);
        expectOperator(
          pc,
          combine(
            rows,
            sets.map((set) => embedded(7, inverse(partOf(rows, set)), set)),
          ),
        );
      });
    });
  }

  it('composite reaches each member by prefix, and takes on its failure', () => {
    withContext(
      '-pc_type composite -pc_composite_pcs none,ksp -sub_1_ksp_ksp_type cg -sub_1_ksp_pc_type none',
      (context) => {
        const A = matFrom(context, [
          [1, 0],
          [0, -1],
        ]);
        const { reason, message } = context
          .createKSP({ operator: A, errorIfNotConverged: false })
          .solve(A.createVec().fill(1), A.createVec());
        expect(reason).to.equal('DIVERGED_PC_FAILED');
        expect(message).to.include('sub_1_ksp_').and.include('DIVERGED_INDEFINITE_MAT');
      },
    );
  });

  it('fieldsplit finds fields by components, by complement, by a zero diagonal and from a nest', () => {
    withContext('-a_pc_fieldsplit_0_fields 2,0 -a_pc_fieldsplit_1_fields 1', (context) => {
      const sizesOf = (settings) =>
        context
          .createPC({ type: 'fieldsplit', solvers: { 1: { pc: { type: 'none' } } }, ...settings })
          .setUp()
          .innerSolvers.map(({ operator }) => operator.rowCount);
      const A = matFrom(context, general(6), { blockSize: 3 });
      expect(sizesOf({ operator: A })).to.eql([2, 2, 2]);
      expect(sizesOf({ operator: A, prefix: 'a_' })).to.eql([4, 2]);
      expect(sizesOf({ operator: A, fields: { u: ownPart(A, [4]) } })).to.eql([1, 5]);
      expect(
        sizesOf({
          operator: matFrom(context, [
            [2, 0, 1],
            [0, 2, 1],
            [1, 1, 0],
          ]),
          detectSaddlePoint: true,
        }),
      ).to.eql([2, 1]);

      const free = context.createMat({ type: 'shell', rows: 2, mult: (x, y) => y.set(x) });
      const nest = context.createMat({
        type: 'nest',
        blocks: [
          [A, null],
          [null, free],
        ],
      });
      const pc = context.createPC({ type: 'fieldsplit', operator: nest }).setUp();
      expect(pc.innerSolvers.map(({ operator }) => operator)).to.have.ordered.members([A, free]);
      pc.apply(nest.createVec().fill(1), nest.createVec());
    });
  });

  it('a sparse Schur complement takes a coupling that is only the transpose of the other', () => {
    withContext('', (context) => {
      const A00 = matFrom(context, [[2, 1], [1, 4]]); // prettier-ignore
      const B = matFrom(context, [[2, 0], [2, 4]]); // prettier-ignore
      const Bt = context.createMat({ type: 'transpose', matrix: B });
      const complementOf = (A01, A10) =>
        context.createMat({ type: 'schurcomplement', blocks: { A00, A01, A10 } }).schur.approximate();
      const ones = B.createVec().fill(1);
      for (const [S, rowSums] of [
        [complementOf(Bt, B), [-4, -8]],
        [complementOf(B, Bt), [-5, -6]],
      ]) {
        const sums = S.createVec();
        S.mult(ones, sums);
        expect(entriesOf(sums)).to.eql(rowSums);
      }
    });
  });

  it('fieldsplit takes from the operator only what it is asked to', () => {
    withContext('', (context) => {
      const [rows, other] = [general(4), diagonalOf(general(4))];
      const solvers = { 0: { type: 'gmres', rtol: 1e-13 }, 1: { type: 'gmres', rtol: 1e-13 } };
      const operators = {
        operator: matFrom(context, rows, { blockSize: 2 }),
        matrix: matFrom(context, other, { blockSize: 2 }),
      };
      for (const [diagUseAmat, offDiagUseAmat] of [
        [false, false],
        [true, false],
        [false, true],
        [true, true],
      ]) {
        const lower = rows.map((row, i) =>
          row.map((_, j) =>
            i % 2 < j % 2 ? 0 : ((i % 2 === j % 2 ? diagUseAmat : offDiagUseAmat) ? rows : other)[i][j],
          ),
        );
        expectOperator(
          context.createPC({ ...operators, type: 'fieldsplit', solvers, diagUseAmat, offDiagUseAmat }),
          inverse(lower),
        );
      }
    });
  });

  describe('with a Schur complement', () => {
    const [rows, u, p] = [general(6), [0, 1, 3, 4], [2, 5]];
    const [A00, A01, A10, A11] = [partOf(rows, u), partOf(rows, u, p), partOf(rows, p, u), partOf(rows, p)];
    const complement = (near) => sumOf(A11, productOf(A10, inverse(near), A01), -1);
    const S = complement(A00);
    const blockMatrix = (a, b, c, d) =>
      [embedded(6, a, u), embedded(6, b, u, p), embedded(6, c, p, u), embedded(6, d, p)].reduce((x, y) =>
        sumOf(x, y),
      );
    const schurPC = (context, settings, pressure = exact) =>
      context.createPC({
        operator: matFrom(context, rows, { blockSize: 3 }),
        type: 'fieldsplit',
        composition: 'schur',
        components: [[0, 1], [2]],
        solvers: { 0: exact, 1: pressure },
        ...settings,
      });

    const FORMS = {
      full: rows,
      lower: blockMatrix(A00, scaled(A01, 0), A10, S),
      upper: blockMatrix(A00, A01, scaled(A10, 0), S),
      diag: blockMatrix(A00, scaled(A01, 0), scaled(A10, 0), scaled(S, -1)),
    };
    for (const [schurFactType, factor] of Object.entries(FORMS)) {
      it(`${schurFactType} inverts its part of the factorisation`, () => {
        withContext('', (context) =>
          expectOperator(schurPC(context, { schurFactType, schurPrecondition: 'full' }), inverse(factor)),
        );
      });
    }

    it('each way of preconditioning S gives its matrix', () => {
      const lumped = A00.map((row, i) => row.map((_, j) => (i === j ? row.reduce((a, b) => a + b) : 0)));
      const blockDiagonal = A00.map((row, i) => row.map((value, j) => (i >> 1 === j >> 1 ? value : 0)));
      const selfp = 'selfp -fieldsplit_1_mat_schur_complement_ainv_type';
      const wanted = {
        a11: A11,
        user: identity(2),
        self: S,
        selfp: complement(diagonalOf(A00)),
        [`${selfp} lump`]: complement(lumped),
        [`${selfp} blockdiag`]: complement(blockDiagonal),
      };
      for (const [option, matrix] of Object.entries(wanted)) {
        withContext(`-pc_fieldsplit_schur_precondition ${option}`, (context) => {
          const pc = schurPC(context, { schurMatrix: matFrom(context, identity(2)) }, { rtol: 1e-13 });
          expectClose(denseOf(pc.setUp().innerSolvers[1].pc.matrix), matrix);
          expectOperator(pc, inverse(rows));
        });
      }
    });

    it('a solver of the upper factor stands in that factor alone', () => {
      const schurUpper = { type: 'preonly', pc: { type: 'jacobi' } };
      const upper = blockMatrix(
        identity(4),
        productOf(inverse(diagonalOf(A00)), A01),
        scaled(A10, 0),
        identity(2),
      );
      withContext('', (context) =>
        expectOperator(
          schurPC(context, { schurUpper, schurPrecondition: 'full' }),
          inverse(productOf(FORMS.lower, upper)),
        ),
      );
    });

    it('is what detecting a saddle point implies, with S to precondition itself', () => {
      const saddle = blockMatrix(A00, A01, A10, zeros(2));
      withContext('-pc_type fieldsplit -pc_fieldsplit_detect_saddle_point', (context) => {
        const solvers = { 0: exact, 1: { rtol: 1e-13 } };
        const pc = context.createPC({ operator: matFrom(context, saddle), solvers });
        expectOperator(pc, inverse(saddle));
      });
    });

    it('inner_ and upper_ options make solvers of their own', () => {
      const jacobi = (role) => `-fieldsplit_1_${role}_ksp_type preonly -fieldsplit_1_${role}_pc_type jacobi`;
      withContext(`${jacobi('inner')} ${jacobi('upper')}`, (context) => {
        const { innerSolvers } = schurPC(context, {}).setUp();
        expect(innerSolvers.map(({ prefix }) => prefix)).to.eql([
          'fieldsplit_0_',
          'fieldsplit_1_inner_',
          'fieldsplit_1_upper_',
          'fieldsplit_1_',
        ]);
        expectClose(denseOf(innerSolvers[3].operator), complement(diagonalOf(A00)));
      });
    });

    it('a Schur complement by itself reads the options of its solver under its own prefix', () => {
      withContext('-s_ksp_type preonly -s_pc_type none', (context) => {
        const blocks = Object.fromEntries(
          Object.entries({ A00, A01, A10 }).map(([name, block]) => [name, matFrom(context, block)]),
        );
        const S = context.createMat({ type: 'schurcomplement', blocks, prefix: 's_' });
        expectClose(denseOf(S.convert('aij')), scaled(productOf(A10, A01), -1));
      });
    });

    for (const scaleDiag of [false, true]) {
      it(`lsc is the least-squares commutator, ${scaleDiag ? 'with' : 'without'} scaling`, () => {
        withContext('', (context) => {
          const blocks = Object.fromEntries(
            Object.entries({ A00, A01, A10 }).map(([name, block]) => [name, matFrom(context, block)]),
          );
          const operator = context.createMat({ type: 'schurcomplement', blocks });
          const W = scaleDiag ? inverse(diagonalOf(A00)) : identity(4);
          const around = (L) => productOf(inverse(L), A10, W, A00, W, A01, inverse(L));
          const lsc = () => context.createPC({ operator, type: 'lsc', scaleDiag, solver: exact });
          expectOperator(lsc(), around(productOf(A10, W, A01)));
          operator.attach('LSC_Lp', matFrom(context, A11));
          expectOperator(lsc(), around(A11));
        });
      });
    }
  });

  it('svd gives the least-norm solution of a singular system, at any scale', () => {
    withContext('-ksp_type preonly -pc_type svd', (context) => {
      for (const scale of [1, 1e-30, 1e30]) {
        const A = matFrom(
          context,
          scaled(
            [
              [1, -1, 0],
              [-1, 2, -1],
              [0, -1, 1],
            ],
            scale,
          ),
        );
        const x = A.createVec();
        context.createKSP({ operator: A }).solve(vecFrom(context, [scale, 0, -scale]), x);
        expectClose(entriesOf(x), [1, 0, -1]);
      }
      expectOperator(context.createPC({ operator: matFrom(context, general(2)) }), inverse(general(2)));
    });
  });

  it('refuses what defines no preconditioner', () => {
    withContext('', (context) => {
      const A = matFrom(context, general(6));
      const setUp = (settings) => () =>
        context.createPC({ operator: A, type: 'fieldsplit', ...settings }).setUp();
      expectError(setUp({}), 'INVALID_OPTION', 'no fields are defined');
      expectError(
        setUp({ fields: { a: ownPart(A, [0]), b: ownPart(A, [1, 2, 3, 5]) } }),
        'INVALID_OPTION',
        'unknown 4 is in none',
      );
      expectError(setUp({ fields: { a: ownPart(A, [0]) }, solvers: { b: {} } }), 'INVALID_OPTION', '"b"');
      expectError(setUp({ components: [[0], [1]] }), 'INVALID_OPTION', '-pc_fieldsplit_block_size');
      expectError(
        setUp({ fields: { a: ownPart(A, [0]) }, composition: 'schur', schurPrecondition: 'user' }),
        'INVALID_OPTION',
        'schurMatrix',
      );
      expectError(setUp({ type: 'composite' }), 'INVALID_OPTION', '-pc_composite_pcs');
      expectError(setUp({ type: 'lsc' }), 'MISSING_CAPABILITY', 'Mat type aij', 'PC type lsc');
    });
  });
});
