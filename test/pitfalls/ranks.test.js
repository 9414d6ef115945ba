import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import {
  denseOf,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  matFrom,
  runNode,
  secondDifference,
  vecFrom,
} from '../support/index.js';
import { context, ones, solved, T3, useContext } from './support.js';

describe('Pitfalls of ranks and lifetimes', () => {
  useContext();

  const onTwoRanks = (body) => {
    const program = `import { initialize } from 'resolvent'; const context = initialize(); ${body}`;
    return runNode(['--expose-gc', '--input-type=module', '-e', program], { ranks: 2, timeout: 60_000 });
  };

  itWith(
    'mpi',
    'a rank that throws while another waits in a norm ends the job, with its number and message',
    () => {
      const { status, stderr } = onTwoRanks(`const x = context.createVec({ size: 4 });
        if (context.comm.rank === 1) throw new Error('boom'); x.norm();`);
      expect(status).to.equal(1);
      expect(stderr).to.include('Rank 1 of 2 failed: Error: boom');
    },
  );

  itWith('mpi', 'ranks may collect garbage at different moments, among thousands of contexts', () => {
    const { status, stderr } = onTwoRanks(`for (let k = 0; k < 3000; k++) {
        const inner = initialize();
        if (k % 100 === 0) inner.comm.duplicate().beginReceive(new Int32Array(1), 0);
        if (k % 500 === 250 * context.comm.rank) { gc(); await new Promise(setImmediate); }
        if (inner.createVec({ size: 4 }).fill(1).norm() !== 2) throw new Error('wrong');
        inner.dispose();
      }`);
    expect([status, stderr]).to.eql([0, '']);
  });

  it('10,000 solvers that are made and disposed without yielding leave memory flat, and refuse use', () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const A = matFrom(context, secondDifference(200));
    const [b, x] = [A.createVec().fill(1), A.createVec()];
    let ksp;
    const usedAfter = (steps) => {
      for (let step = 0; step < steps; step++) {
        ksp = context.createKSP({ operator: A });
        ksp.solve(b, x);
        ksp.dispose();
      }
      collect();
      collect();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    };
    const early = usedAfter(1000);
    // One solver holds about 20 kB, so a leak of them would be 200 MB.
    expect(usedAfter(10_000) - early).to.be.below(2e6);
    expectError(() => ksp.solve(b, x), 'DISPOSED');
  });
});

describeOnRanks(import.meta.url, 'Pitfalls of distribution', () => {
  useContext();

  it('the norms of huge and tiny vectors neither overflow nor vanish', () => {
    for (const size of [1e200, 1e-200])
      expectClose([vecFrom(context, [3 * size, 4 * size]).norm()], [5 * size]);
  });

  it('adding on one rank while another inserts is refused by name', () => {
    const { rank, size } = context.comm;
    const A = context.createMat({ rows: 3 });
    const clash = () => {
      if (rank === 0) A.setValue(0, 0, 1, 'add');
      if (rank === size - 1) A.setValue(0, 0, 1, 'insert');
      A.assemble();
    };
    expectError(clash, 'MIXED_INSERT_MODES');
  });
});

describeOnRanks(
  import.meta.url,
  'Pitfalls of more ranks than unknowns',
  () => {
    useContext();

    // awkward-systems.test.js does this for every registered method and preconditioner.
    it('a rank with no rows is no trouble to preconditioners', () => {
      for (const type of ['jacobi', 'sor', 'bjacobi', 'asm', 'gamg', 'redundant'])
        expectClose(solved(T3, [1, 0, 1], { pc: { type }, rtol: 1e-12 }).x, ones(3), 1e-10);
    });

    it('a rank with no rows is no trouble to viewers', () => {
      const { comm } = context;
      const shared = comm.broadcastValue(comm.rank === 0 ? mkdtempSync(join(tmpdir(), 'pitfalls-')) : '');
      for (const ending of ['mtx', 'bin', 'mat', 'npz', 'npy', 'csv', 'txt', 'm', 'svg']) {
        const [matrixFile, vectorFile] = ['A', 'b'].map((name) => join(shared, `${name}.${ending}`));
        matFrom(context, T3).view(matrixFile);
        vecFrom(context, [1, 0, 1]).view(vectorFile);
        if (ending === 'm' || ending === 'svg') continue;
        expectClose(denseOf(context.loadMat(matrixFile)), T3, 0);
        expect(entriesOf(context.loadVec(vectorFile))).to.eql([1, 0, 1]);
      }
      if (comm.rank === 0) rmSync(shared, { recursive: true });
    });
  },
  [4],
);
