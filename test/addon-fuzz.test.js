// Spoilt arguments for every addon. FUZZ_RUNS asks for more cases of each call than the quick default, FUZZ_SEED gives other
// cases, and FUZZ_ONLY is a pattern for the names of the calls. `npm run test:sanitized` sees much that a plain run cannot.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { launching, root } from './support/index.js';

/** A spoilt size may ask for many gigabytes, which must be refused and not filled. The sanitizer needs a limit of its own kind. */
const MOST_MEGABYTES = 1500;
const LIMIT = process.env.RESOLVENT_SANITIZED_ADDONS ? 'true' : `ulimit -d ${1024 * MOST_MEGABYTES}`;

/** MPI's functions wait and end the process, so native/test/mpi.test.js has their fuzzer. The others read no array. */
const LEFT_OUT = /^mpi\.|^kernels\.(threadsAtWork|prepareMemory|discardMemory)$/;

function builtAddons() {
  const folders = ['native', ...readdirSync(join(root, 'plugins')).map((name) => `plugins/${name}`)];
  return folders
    .filter((folder) => readdirSync(join(root, folder)).includes('addons'))
    .flatMap((folder) => readdirSync(join(root, folder, 'addons')))
    .flatMap((file) => file.match(/^(.*)\.node$/)?.[1] ?? []);
}

describe('The addons', () => {
  it('refuse a spoilt call with its cause, or make it within their arrays', function () {
    const timeout = 100_000 + 4000 * (process.env.FUZZ_RUNS ?? 0);
    this.timeout(timeout + 10_000);
    const { command, env, cleanUp } = launching([`${root}test/addon-fuzz/run.js`]);
    const trace = join(env.OMPI_MCA_orte_tmpdir_base, 'case');
    const { status, signal, stdout, stderr } = spawnSync(
      'sh',
      ['-c', `${LIMIT}; exec "$@"`, 'sh', ...command, trace],
      {
        encoding: 'utf8',
        timeout,
        maxBuffer: Infinity,
        env: {
          ...env,
          OPENBLAS_NUM_THREADS: '1',
          ASAN_OPTIONS: `${env.ASAN_OPTIONS}:max_allocation_size_mb=200`,
        },
      },
    );
    const lastCase = readFileSync(trace, 'utf8').trim();
    cleanUp();
    expect(signal ?? status, `At ${lastCase}:\n${stderr.slice(-6000)}`).to.equal(0);

    const { addons, unreached, accepted, refused } = JSON.parse(stdout.trim().split('\n').at(-1));
    const advice = 'Add a sound call of each to a session in test/addon-fuzz';
    expect(addons, advice).to.include.members(builtAddons());
    expect(
      unreached.filter((name) => !LEFT_OUT.test(name)),
      advice,
    ).to.eql([]);
    // Refusing everything would pass too, and so would spoiling nothing.
    expect(Math.min(accepted, refused)).to.be.above((accepted + refused) / 5);
  });
});
