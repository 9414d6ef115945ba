// LEAK_ROUNDS asks for more rounds than the quick default, and of more kinds.
import { expect } from 'chai';
import { itWith, root, runNode } from './support/index.js';

/** The bytes that a round of each kind leaves behind. Compilers are off, since their code would count. */
function growth(rounds, kinds) {
  const flags = ['--expose-gc', '--no-opt', '--no-sparkplug', '--no-flush-bytecode'];
  const { stdout, stderr } = runNode([...flags, `${root}test/support/rounds.js`, String(rounds), kinds], {
    timeout: 300 * rounds,
  });
  expect(stderr).to.equal('');
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('Memory, in a loop that never yields', () => {
  it('stays flat as objects of each kind are made, used and disposed', function () {
    const { LEAK_ROUNDS } = process.env;
    const rounds = Number(LEAK_ROUNDS ?? 300);
    this.timeout(0);
    // The allowances are for tables that are still growing to their size.
    for (const { kind, heap, native } of growth(rounds, LEAK_ROUNDS ? '' : '^\\w+$')) {
      expect(heap, `the bytes of heap that a round of ${kind} keeps`).to.be.below(2 + 50_000 / rounds);
      expect(native, `the other bytes that a round of ${kind} keeps`).to.be.below(10 + 200_000 / rounds);
    }
  });

  // One that was left to its finalizer would keep about 180 bytes.
  itWith('suitesparse', 'keeps nothing of a disposed handle', () => {
    expect(growth(1000, 'klu')[0].native).to.be.below(90);
  });
});
