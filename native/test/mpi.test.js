import { expect } from 'chai';
import { itWith, runNode } from '../../test/support/index.js';

/** Runs in a process of its own, where MPI has one rank. */
function callAtRandom(mpi, fc) {
  const outcomes = new Set();
  function attempt(name, args) {
    try {
      mpi[name](...args);
      outcomes.add('accepted');
    } catch (error) {
      outcomes.add(error.code);
    }
  }
  const names = Object.keys(mpi).filter((name) => !['start', 'stop', 'abortJob'].includes(name));
  attempt('rankIn', [1]);
  const comm = mpi.start();
  const small = fc.constantFrom(0, 0, 0, 1, 2, -1, 5);
  const any = fc.oneof(small, fc.constantFrom(NaN, -(2 ** 31), 0.5, null, 'a', true, {}, Int32Array.of(3)));
  const message = fc.constantFrom(
    [0, new Float64Array(3)],
    [2, new Int32Array(0)],
    [5, new Uint8Array(600)],
    [0, new Uint8Array(1)],
    [],
  );
  const call = fc.tuple(
    fc.constantFrom(...names),
    fc.option(any, { freq: 2 }),
    message,
    fc.array(any, { maxLength: 3 }),
  );
  for (const [name, handle, values, rest] of fc.sample(call, { seed: 1, numRuns: 20_000 })) {
    // These two would wait for as many seconds as they are told.
    const args =
      name === 'receive' || name === 'finish' ? rest.map((value) => (value > 0 ? 0 : value)) : rest;
    if (name !== 'release' || (handle ?? comm) !== comm) attempt(name, [handle ?? comm, ...values, ...args]);
  }
  mpi.release(comm);
  mpi.stop();
  for (const name of [...names, 'start', 'stop']) attempt(name, name.startsWith('st') ? [] : [comm]);
  console.log([...outcomes].sort().join());
}

describe('The MPI addon', () => {
  itWith('mpi', 'refuses bad calls with a code, before MPI starts, while it runs and after it ends', () => {
    const program = `import { loadMpi } from '@resolvent/native'; import fc from 'fast-check'; (${callAtRandom})(loadMpi(), fc);`;
    const { status, stdout, stderr } = runNode(['--input-type=module', '-e', program]);
    expect(status, stderr).to.equal(0);
    expect(stdout.trim().split(','))
      .to.include.members(['DISPOSED', 'INVALID_ARGUMENT', 'MPI_FAILED', 'accepted'])
      .and.not.include('');
  });

  itWith('mpi', 'is not loaded outside a launcher', () => {
    const program = `import { initialize } from 'resolvent'; initialize().createVec({ size: 999 }).norm();
      console.log(process.report.getReport().sharedObjects.join());`;
    expect(runNode(['--input-type=module', '-e', program]).stdout)
      .to.include('kernels.node')
      .and.not.include('mpi.node');
  });
});
