import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { itWith, root, runNode } from '../../../test/support/index.js';

let folder;

function hostAddon() {
  if (!folder) {
    folder = mkdtempSync(join(tmpdir(), 'host-'));
    const source = fileURLToPath(new URL('host.c', import.meta.url));
    const headers = `-I${root}node_modules/node-api-headers/include`;
    execFileSync('mpicc', ['-shared', '-fPIC', headers, source, '-o', join(folder, 'host.node')]);
  }
  return join(folder, 'host.node');
}

/** Runs `program` in a process of its own. It fails by assertion. */
function run(program, ranks = 1) {
  const source = `
    import assert from 'node:assert/strict';
    import { createRequire } from 'node:module';
    import * as resolvent from 'resolvent';
    import { mpiHandleOf } from 'resolvent/plugin';
    const host = createRequire(import.meta.url)(${JSON.stringify(hostAddon())});
    await (${program})({ assert, host, mpiHandleOf, ...resolvent });`;
  return runNode(['--input-type=module', '-e', source], { ranks, timeout: 60_000 });
}

const count = (text, part) => text.split(part).length - 1;

describe('MPI that a host program started', () => {
  after(() => folder && rmSync(folder, { recursive: true }));

  itWith('mpi', 'runs a context on some of its ranks, and stays the host’s', () => {
    const { status, stdout, stderr } = run(({ assert, host, initialize, mpiHandleOf }) => {
      assert.throws(() => initialize({ comm: { mpiHandle: 0 } }), { code: 'MPI_UNAVAILABLE' });
      const rank = host.start();
      const [world, pair] = [host.split(0), host.split(rank === 1 ? -1 : 0)];
      // Rank 1 has no part in any call of Resolvent's.
      if (rank === 1) return assert.equal(host.countRanks(world), 3);

      const context = initialize({ comm: { mpiHandle: pair }, options: '-log_view -ksp_rtol 1e-12' });
      assert.deepEqual([context.comm.rank, context.comm.size], [rank === 0 ? 1 : 0, 2]);
      const A = context.createMat({ rows: 4 });
      for (let i = A.ownership.start; i < A.ownership.end; i++) A.setValue(i, 3 - i, 1).setValue(i, i, 3);
      const [b, x] = [A.assemble().createVec().fill(8), A.createVec()];
      context.createKSP({ operator: A }).solve(b, x);
      assert(Math.abs(x.norm() - 4) < 1e-10);
      assert.equal(host.countRanks(mpiHandleOf(context, context.comm)), 2);
      assert.equal(host.countRanks(mpiHandleOf(context, context.self)), 1);
      context.dispose();

      for (const mpiHandle of [-1, 123456, 0.5, '0'])
        assert.throws(() => initialize({ comm: { mpiHandle } }), { code: 'INVALID_ARGUMENT' });
      const late = initialize({ comm: { mpiHandle: pair } });
      assert.deepEqual([host.countRanks(pair), host.countRanks(world)], [2, 3]);
      host.end();
      assert.throws(() => late.comm.barrier(), { code: 'MPI_FAILED' });
      assert.throws(() => initialize({ comm: { mpiHandle: pair } }), { code: 'MPI_FAILED' });
      late.dispose();
    }, 3);
    expect([status, stderr]).to.eql([0, '']);
    expect([count(stdout, 'performance summary'), count(stdout, 'the host ends MPI')]).to.eql([1, 3]);
  });

  itWith('mpi', 'is the default world, and is aborted if a rank crashes while another waits', () => {
    const { status, stdout, stderr } = run(({ host, initialize }) => {
      process.on('exit', host.end);
      host.start();
      const { comm } = initialize();
      if (comm.sum(1) === 2 && comm.rank === 1) throw new Error('boom');
      comm.barrier();
    }, 2);
    expect(status).to.equal(1);
    expect(stdout + stderr).to.include('A rank failed: Error: boom');
  });

  itWith('mpi', 'is not missed in a lone process, where it starts on demand and leaves no trace', () => {
    const { status, stdout, stderr } = run(async ({ assert, host, initialize, mpiHandleOf }) => {
      const { readFileSync } = await import('node:fs');
      const traces = () => [
        { ...process.env },
        process.eventNames(),
        readFileSync('/proc/self/status', 'utf8').match(/^(SigCgt|SigIgn|Cpus_allowed):.*/gm),
      ];
      const context = initialize();
      const before = traces();
      assert.equal(host.countRanks(mpiHandleOf(context, context.comm)), 1);
      assert.deepEqual(traces(), before);
      assert.equal(initialize().comm.mpiHandle, undefined);
      process.on('exit', () => console.log(host.countRanks(mpiHandleOf(context, context.self))));
    });
    expect([status, stdout, stderr]).to.eql([0, '1\n', '']);
  });
});
