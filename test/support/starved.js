// Asks for gigabytes in several places, under a limit on its memory, and then goes on. It prints what happened, as JSON.
import { initialize } from 'resolvent';
import { outcomeWithin } from './memory-cap.js';
import { arrowOf } from './sparse.js';

const SPARE_BYTES = 64 << 20;
const SIZE = 40_000;

const arrow = arrowOf(SIZE);

function attemptsOn(threads) {
  const context = initialize({ env: {}, threads });
  const A = context.createMat({ rows: SIZE }).setRows(arrow);
  const solve = (pc) =>
    context.createKSP({ operator: A, pc }).solve(A.createVec().fill(1), A.createVec()).reason;
  return {
    before: () => solve({ type: 'sor' }),
    vector: () => context.createVec({ size: 1e9 }).norm(),
    dense: () => context.createMat({ type: 'dense', rows: 20_000 }).assemble().rowCount,
    product: () => A.matMult(A).rowCount,
    ilu: () => solve({ type: 'ilu', levels: 1, blocks: threads }),
    lu: () => solve({ type: 'lu', matOrderingType: 'natural' }),
    afterwards: () => solve({ type: 'sor' }),
  };
}

const plans = [1, 3].map(attemptsOn);
for (const { before } of plans) before();
const outcomesOf = (plan) =>
  Object.entries(plan).map(([name, attempt]) => [name, outcomeWithin(SPARE_BYTES, attempt)]);
console.log(JSON.stringify(plans.map((plan) => Object.fromEntries(outcomesOf(plan)))));
