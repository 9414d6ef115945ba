import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOfPC,
  dominantRows,
  expectClose,
  expectError,
  matFrom,
  withContext,
} from '../../../test/support/index.js';
import { csrFrom, gridLaplacian } from '../../../test/support/sparse.js';

describe('-pc_factor_blocks', () => {
  it('gives block Jacobi', () => {
    const cases = [dominantRows, fc.constantFrom('ilu', 'icc'), fc.integer({ min: 1, max: 4 }), fc.nat(1)];
    checkProperty(
      fc.property(
        ...cases,
        (rows, type, count, levels) =>
          void withContext({}, (context) => {
            const [operator, blocks] = [matFrom(context, rows), Math.min(count, rows.length)];
            const sub = { pc: { type, levels } };
            expectClose(
              denseOfPC(context.createPC({ operator, type, levels, blocks: count })).flat(),
              denseOfPC(context.createPC({ operator, type: 'bjacobi', blocks, sub })).flat(),
            );
          }),
      ),
    );
  });

  const setUp = (threads, change, work) =>
    withContext({ threads }, (context) => {
      const operator = context.createMat({ rows: 24000 }).setRows(csrFrom(24000, gridLaplacian([150, 160])));
      change(operator);
      return work(context.createPC({ operator, type: 'ilu', blocks: 3 }), operator.createVec().fillRandom(1));
    });

  it('gives the same bits on any number of threads', () => {
    const results = [];
    for (const threads of [1, 3])
      setUp(
        threads,
        () => {},
        (pc, b) => {
          const x = b.duplicate();
          pc.apply(b, x);
          results.push(Buffer.from(x.array.slice().buffer));
        },
      );
    expect(results[0].equals(results[1])).to.equal(true);
  });

  it('names the first bad pivot, whichever thread meets one first', () => {
    const spoil = (A) => A.zeroRows([7999, 8000, 16000], { diagonal: 0 });
    setUp(3, spoil, (pc) => expectError(() => pc.setUp(), 'PC_FAILED', 'row 7999'));
  });
});
