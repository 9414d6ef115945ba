import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOfPC,
  describeOnRanks,
  dominantRows,
  expectClose,
  expectError,
  inverse,
  matFrom,
  productOf,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';

const rowsOf = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const EXCHANGE = rowsOf('0 1; 1 0');
/** Kershaw's matrix is positive definite, but its last pivot under ICC(0) is -5. */
const KERSHAW = rowsOf('3 -2 0 2; -2 3 -2 0; 0 -2 3 -2; 2 0 -2 3');

/** The product of the factors, which is the matrix that the preconditioner inverts. */
function productFor(rows, options, settings = {}) {
  let product;
  withContext(options, (context) => {
    product = inverse(denseOfPC(context.createPC({ operator: matFrom(context, rows), ...settings })));
  });
  return product;
}

describe('the pivots of ilu and icc', () => {
  it('name the row and a remedy, with the prefix, when they fail', () => {
    const remedy = '-flow_pc_factor_nonzeros_along_diagonal';
    expectError(() => productFor(EXCHANGE, '', { prefix: 'flow_' }), 'PC_FAILED', 'row 0', remedy);
    expectError(
      () => productFor(rowsOf('1 2; 2 4'), '-pc_type icc -pc_factor_shift_type none'),
      'PC_FAILED',
      'row 1',
      'positive_definite',
    );
    const hollow = rowsOf('2 0 0; 0 2 0; 0 0 0');
    for (const options of [
      '-pc_factor_mat_ordering_type rcm',
      '-pc_factor_drop_tolerance 0.1,1',
      '-pc_factor_nonzeros_along_diagonal',
    ])
      expectError(() => productFor(hollow, options), 'PC_FAILED', 'row 2');
  });

  it('fail on entries that are not finite, whatever the shift', () => {
    for (const options of [
      '',
      '-pc_type icc',
      '-pc_factor_shift_type inblocks',
      '-pc_factor_drop_tolerance 0.1,1',
    ]) {
      for (const bad of [NaN, Infinity])
        expectError(
          () =>
            productFor(
              [
                [1, bad],
                [1, 3],
              ],
              options,
            ),
          'PC_FAILED',
          'NaN, infinite',
        );
    }
  });

  it('are judged against their own rows', () => {
    for (const scale of [1e-200, 1, 1e200]) {
      const scaled = (rows) => rows.map((row) => row.map((value) => scale * value));
      expectClose(productFor(scaled(secondDifference(3)), '-pc_type icc'), scaled(secondDifference(3)));
      const nearlySingular = scaled(rowsOf('1 1; 1 1.000000000000001'));
      expectError(() => productFor(nearlySingular, ''), 'PC_FAILED', 'row 1');
    }
    expectError(() => productFor(rowsOf('1 1; 1 1.01'), '-pc_factor_zeropivot 0.1'), 'PC_FAILED', 'row 1');
  });

  it('get a place on the diagonal from diagonalFill, or from levels', () => {
    const saddle = rowsOf('2 1; 1 0');
    expectError(() => productFor(saddle, ''), 'PC_FAILED', 'row 1');
    for (const options of ['-pc_factor_diagonal_fill', '-pc_factor_levels 1'])
      expectClose(productFor(saddle, options), saddle);
  });

  it('are shifted all alike by nonzero, and singly by inblocks', () => {
    const shifted = (type) =>
      productFor(EXCHANGE, `-pc_factor_shift_type ${type} -pc_factor_shift_amount 0.25`);
    expectClose(shifted('nonzero'), rowsOf('0.25 1; 1 0.25'));
    expectClose(shifted('inblocks'), rowsOf('0.25 1; 1 0'));
    expectClose(
      productFor(secondDifference(3), '-pc_factor_shift_type nonzero -pc_factor_shift_amount 1'),
      secondDifference(3),
    );
  });

  it('are made positive by the first doubling that is enough', () => {
    // With a diagonal of 3 (1 + alpha), the last pivot is positive from alpha = 2 / sqrt(3) - 1 = 0.155.
    for (const options of ['-pc_type icc', '-pc_factor_shift_type positive_definite'])
      expectClose(
        productFor(KERSHAW, options).map((row, i) => row[i]),
        Array(4).fill(3 * 1.256),
      );
  });

  it('may be negative in icc without a shift', () =>
    withContext('-pc_type icc -pc_factor_shift_type none', (context) => {
      const rows = rowsOf('1 2; 2 1');
      const pc = context.createPC({ operator: matFrom(context, rows) });
      expectClose(denseOfPC(pc), inverse(rows));
      expectClose(
        productOf(denseOfPC(pc, 'applySymmetricRight'), denseOfPC(pc, 'applySymmetricLeft')),
        inverse(rows),
      );
    }));

  it('come off a hollow diagonal with nonzerosAlongDiagonal', () => {
    expectClose(productFor(EXCHANGE, '-pc_factor_nonzeros_along_diagonal'), EXCHANGE);
    const property = fc.property(
      dominantRows,
      fc.nat(),
      fc.constantFrom('natural', 'rcm'),
      (given, turn, ordering) => {
        const rows = given.map((row) => row.map((_, j) => row[(j + turn) % row.length]));
        const options = `-pc_factor_nonzeros_along_diagonal 0.99 -pc_factor_levels 20 -pc_factor_mat_ordering_type ${ordering}`;
        expectClose(productFor(rows, options), rows, 1e-10);
      },
    );
    checkProperty(property);
  });

  it('are not sought with a drop tolerance that makes no sense', () => {
    for (const value of ['0.1,2', '0.1,0,2.5', '0.1,0,2,2', '0.1 -pc_factor_levels 1'])
      expectError(
        () => productFor(KERSHAW, `-pc_factor_drop_tolerance ${value}`),
        'INVALID_OPTION',
        '-pc_factor_drop_tolerance',
      );
  });
});

describeOnRanks(
  import.meta.url,
  'ilu and icc on ranks',
  () => {
    it('work on one, and name the cure on several', () =>
      withContext({}, (context) => {
        for (const type of ['ilu', 'icc']) {
          const pc = context.createPC({ operator: matFrom(context, secondDifference(2)), type });
          if (context.comm.size > 1)
            expectError(() => pc.setUp(), 'UNSUPPORTED', 'bjacobi', `sub_pc_type ${type}`);
          else expectClose(inverse(denseOfPC(pc)), secondDifference(2));
        }
      }));

    it('tell every rank of a zero pivot in one block', () =>
      withContext({}, (context) => {
        const A = matFrom(context, rowsOf('1 0; 0 0'));
        const ksp = context.createKSP({ operator: A, pc: { type: 'bjacobi' }, errorIfNotConverged: false });
        const { reason, message } = ksp.solve(A.createVec().fill(1), A.createVec());
        expect(reason).to.equal('DIVERGED_PC_FAILED');
        expect(message).to.include('-sub_pc_factor_shift_type');
      }));
  },
  [3],
);
