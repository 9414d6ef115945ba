import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import { initialize } from 'resolvent';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  matFrom,
  root,
  runNode,
  secondDifference,
  vecFrom,
  withContext,
} from './support/index.js';

/** Runs `program` in a process of its own, which has not loaded Resolvent. It fails by assertion. */
function run(program, ...workerPrograms) {
  const source = `
    import assert from 'node:assert/strict';
    import { Worker } from 'node:worker_threads';
    const inWorker = (program) => (workerData) => new Worker(
      \`Promise.all([import('resolvent'), import('node:worker_threads')]).then((modules) => (\${program})(...modules))\`,
      { eval: true, workerData });
    await (${program})(assert, ...${JSON.stringify(workerPrograms.map(String))}.map(inWorker));`;
  const { status, signal, stderr } = runNode(['--input-type=module', '-e', source]);
  expect([signal, stderr]).to.eql([null, '']);
  return status;
}

/** Solves on two threads, by kernels that return arrays, and reports after each solve. */
function keepSolving({ solve }, { parentPort, workerData: { rounds, options } }) {
  const n = 70_000;
  const rows = Int32Array.from({ length: 3 * n }, (_, k) => k / 3);
  const columns = rows.map((row, k) => (row + n + (k % 3) - 1) % n);
  const values = Float64Array.from(rows, (_, k) => (k % 3 === 1 ? 4 : -1));
  for (let round = 0; round < rounds; round++) {
    const { x } = solve({ rows, columns, values }, new Float64Array(n).fill(2), { options, threads: 2 });
    parentPort.postMessage(x[n - 1]);
  }
}

async function askForMpi({ initialize }) {
  const { mpiHandleOf } = await import('resolvent/plugin');
  const context = initialize();
  mpiHandleOf(context, context.comm, 'A test');
}

describe('Resolvent inside another program', () => {
  it('installs no handler, changes no global and leaves nothing that keeps a process alive', () => {
    const status = run(async (assert) => {
      const { readFileSync } = await import('node:fs');
      const traces = () => [
        process.eventNames().map((name) => [name, process.listenerCount(name)]),
        process.getActiveResourcesInfo(),
        Object.keys(globalThis),
        { ...process.env },
        readFileSync('/proc/self/status', 'utf8').match(/^Sig(Cgt|Ign):.*/gm),
      ];
      await new Promise(setImmediate);
      const before = traces();
      const { initialize, solve } = await import('resolvent');
      solve({ rows: [0], columns: [0], values: [2] }, [1]);
      initialize().createVec({ size: 1000 }).norm();
      await new Promise(setImmediate);
      assert.deepEqual(traces(), before);
    });
    expect(status).to.equal(0);
  });

  it('runs in workers that end, are terminated in a solve, or are running when the process exits', () => {
    const status = run(
      async (assert, solver, asker) => {
        const { once } = await import('node:events');
        // Only workers load the addon here, so each one's end could unload it from under its threads.
        const workers = ['-ksp_type cg', '-pc_type lu'].map((options) => solver({ rounds: 1, options }));
        const ends = workers.map((worker) => Promise.all([once(worker, 'message'), once(worker, 'exit')]));
        for (const [[x], [status]] of await Promise.all(ends)) assert(Math.abs(x - 1) < 1e-4 && status === 0);

        const [error] = await once(asker(), 'error');
        assert.match(`${error.code} ${error.message}`, /^MPI_UNAVAILABLE A test needs MPI.*main thread/);

        for (const delay of [10, 30]) {
          const worker = solver({ rounds: Infinity, options: '-pc_type lu' });
          await once(worker, 'message');
          await new Promise((resolve) => setTimeout(resolve, delay));
          if (delay === 30) process.exit(5);
          await worker.terminate();
        }
      },
      keepSolving,
      askForMpi,
    );
    expect(status).to.equal(5);
  });

  it('serves solves in the example of a server', async () => {
    const server = spawn(process.execPath, [`${root}cli/resolvent.js`, 'example', 'server', '-port', '0']);
    try {
      const [, url, body] = /curl (\S+) -d '(.*)'/.exec(await once(server.stdout, 'data'));
      const post = async (body) => {
        const response = await fetch(url, { method: 'POST', body });
        const lines = (await response.text()).trim().split('\n');
        return [response.status, ...lines.map((line) => JSON.parse(line))];
      };
      const [status, first, ...rest] = await post(body);
      expect([status, first.iteration]).to.eql([200, 0]);
      expectClose(rest.at(-1).x, [1, 2]);
      const [refusal, { code }] = await post(body.replace('[6,7]', '[6]'));
      expect([refusal, code]).to.eql([400, 'INDEX_OUT_OF_RANGE']);
    } finally {
      server.kill();
    }
  });
});

/** T3 x = scale (1, 0, 1), whose solution is all `scale`. */
function solveOn(context, scale, settings) {
  const b = vecFrom(context, [scale, 0, scale]);
  const ksp = context.createKSP({
    operator: matFrom(context, secondDifference(3)),
    rtol: 1e-13,
    ...settings,
  });
  const x = b.duplicate();
  ksp.solve(b, x);
  expectClose(entriesOf(x), [scale, scale, scale]);
  return ksp;
}

describeOnRanks(import.meta.url, 'Contexts side by side', () => {
  it('keep their own options and plugins, even when one solves inside the other', () => {
    const own = { kind: 'pc', name: 'own', create: () => ({ apply: (x, y) => y.copyFrom(x) }) };
    withContext(
      { options: '-ksp_type cg -pc_type own', plugins: [{ name: 'own', types: [own] }] },
      (outer) => {
        const inside = () =>
          withContext('', (inner) => {
            expect(solveOn(inner, 2).type).to.equal('gmres');
            expect(() => solveOn(inner, 2, { pc: { type: 'own' } })).to.throw('Unknown PC type');
          });
        expect(solveOn(outer, 1, { monitors: [inside] }).type).to.equal('cg');
      },
    );
  });

  it('solve different problems on the parts of a communicator, which they outlive', () => {
    withContext('', ({ comm }) => {
      const color = comm.rank % 2;
      const part = comm.split(color);
      const context = initialize({ comm: part, env: {} });
      part.dispose();
      for (let round = 0; round <= color; round++) solveOn(context, color + 2);
      expect(comm.sum(context.comm.rank === 0 ? context.comm.size : 0)).to.equal(comm.size);
      context.dispose();
    });
  });
});
