import { expect } from 'chai';
import { itWith, runCommand, runNode } from '../../../test/support/index.js';

const PRELUDE = `
  import { initialize, reportFailure } from 'resolvent';
  const context = initialize({ options: '-log_view' });
  const { comm } = context;
  const norm = () => context.createVec({ size: 4 }).fill(1).norm();
  const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);`;

const LOG = 'performance summary';

/** The body is wrapped as `using context` would wrap it. A hang throws. */
function run(body, ranks = 2) {
  const program = `${PRELUDE} try { ${body} } finally { context.dispose(); }`;
  return runNode(['--input-type=module', '-e', program], { ranks, timeout: 60_000 });
}

const count = (text, part) => text.split(part).length - 1;

describe('The end of an MPI job', () => {
  for (const [title, leave, wait, status, message] of [
    [
      'a rejection',
      `Promise.reject(new Error('boom'))`,
      'comm.exchange(Int32Array, new Map())',
      1,
      'Error: boom',
    ],
    ['a report', `reportFailure('no good')`, 'comm.split(0)', 1, 'no good'],
    ['process.exitCode', 'process.exitCode = 3', 'comm.barrier()', 3, 'it ended with exit status 3'],
    ['process.exit', 'process.exit(4)', 'norm()', 4, 'it ended with exit status 4'],
    ['leaving early', '', 'norm()', 1, 'it ended with exit status 0, while rank 0 still waits'],
    [
      'leaving a receiver',
      '',
      `comm.receive(Int32Array, 'any')`,
      1,
      'it ended with exit status 0, while rank 0',
    ],
    ['a failure beside endless work', `throw new Error('boom')`, 'pause(Infinity)', 1, 'Error: boom'],
  ]) {
    itWith('mpi', `follows from ${title} on one rank`, () => {
      const ended = run(`if (comm.rank === 1) { ${leave} } else { ${wait} }`);
      expect(ended.stderr).to.include(`Rank 1 of 2 failed: ${message}`);
      expect(ended.status).to.equal(status);
    });
  }

  const solving = (pc) => `const ksp = context.createKSP({ operator: A, type: 'preonly', pc: ${pc} }).setUp();
    const [b, x] = [A.createVec().fill(1), A.createVec()];
    const work = () => ksp.solve(b, x);`;
  for (const [library, prepare] of Object.entries({
    hypre: solving(`{ type: 'hypre' }`),
    mumps: solving(`{ type: 'lu', matSolverType: 'mumps' }`),
    ptscotch: `const work = () => context.createPartitioner({ type: 'ptscotch' }).partition(A);`,
  })) {
    itWith(['mpi', library], `follows from a rank that leaves as another enters ${library}`, () => {
      const { status, stderr } = run(`
        const { matFrom, secondDifference } = await import('./test/support/fixtures.js');
        const A = matFrom(context, secondDifference(40));
        ${prepare}
        work();
        if (comm.rank === 0) work();`);
      expect(stderr).to.include('Rank 1 of 2 failed: it ended with exit status 0, while rank 0 still waits');
      expect(status).to.equal(1);
    });
  }

  itWith('mpi', 'follows from a rank that leaves another waiting, when rank 0 has ended too', () => {
    const { status, stderr } = run(
      'const pair = comm.split(comm.rank === 0 ? undefined : 0); if (comm.rank === 2) pair.barrier();',
      3,
    );
    expect(stderr).to.include('Rank 1 of 3 failed: it ended with exit status 0, while rank 2 still waits');
    expect(status).to.equal(1);
  });

  itWith('mpi', 'waits for ranks that have work left, among themselves too', () => {
    const { status, stdout, stderr } = run(
      `const pair = comm.split(comm.rank === 2 ? undefined : 0);
      if (comm.rank === 1) pause(1000);
      comm.beginBroadcast(Int32Array.of(1), 2).wait();
      if (comm.rank === 1) pause(1000);
      if (pair) context.print('sum ' + pair.sum(1));`,
      3,
    );
    expect([status, stderr]).to.eql([0, '']);
    expect(stdout).to.include('sum 2').and.include(LOG);
  });

  itWith('mpi', 'is orderly when all ranks fail alike', () => {
    const { status, stdout, stderr } = run(
      `if (comm.rank === 0) pause(600); context.print('line\\n'.repeat(20000) + 'last'); throw new Error('shared');`,
    );
    expect([status, count(stdout, 'line'), count(stdout, LOG)]).to.eql([1, 20000, 1]);
    expect(stderr).to.include('All ranks failed: Error: shared').and.not.include('MPI_ABORT');
  });

  itWith(
    'mpi',
    'names a rank that fails after the last collective, and skips a log that it cannot join',
    () => {
      const { status, stdout, stderr } = run(
        'if (comm.rank === 1) { context.dispose = () => {}; process.exit(2); }',
      );
      expect([status, stdout]).to.eql([2, '']);
      expect(stderr).to.include('Rank 1 of 2 failed');
    },
  );

  itWith('mpi', 'does not come from an exception that the program handles', () => {
    const { status, stderr } = run(
      `process.on('uncaughtException', () => {}); setImmediate(() => { throw 1; });`,
    );
    expect([status, stderr]).to.eql([0, '']);
  });

  itWith('mpi', "comes at once under another MPI's launcher", () => {
    const { status, stderr } = runCommand(['example', 'poisson2d'], { env: { OMPI_COMM_WORLD_SIZE: '2' } });
    expect(status).to.equal(1);
    expect(stderr).to.include('started 2 processes').and.include('MPI_UNAVAILABLE');
  });

  itWith('mpi', 'has the command print a shared error once', () => {
    const { status, stderr } = runCommand(['solve', 'none.mtx', '-ksp_type', 'gmress'], { ranks: 3 });
    expect([status, count(stderr, 'Unknown KSP type')]).to.eql([1, 1]);
  });
});
