import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import {
  describeOnRanks,
  entriesOf,
  isRank,
  itWith,
  matFrom,
  runNode,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';

describeOnRanks(import.meta.url, '-check_collectives', () => {
  it('changes neither the answers nor the counts of a sound program', () => {
    for (const options of [
      '-ksp_type pipecg -pc_type redundant',
      '-pc_type gamg -pc_gamg_coarse_eq_limit 4',
      '-pc_type asm',
    ]) {
      const outcomes = [];
      for (const checks of ['', '-check_collectives lines -fp_trap']) {
        withContext(`${options} ${checks}`, (context) => {
          const A = matFrom(context, secondDifference(options.endsWith('asm') ? 2 : 20));
          const x = A.createVec();
          context.createKSP({ operator: A }).solve(A.createVec().fill(1), x);
          outcomes.push([{ ...context.comm.traffic }, entriesOf(x)]);
        });
      }
      expect(outcomes[1], options).to.eql(outcomes[0]);
    }
  });
});

if (!isRank) {
  describe('-check_collectives on three ranks that part ways', () => {
    let job;
    const run = () =>
      (job ??= runNode([fileURLToPath(new URL('support/mistakes.js', import.meta.url))], {
        ranks: 3,
        timeout: 60_000,
      }));
    const at = (name) => `\\n +at ${name} \\(.*mistakes\\.js:\\d+`;

    for (const [name, code, ...parts] of [
      [
        'swapped',
        'COLLECTIVE_MISMATCH',
        `Ranks 0, 2: VecNorm of size 6, by way of Vec.norm${at('swapped')}`,
        'Rank 1: VecDot of size 6',
      ],
      ['printedOnOne', 'COLLECTIVE_MISMATCH', 'Rank 0: VecNorm', 'Ranks 1-2: barrier'],
      [
        'productOnSome',
        'COLLECTIVE_MISMATCH',
        'Ranks 0-1: MatMult of size 6 x 6',
        'Rank 2: allreduce \\(max\\)',
      ],
      ['differentRoots', 'COLLECTIVE_MISMATCH', 'Rank 1: broadcast of Float64Array\\(1\\) from rank 1'],
      [
        'differentLines',
        'COLLECTIVE_MISMATCH',
        `Rank 0: VecNorm.*${at('differentLines')}`,
        'Ranks 1-2: VecNorm',
      ],
      [
        'receiveInCircle',
        'DEADLOCK',
        `Rank 0: receiving from rank 1.*${at('receiveInCircle')}`,
        'Rank 2: receiving from rank 0',
      ],
      ['twoCommunicators', 'DEADLOCK', 'Rank 0: barrier', 'Ranks 1-2: allreduce \\(sum\\)'],
    ]) {
      itWith('mpi', `says on every rank where each was: ${name}`, () => {
        const outcomes = JSON.parse(new RegExp(`^${name} (.*)`, 'm').exec(run().stdout)[1]);
        expect(outcomes).to.eql(Array(3).fill(outcomes[0]));
        expect(outcomes[0].code).to.equal(code);
        for (const part of parts) expect(outcomes[0].message).to.match(new RegExp(part));
      });
    }

    itWith('mpi', 'waits for a slow rank, and lets groups of ranks go their own ways', () => {
      expect(run().stdout).to.include('slowRank [{},{},{}]').and.include('ownWays [{},{},{}]');
    });

    itWith('mpi', 'ends the job if a rank waits for others that have ended', () => {
      const { status, stderr } = run();
      expect(status).to.equal(1);
      expect(stderr).to.match(new RegExp(`Rank 0: VecNorm of size 6, by way of Vec.norm${at('lastWord')}`));
      expect(stderr).to.include('Ranks 1-2: has finished with the context');
    });
  });
}
