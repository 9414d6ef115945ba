// The rates at which vector operations move the bytes that they must, on vectors far larger than any cache.
import { initialize, printSummary } from 'resolvent';
import { median } from './support/statistics.js';
import { now } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });
const size = 12_000_000;
const [x, y, ...others] = Array.from({ length: 8 }, () => context.createVec({ size }).fill(1));
const [z, alphas] = [others[0], others.map(() => 0.5)];

/** With the vectors that each reads or writes. */
const OPERATIONS: Record<string, [passes: number, run: () => unknown]> = {
  norm: [1, () => x.norm()],
  dot: [2, () => x.dot(y)],
  scale: [2, () => x.scale(-1)],
  copyFrom: [2, () => y.copyFrom(x)],
  axpy: [3, () => y.axpy(0.5, x)],
  waxpy: [3, () => z.waxpy(0.5, x, y)],
  pointwiseMult: [3, () => z.pointwiseMult(x, y)],
  advance: [5, () => x.advance(0.5, y, 0.5, z)],
  mdot: [1 + others.length, () => x.mdot(others)],
  maxpy: [2 + others.length, () => x.maxpy(alphas, others)],
};

function rateOf([passes, run]: (typeof OPERATIONS)[string]): number {
  const times = Array.from({ length: 7 }, () => {
    const began = now(context);
    run();
    return now(context) - began;
  });
  return (8 * size * passes) / median(times);
}

const results = Object.fromEntries(
  Object.entries(OPERATIONS).map(([name, operation]) => [name, rateOf(operation)]),
);
printSummary(context, { reason: 'TIMED', results });
