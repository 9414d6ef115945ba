import { expect } from 'chai';
import { itWith, matFrom, root, runNode, secondDifference, withContext } from './support/index.js';

describe('The external direct solvers', () => {
  itWith(
    ['suitesparse', 'superlu', 'mumps'],
    'leak nothing, print nothing, and outlive a lack of memory',
    function () {
      if (process.platform !== 'linux') this.skip();
      const { status, stdout, stderr } = runNode(['--expose-gc', `${root}test/support/factor-memory.js`]);
      expect({ status, stderr }).to.eql({ status: 0, stderr: '' });
      for (const [name, { bytesPerRound, starved, afterwards }] of Object.entries(JSON.parse(stdout))) {
        // The factors of one round take over 120 kB.
        expect(bytesPerRound, name).to.be.below(60_000);
        expect(starved, name).to.match(/^DIVERGED_PC_FAILED.*ran out of memory/);
        expect(afterwards, name).to.match(/^CONVERGED/);
      }
    },
  );

  it('are not loaded for a sparse matrix unless they are named', () => {
    withContext('-pc_type lu', (context) => {
      const pc = context.createPC({ operator: matFrom(context, secondDifference(3)) });
      expect(pc.factorStatistics().package).to.equal('builtin');
      const loaded = context.registry.plugins().map(({ name }) => name);
      expect(loaded.join()).not.to.match(/suitesparse|superlu|mumps|lapack/);
    });
  });
});
