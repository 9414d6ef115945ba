import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { tunedVectorKernels } from '@resolvent/native';
import { expect } from 'chai';
import { root } from '../../test/support/ranks.js';

/** Lists each change in the size of its team, and stops once that has been tried again. */
const CROWDED = `
  import { loadAddon, tunedVectorKernels } from '@resolvent/native';
  const x = Float64Array.from({ length: 200_000 }, (_, i) => Math.sin(i));
  const [one, four] = [1, 4].map((threads) => tunedVectorKernels({ threads, vectorWidth: 'avx512' }));
  const [squares, sizes] = [one.dot(x, x), []];
  while (sizes.at(-2) !== 1) {
    if (four.dot(x, x) !== squares) throw new Error('The sum has changed.');
    const size = loadAddon('kernels', import.meta.resolve('@resolvent/native')).threadsAtWork();
    if (size !== sizes.at(-1)) sizes.push(size);
  }
  console.log(JSON.stringify(sizes));`;

describe('the team of threads', () => {
  const x = Float64Array.from({ length: 900_000 }, (_, i) => Math.sin(i));
  const on = (threads) => tunedVectorKernels({ threads, vectorWidth: 'avx512' });

  it('does each part once, whether its helpers are awake or asleep, and however many are wanted', async () => {
    const teams = [2, 7, 3, 2, 80, 5].map(on);
    const [y, squares] = [new Float64Array(x.length), on(1).dot(x, x)];
    for (let round = 0; round < 60; round++) {
      const kernels = teams[round % teams.length];
      kernels.fill(y, 0);
      kernels.waxpy(y, 1, x, y);
      expect(kernels.dot(y, y)).to.equal(squares);
      if (round % 7 === 0) await pause(3);
    }
  });

  it('shrinks to one thread where there is one core for four, and later tries two again', function () {
    if (process.platform !== 'linux') this.skip();
    const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
    const command = ['-c', core, process.execPath, '--input-type=module', '-e', CROWDED];
    const { stdout, stderr } = spawnSync('taskset', command, {
      cwd: root,
      encoding: 'utf8',
      timeout: 20_000,
    });
    expect(stdout, stderr).to.match(/^\[4,2,(.*,)?1,2\]/);
  });
});
