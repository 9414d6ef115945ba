import { expect } from 'chai';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  matFrom,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

describeOnRanks(import.meta.url, 'redundant', () => {
  it('sends no message from rank to rank, also where a rank has no rows', () =>
    withContext({}, (context) => {
      const A = matFrom(context, [
        [4, 1],
        [2, 3],
      ]);
      const [b, x] = [vecFrom(context, [6, 8]), A.createVec()];
      const { messages } = context.comm.traffic;
      const pc = context.createPC({ operator: A, type: 'redundant' });
      pc.apply(b, x);
      expectClose(entriesOf(x), [1, 2]);
      A.scale(2);
      pc.applyTranspose(b, x);
      expectClose(entriesOf(x), [0.1, 1.3]);
      expect(context.comm.traffic.messages).to.equal(messages);
    }));
});
