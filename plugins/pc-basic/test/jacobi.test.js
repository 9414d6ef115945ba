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
  transposed,
  withContext,
} from '../../../test/support/index.js';

function expectBlockInverses(pc, rows, blockOf) {
  const blocks = rows.map((row, i) => row.map((value, j) => (blockOf(i) === blockOf(j) ? value : 0)));
  expectClose(denseOfPC(pc), inverse(blocks));
  expectClose(denseOfPC(pc, 'applyTranspose'), transposed(inverse(blocks)));
}

describeOnRanks(import.meta.url, 'the Jacobi family', () => {
  it('divides by the diagonal, the largest entry or the sum of each row, and by 1 for a zero', () => {
    const divisors = {
      '': [-2, 1, 4],
      '-pc_jacobi_abs': [2, 1, 4],
      '-pc_jacobi_type rowmax': [3, 5, 4],
      '-pc_jacobi_type rowsum': [-5, 6, 1],
      '-pc_jacobi_type rowsum -pc_jacobi_abs': [5, 6, 1],
    };
    for (const [options, wanted] of Object.entries(divisors)) {
      withContext(`-pc_type jacobi ${options}`, (context) => {
        const pc = context.createPC({
          operator: matFrom(context, [
            [-2, 0, -3],
            [1, 0, 5],
            [-4, 0, 4],
          ]),
        });
        expectClose(
          denseOfPC(pc).map((row, i) => 1 / row[i]),
          wanted,
        );
      });
    }
  });

  it("inverts the blocks of the matrix's block size", () =>
    withContext({}, (context) => {
      const property = fc.property(dominantRows, fc.integer({ min: 1, max: 5 }), (given, blockSize) => {
        const size = given.length - (given.length % blockSize);
        const rows = given.slice(0, size).map((row) => row.slice(0, size));
        const pc = context.createPC({
          operator: matFrom(context, rows, { blockSize }).scale(2),
          type: 'pbjacobi',
        });
        pc.setUp().matrix.scale(0.5);
        expectBlockInverses(pc, rows, (i) => Math.floor(i / blockSize));
      });
      checkProperty(property);
    }));

  it('inverts blocks of varying size', () =>
    withContext({}, (context) => {
      const property = fc.property(dominantRows, (rows) => {
        const operator = matFrom(context, rows);
        const { localSize } = operator.rowLayout;
        const blockSizes = localSize > 1 ? [1, localSize - 1] : Array(localSize).fill(1);
        const ownerOf = (i) => operator.rowLayout.ownerOf(i);
        const blockOf = (i) => 2 * ownerOf(i) + (i > 0 && ownerOf(i - 1) === ownerOf(i));
        expectBlockInverses(context.createPC({ operator, type: 'vpbjacobi', blockSizes }), rows, blockOf);
        expectError(
          () => context.createPC({ operator, type: 'vpbjacobi' }).setUp(),
          'SIZE_MISMATCH',
          'blockSizes',
        );
      });
      checkProperty(property, 10);
    }));

  it('exchanges rows within a block at any scale, and names a singular one', () =>
    withContext('-pc_type pbjacobi', (context) => {
      const withBlock = ([a, b, c, d]) => {
        const rows = [
          [1, 0, 0, 0],
          [0, 1, 0, 0],
          [0, 0, a, b],
          [0, 0, c, d],
        ];
        return context.createPC({ operator: matFrom(context, rows, { blockSize: 2 }) });
      };
      expectClose(denseOfPC(withBlock([0, 1e-30, 2, 1e30]))[3], [0, 0, 1e30, 0]);
      for (const block of [
        [0.1, 0.3, 0.3, 0.9],
        [0, 0, 1, 1],
        [1, NaN, 0, 1],
      ])
        expectError(() => withBlock(block).setUp(), 'PC_FAILED', 'row 2');
    }));
});
