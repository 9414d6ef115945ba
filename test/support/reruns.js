// The distributed suites of all files, in one job for each rank count: starting ranks costs more than most suites do.
import { itHoldsOnRanks, USUAL_RANK_COUNTS } from './ranks.js';

describe('Every suite for any ranks', () => {
  const files = JSON.parse(process.env.RESOLVENT_TEST_RERUNS);
  for (const ranks of USUAL_RANK_COUNTS) itHoldsOnRanks(ranks, files);
  itHoldsOnRanks(
    8,
    files.filter((file) => file.endsWith('.eight-ranks.test.js')),
  );
});
