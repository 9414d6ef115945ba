import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { ConvergenceError, ResolventError, solve, solveAsync } from 'resolvent';
import { planThreads } from 'resolvent/unstable';
import { expectError, itWith, runNode } from './support/index.js';
import { csrFrom, gridLaplacian } from './support/sparse.js';

const plugins = [new URL('support/unruly-plugin.js', import.meta.url)];
const system = () => [csrFrom(400, gridLaplacian([20, 20])), new Float64Array(400).fill(1)];
const [A, b] = system();

const failureOf = (promise) =>
  promise.then(
    () => expect.fail('The promise was not rejected.'),
    (error) => error,
  );

function shared(array) {
  const copy = new array.constructor(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

describe('solveAsync', () => {
  it('gives what solve gives, for every form of system', async () => {
    const triplets = { rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values: [4, 1, 1, 3] };
    for (const args of [
      [A, b],
      [A, b, '-ksp_type cg -pc_type gamg'],
      [A, b, { type: 'gmres', restart: 7, pc: { type: 'asm' }, guess: b }],
      [A, b, { maxIt: 2, errorIfNotConverged: false }],
      [triplets, [6, 7]],
      [triplets, Buffer.from([6, 7])],
      [{ rows: [0], columns: [0], values: [0, 2], scalar: 'complex' }, [4, 0]],
      [
        { rowPointers: shared(A.rowPointers), columns: shared(A.columns), values: shared(A.values) },
        shared(b),
      ],
    ])
      expect(await solveAsync(...args)).to.eql(solve(...args));
  });

  it('reports every iteration, and prints, in this thread and before it resolves', async () => {
    const [seen, lines] = [[], []];
    const { history } = await solveAsync(A, b, {
      options: '-ksp_monitor -ksp_rtoll 1',
      onProgress: (progress) => seen.push(progress),
      output: { print: (text) => lines.push(text), warn: (text) => lines.push(text) },
    });
    expect(seen).to.eql(history.map((residualNorm, iteration) => ({ iteration, residualNorm })));
    expect(lines).to.have.length(history.length + 1);
    expect(lines.at(-1)).to.include('Did you mean -ksp_rtol?');
  });

  it('leaves the caller’s arrays whole, and free to change at once', async () => {
    const [matrix, rhs] = system();
    const solving = solveAsync(matrix, rhs);
    for (const array of [matrix.values, matrix.columns, rhs]) array.fill(0);
    expect(await solving).to.eql(solve(A, b));
    expect([matrix.values.length, rhs.length]).to.eql([A.values.length, 400]);
  });

  it('moves arrays if asked, but not the rest of a buffer', async () => {
    const [matrix] = system();
    const both = new Float64Array(800).fill(1);
    const solving = solveAsync(matrix, both.subarray(400), { transfer: true });
    expect([matrix.values.length, matrix.columns.length, both.length]).to.eql([0, 0, 800]);
    expect(await solving).to.eql(solve(A, b));
  });

  it('keeps the class, code, record and cause of an error', async () => {
    for (const [Class, code, settings] of [
      [ConvergenceError, 'NOT_CONVERGED', { maxIt: 2 }],
      [ResolventError, 'UNKNOWN_TYPE', '-pc_type iluu'],
      [ResolventError, 'PLUGIN_LOAD_FAILED', '-plugin ./none.js'],
    ]) {
      const { name, message, result } = expectError(() => solve(A, b, settings), code);
      const error = await failureOf(solveAsync(A, b, settings));
      expect(error).to.be.instanceOf(Class).and.include({ name, code, message });
      expect(error.result).to.eql(result);
    }
    const error = await failureOf(solveAsync(A, b, { plugins, pc: { type: 'throws' } }));
    expect(error).to.be.instanceOf(RangeError).and.include({ name: 'OwnError', code: 'OWN', row: 3 });
    expect(error.stack).to.include('unruly-plugin.js');
    expect(error.cause).to.be.instanceOf(TypeError).and.include({ message: 'deeper' });
  });

  it('refuses what cannot pass between threads before it moves any array', async () => {
    for (const [settings, words] of [
      [{ pc: { type: 'shell', apply() {} } }, '"pc.apply"'],
      [{ monitors: [() => {}] }, 'onProgress'],
      [{ plugins: [{ name: 'value' }] }, 'package name'],
      [{ plugins: 'one' }, 'an array'],
      [{ signal: new AbortController() }, 'AbortSignal'],
      [{ onProgress: true }, 'a function'],
      [{ transfer: [b.buffer] }, 'true or false'],
      [{ guess: [() => {}] }, 'cannot send'],
    ]) {
      const error = await failureOf(solveAsync(A, b, { transfer: true, ...settings }));
      expect(error.code).to.equal('INVALID_ARGUMENT');
      expect(error.message).to.include(words);
    }
    expect(await failureOf(solveAsync(A, [1], { transfer: true }))).to.include({ code: 'SIZE_MISMATCH' });
    const signal = AbortSignal.abort('too late');
    expect(await failureOf(solveAsync(A, b, { transfer: true, signal }))).to.equal('too late');
    expect(b).to.have.length(400);
  });

  it('is aborted in a set-up that never ends, and while it waits its turn', async () => {
    const [running, waiting] = [new AbortController(), new AbortController()];
    const order = [];
    const calls = [
      solveAsync(A, b, {
        plugins,
        pc: { type: 'endless' },
        threads: planThreads().available,
        signal: running.signal,
        output: { print: () => waiting.abort('waiting') },
      }),
      solveAsync(A, b, { signal: waiting.signal }).finally(() =>
        setImmediate(() => running.abort('running')),
      ),
      solveAsync(A, b).then(({ reason }) => Promise.reject(reason)),
    ];
    await Promise.all(calls.map((call) => call.catch((reason) => order.push(reason))));
    expect(order).to.eql(['waiting', 'running', 'CONVERGED_RTOL']);
  });

  it('ends an endless iteration if onProgress throws, and survives a worker that exits', async () => {
    const { signal } = new AbortController();
    let calls = 0;
    const endless = { type: 'richardson', convergenceTest: 'skip', maxIt: 2 ** 31 - 1, signal };
    const onProgress = () => {
      if (++calls === 3) throw new Error('enough');
    };
    expect(await failureOf(solveAsync(A, b, { ...endless, onProgress }))).to.include({ message: 'enough' });
    const error = await failureOf(solveAsync(A, b, { plugins, pc: { type: 'exits' }, signal }));
    expect(error.code).to.equal('WORKER_FAILED');
    expect(error.message).to.include('exit status 7');
    expect([calls, getEventListeners(signal, 'abort')]).to.eql([3, []]);
  });

  it('shares the cores among calls, and keeps no process alive', () => {
    const program = `
      import { solveAsync } from 'resolvent';
      const call = (options) => solveAsync({ rows: [0], columns: [0], values: [2] }, [1], {
        plugins: ['./test/support/unruly-plugin.js'], options: '-pc_type slow ' + options });
      await Promise.all(['', '', '-threads 3', '', '-threads 2', '-threads 2', '-threads 9'].map(call));
      await new Promise(setImmediate);
      console.error(process.getActiveResourcesInfo().filter((name) => name !== 'PipeWrap').join());`;
    const { status, stdout, stderr } = runNode(['--input-type=module', '-e', program], {
      env: { OMP_NUM_THREADS: '3' },
    });
    expect([status, stderr]).to.eql([0, '\n']);
    const spans = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
    expect(spans.map(([threads]) => threads).sort()).to.eql([1, 1, 1, 2, 2, 3, 9]);
    for (const [threads, moment] of spans) {
      const running = spans.filter(([, start, end]) => start <= moment && moment < end);
      expect(running.reduce((sum, [each]) => sum + each, 0)).to.be.at.most(Math.max(3, threads));
    }
  });

  itWith('mpi', 'solves on its own rank under a launcher, beside a context on all', () => {
    const program = `
      import { initialize, solveAsync } from 'resolvent';
      const context = initialize();
      const { rank } = context.comm;
      const solution = rank === 1 && (await solveAsync({ rows: [0], columns: [0], values: [2] }, [6]));
      context.print(String(context.comm.sum(solution ? solution.x[0] : 0)));`;
    const { status, stdout } = runNode(['--input-type=module', '-e', program], { ranks: 2 });
    expect([status, stdout.trim()]).to.eql([0, '3']);
  });
});
