// A clean run under the sanitizers means something only if they would see a fault. This runs only under them.
import { allocate, Arena, discard } from '@resolvent/native';
import { expect } from 'chai';
import { runNode } from '../../test/support/ranks.js';

const FOLDER = process.env.RESOLVENT_SANITIZED_ADDONS;

const FAULTS = {
  'an overrun of a tiny array': ['readArgument(new Float64Array(2), 2)', 'heap-buffer-overflow'],
  'an overrun of a large array': ['readArgument(allocate(Float64Array, 1e5), 1e5)', 'heap-buffer-overflow'],
  "an overrun of an arena's array": ['readArgument(new Arena().take(1e5), 1e5)', 'heap-buffer-overflow'],
  'an overrun of Scratch': ['readScratch(2e5, 2e5)', 'heap-buffer-overflow'],
  'a use after discard': ['discard(x), readArgument(x, 0)', 'use-after-poison'],
  'a use after the arena has it back': ['new Arena().give(x), readArgument(x, 0)', 'use-after-poison'],
  'an index of NaN': ['toIndex(NaN)', 'outside the range of representable values'],
};

if (FOLDER) {
  describe('The sanitized build', () => {
    for (const [title, [fault, report]] of Object.entries(FAULTS)) {
      it(`reports ${title}`, () => {
        const program = `
          const { allocate, Arena, discard } = require('@resolvent/native');
          const { readArgument, readScratch, toIndex } = require(${JSON.stringify(`${FOLDER}/faults.node`)});
          const x = new Float64Array(3);
          ${fault}`;
        const { status, stderr } = runNode(['-e', program]);
        expect(stderr).to.include(report);
        expect(status).to.not.equal(0);
      });
    }

    it('gives JavaScript NaN for what has been discarded', () => {
      const arrays = [allocate(Float64Array, 2), new Arena().take(2)];
      discard(arrays[0]);
      new Arena().give(arrays[1]);
      expect(arrays.flatMap((array) => [...array])).to.eql([NaN, NaN, NaN, NaN]);
    });
  });
}
