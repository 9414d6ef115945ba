import { expect } from 'chai';
import fc from 'fast-check';
import { partOf, range } from '../../../test/support/dense.js';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  dominantRows,
  expectError,
  matFrom,
  withContext,
} from '../../../test/support/index.js';

const CHANGES = [
  (A) => A.scale(2),
  (A) => A.zeroEntries(),
  (A) => A.shift(1),
  (A) => (
    A.ownership.end > A.ownership.start ? A.setValue(A.ownership.start, A.ownership.end - 1, 7) : A,
    A.assemble()
  ),
];

const blockOf = (A) => partOf(denseOf(A), range(A.ownership.start, A.ownership.end));
const emptyBlock = ({ context, rowLayout }) =>
  context.createMat({ rows: rowLayout.localSize, comm: context.self }).assemble();

describeOnRanks(import.meta.url, 'A copy of the diagonal block', () => {
  it('is untouched by changes to its source, and leaves the source untouched', () => {
    const changes = fc.constantFrom(...CHANGES);
    checkProperty(
      fc.property(
        dominantRows,
        fc.constantFrom('aij', 'baij', 'sell', 'dense'),
        changes,
        (rows, type, change) => {
          withContext({}, (context) => {
            const A = matFrom(context, rows, { type });
            const [block, before] = [emptyBlock(A).copyDiagonalBlockOf(A), blockOf(A)];
            change(A);
            expect(denseOf(block)).to.eql(before);
            const after = blockOf(A);
            expect(denseOf(block.copyDiagonalBlockOf(A))).to.eql(after);
            change(block);
            expect(blockOf(A)).to.eql(after);
          });
        },
      ),
    );
  });

  it('outlives a large source, and keeps its pattern while that does', () => {
    withContext({}, (context) => {
      const A = context
        .createMat({ rows: { local: 100_000 } })
        .assemble()
        .shift(3);
      const block = emptyBlock(A).copyDiagonalBlockOf(A);
      const { patternVersion } = block;
      block.copyDiagonalBlockOf(A.scale(2));
      expectError(() => block.copyDiagonalBlockOf(matFrom(context, [[1]])), 'SIZE_MISMATCH');
      A.dispose();
      expect([block.getDiagonal().min().value, block.patternVersion]).to.eql([6, patternVersion]);
    });
  });
});
