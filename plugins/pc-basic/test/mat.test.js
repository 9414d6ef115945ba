import { expect } from 'chai';
import {
  denseOfPC,
  describeOnRanks,
  entriesOf,
  expectClose,
  matFrom,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

describeOnRanks(import.meta.url, 'the PC type mat', () => {
  it('multiplies by the preconditioning matrix, so the inverse solves in one step', () =>
    withContext('-pc_type mat', (context) => {
      const operator = matFrom(context, [
        [2, 3],
        [1, 2],
      ]);
      const matrix = matFrom(context, [
        [2, -3],
        [-1, 2],
      ]);
      const [ksp, x] = [context.createKSP({ operator, matrix }), operator.createVec()];
      expect(ksp.solve(vecFrom(context, [8, 5]), x).iterations).to.equal(1);
      expectClose(entriesOf(x), [1, 2]);
      expectClose(denseOfPC(ksp.pc, 'applyTranspose'), [
        [2, -1],
        [-3, 2],
      ]);
    }));
});
