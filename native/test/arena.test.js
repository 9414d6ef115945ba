import { expect } from 'chai';
import fc from 'fast-check';
import { Arena } from '@resolvent/native';
import { checkProperty } from '../../test/support/index.js';

describe('An arena', () => {
  it('gives zeros that overlap no array in use', () => {
    const lengths = fc.constantFrom(3, 2 ** 14, 2 ** 14 + 1, 2 ** 20);
    const ends = (array) => [array[0], array[array.length >> 1], array.at(-1)];
    checkProperty(
      fc.property(fc.array(fc.tuple(lengths, fc.boolean()), { minLength: 12, maxLength: 12 }), (steps) => {
        const [arena, held] = [new Arena(), []];
        steps.forEach(([length, givesOne], step) => {
          if (givesOne && held.length > 0) arena.give(held.shift().array);
          const array = arena.take(length);
          expect([array.length, ...ends(array)]).to.eql([length, 0, 0, 0]);
          held.push({ array: array.fill(step + 1), mark: step + 1 });
        });
        for (const { array, mark } of held) expect(ends(array)).to.eql([mark, mark, mark]);
      }),
      5,
    );
  });

  it('reuses what it is given back, unless the sanitizer is to see a later use', () => {
    const arena = new Arena();
    const array = arena.take(2 ** 15);
    arena.give(array);
    expect(arena.take(2 ** 15) === array).to.equal(!process.env.RESOLVENT_SANITIZED_ADDONS);
  });
});
