// The addons of a package that is not ours, and all that the binding offers them.
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { ResolventError } from '@resolvent/core';
import { isAddonBuilt, loadAddon } from '@resolvent/native';
import { expect } from 'chai';
import { runCommand } from '../../test/support/index.js';
import { QUICK_COMPILER } from '../../test/support/packed.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const MODULE = pathOf('outside/index.js');

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return expect.fail('Nothing was thrown.');
}

describe("Another package's addon", function () {
  this.timeout(300_000);
  let sample;
  before(() => {
    const { stderr } = runCommand(['build-addons'], {
      cwd: pathOf('outside'),
      env: QUICK_COMPILER,
      timeout: 300_000,
    });
    expect(stderr).to.include('absent is left out: no_such_header.h was not found.');
    sample = loadAddon('sample', MODULE, ResolventError);
  });

  const inWorker = (code) =>
    new Worker(
      `const { parentPort } = require('node:worker_threads');
       const sample = require(${JSON.stringify(pathOf('../dist/index.js'))}).loadAddon('sample', ${JSON.stringify(MODULE)});
       ${code}`,
      { eval: true },
    );

  it('names the library that is missing, and the line that installs it', () => {
    expect([isAddonBuilt('sample', MODULE), isAddonBuilt('absent', MODULE)]).to.eql([true, false]);
    const error = thrownBy(() => loadAddon('absent', MODULE, ResolventError));
    expect(error).to.be.instanceOf(ResolventError).and.include({ code: 'LIBRARY_UNAVAILABLE' });
    expect(error.message).to.match(/needs Absent, but no_such_header.h.*apt-get install libabsent-dev/s);
  });

  it('is listed by the doctor, with the rest of the installation', () => {
    const { status, stdout } = runCommand(['doctor'], {
      cwd: pathOf('outside'),
      env: { OMP_NUM_THREADS: '3' },
    });
    expect(status).to.equal(0);
    for (const line of [
      /^Vector width +(baseline|avx2|avx512) /m,
      /^Threads +3$/m,
      /^MPI +\w/m,
      /^kernels +ready /m,
      /^sample +ready +One of each/m,
      /^absent +Absent +missing /m,
      /^absent: no_such_header.h was not found$/m,
      /^ +apt-get install .*libabsent-dev$/m,
    ])
      expect(stdout).to.match(line);
  });

  it('takes and returns strings, and throws errors of the class given', () => {
    expect(sample.greet('Gauß \0∇')).to.equal('Hello, Gauß \0∇');
    expect(() => sample.greet(1)).to.throw(ResolventError, 'argument 1 must be of type string');
    expect(thrownBy(() => sample.fail('why'))).to.include({ code: 'MY_CODE', message: 'why' });
  });

  it('exports only its own functions', () => {
    expect(Object.keys(sample)).to.have.length(10);
  });

  it('checks handles, and frees their objects on dispose', () => {
    const [before, state] = [sample.countLiving(), sample.createState(2)];
    const codeWith = (handle) => thrownBy(() => sample.visit(handle, 0, () => {})).code;
    for (const other of [sample.createOther(), { ...state }, Object.create(state), 1, null, undefined])
      expect(codeWith(other)).to.equal('INVALID_ARGUMENT');
    expect(sample.countLiving()).to.equal(before + 1);
    state.dispose();
    state.dispose();
    expect([sample.countLiving(), codeWith(state)]).to.eql([before, 'DISPOSED']);
  });

  it('frees the object of a handle that is dropped', async () => {
    const before = sample.countLiving();
    sample.createState(2);
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    await new Promise(setImmediate);
    expect(sample.countLiving()).to.be.at.most(before);
  });

  it('keeps an object until the call ends, and refuses to enter it twice', () => {
    const state = sample.createState(2);
    const living = sample.countLiving();
    const last = sample.visit(state, 0, (values) => {
      expect(thrownBy(() => sample.visit(state, 0, () => {})).code).to.equal('WRONG_STATE');
      state.dispose();
      expect(sample.countLiving()).to.equal(living);
      values[1] = 7;
    });
    expect([last, sample.countLiving()]).to.eql([7, living - 1]);
  });

  it('gives a callback shared arrays and arguments in place, and other memory by copy', () => {
    const [state, seen] = [sample.createState(3), []];
    for (const start of [0, 0, 1]) sample.visit(state, start, (values) => seen.push(values.fill(start)));
    state.dispose();
    expect(seen[1]).to.equal(seen[0]);
    expect([...seen[0]]).to.eql([0, 1, 1]);

    const x = Float64Array.of(1, 2, 3);
    const result = sample.mix(x, (number, flag, part, own) => {
      expect([number, flag, [...part], own]).to.eql([0.5, true, [2, 3], Int32Array.of(1, 2)]);
      expect(part.buffer).to.equal(x.buffer);
      own[1] = 40;
      return 2;
    });
    expect(result).to.equal(42);
  });

  it("throws a callback's exception unchanged, and calls it no more", () => {
    for (const exception of [new RangeError('mine'), 'text', 0, null, undefined, Symbol()]) {
      let calls = 0;
      const failing = () => {
        calls++;
        throw exception;
      };
      expect(thrownBy(() => sample.repeat(3, failing))).to.equal(exception);
      expect(thrownBy(() => sample.mix(new Float64Array(2), failing))).to.equal(exception);
      expect(calls).to.equal(2);
    }
  });

  it('stops when a callback takes its memory away, or is kept too long', () => {
    for (const position of [2, 3]) {
      const transfer = (...args) => structuredClone(0, { transfer: [args[position].buffer] });
      expect(() => sample.mix(new Float64Array(2), transfer)).to.throw('detached');
    }
    sample.keep(() => expect.fail());
    expect(() => sample.callKept(() => expect.fail())).to.throw('outside the call');
  });

  it('works in a worker, which may be terminated in a callback with objects alive', async () => {
    const worker = inWorker(`
      const state = sample.createState(2);
      sample.visit(state, 0, () => {
        parentPort.postMessage(sample.countLiving());
        for (;;);
      });`);
    expect(await once(worker, 'message')).to.eql([1]);
    await worker.terminate();
    expect(sample.greet('again')).to.equal('Hello, again');
  });
});
