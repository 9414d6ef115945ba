import { expect } from 'chai';
import { expectClose, matFrom, secondDifference, withContext } from '../../test/support/index.js';

describe('A failure that a PC type reports', () => {
  /** The identity, of which only the first application fails. */
  function create(pc) {
    let calls = 0;
    const apply = (x, y) => {
      y.copyFrom(x);
      if (calls++ === 0) pc.fail('No luck.');
    };
    return {
      apply,
      applyRichardson: apply,
      updateAndApply: (r, _alpha, _q, z) => (apply(r, z), new Float64Array(3)),
    };
  }
  const plugins = [{ name: 'unlucky', types: [{ kind: 'pc', name: 'unlucky', create }] }];
  const uses = {
    apply: (pc, x, y) => pc.apply(x, y),
    applyRichardson: (pc, x, y) => pc.applyRichardson(x, y, 1),
    updateAndApply: (pc, x, y) => pc.updateAndApply(x, 0, y, y),
  };

  for (const [name, use] of Object.entries(uses))
    it(`makes NaN of that one result of ${name}`, () => {
      withContext({ plugins }, (context) => {
        const operator = matFrom(context, secondDifference(2));
        const pc = context.createPC({ operator, type: 'unlucky' });
        const [x, y] = [operator.createVec().fill(1), operator.createVec()];
        use(pc, x, y);
        expect([...y.array]).to.eql([NaN, NaN]);
        expect(pc.takeFailure()).to.equal('No luck.');
        use(pc, x, y.fill(0));
        expectClose([...y.array], [1, 1]);
      });
    });
});
