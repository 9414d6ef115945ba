// Runs an example as it stands, and times its time stepping: `stepping.js NAME OPTIONS`.
import { printSummary, TS } from 'resolvent';
import { now, peakMegabytes } from './support/timing.js';

const { solve } = TS.prototype;
TS.prototype.solve = function (u, initial) {
  const began = now(this.context);
  const result = solve.call(this, u, initial);
  const seconds = now(this.context) - began;
  const { reason, steps, linearIterations: iterations } = result;
  const megabytes = peakMegabytes(this.context);
  printSummary(this.context, {
    reason,
    results: { seconds, steps, iterations, megabytes, solution: u.norm() },
  });
  return result;
};

const [name] = process.argv.splice(2, 1);
await import(new URL(`../../examples/dist/${name}.js`, import.meta.url).href);
