import { PackedMatrix, Triangles } from '@resolvent/native';
import { expect } from 'chai';
import { fromRows } from './packed-cases.js';

const execution = { threads: 2, vectorWidth: 'baseline' };
const SIZE = 100;

describe('A refill with the same values', () => {
  // The first is swept in place, and the second in slices.
  for (const step of [1, 2]) {
    const csr = fromRows(
      SIZE,
      SIZE,
      (i) => [i - step, i, i + step],
      (i, j) => (i === j ? 4 : -1),
    );

    it(`keeps the revision and the factors, but one in a single bit does not, with neighbours ${step} away`, () => {
      const [A, triangles] = [new PackedMatrix(execution, csr), new Triangles(execution, [SIZE])];
      const pivots = new Float64Array(SIZE);
      const lowerOf = (matrix, rule = { zero: 0 }) => (
        triangles.factor(matrix, false, rule, pivots),
        triangles.lower
      );
      const [{ revision }, lower] = [A, lowerOf(A)];
      A.setValues(csr.values.slice());
      expect(A.revision).to.equal(revision);
      expect(lowerOf(new PackedMatrix(execution, A))).to.equal(lower);

      const changed = csr.values.with(-1, 4 + 4 * Number.EPSILON);
      A.setValues(changed);
      expect(A.toCsr().values).to.eql(changed);
      expect(lowerOf(A)).not.to.equal(lower);
      lowerOf(A, { zero: 0, shift: { absolute: 4 } });
      expect(pivots[0]).to.equal(1 / 8);
      A.scale(3);
      lowerOf(A, { zero: 0, shift: { absolute: 4 } });
      expect(pivots[0]).to.equal(1 / 16);
    });
  }
});
