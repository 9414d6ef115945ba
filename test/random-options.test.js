// Random option strings, nested, on random systems whose values change between solves. SWEEP_RUNS asks for more cases than
// the quick default, SWEEP_SEED gives the first, and SWEEP_TRACE prints each option as it is drawn.
import { expect } from 'chai';
import { describeOnRanks, isRank } from './support/index.js';
import { randomSolve } from './support/random-solves.js';

const RUNS = Number(process.env.SWEEP_RUNS ?? (isRank ? 15 : 60));
const FIRST = Number(process.env.SWEEP_SEED ?? 0);

const seeds = (count) => Array.from({ length: Math.ceil(count) }, (_, k) => FIRST + k);

describeOnRanks(import.meta.url, 'Random option strings', () => {
  it('end in a true solution, a named divergence or a refusal, and follow changes to the matrix', function () {
    this.timeout(120_000 + 1000 * RUNS);
    const outcomes = seeds(RUNS).map((seed) => randomSolve(seed).outcome);
    // Refusing everything would pass too.
    expect(outcomes.filter((outcome) => outcome === 'solved').length).to.be.at.least(Math.floor(RUNS / 10));
  });
});

describe('Random option strings on a large system', () => {
  it('give the same bits on one thread and on three', function () {
    this.timeout(120_000 + 1000 * RUNS);
    for (const seed of seeds(RUNS / 50)) {
      const [one, three] = [1, 3].map((threads) => randomSolve(seed, { isLarge: true, threads }));
      expect(three, `case ${seed}`).to.eql(one);
    }
  });
});
