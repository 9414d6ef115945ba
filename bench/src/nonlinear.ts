// Runs an example as it stands, and times its nonlinear solve: `nonlinear.js NAME OPTIONS`.
import { printSummary, SNES } from 'resolvent';
import { now, peakMegabytes } from './support/timing.js';

const { solve } = SNES.prototype;
SNES.prototype.solve = function (...given) {
  const { context } = this;
  const began = now(context);
  const result = solve.apply(this, given);
  const seconds = now(context) - began;
  const { reason, iterations: steps, linearIterations: iterations } = result;
  const [megabytes, solution] = [peakMegabytes(context), this.solution.norm()];
  printSummary(context, { reason, results: { seconds, steps, iterations, megabytes, solution } });
  return result;
};

const [name] = process.argv.splice(2, 1);
await import(new URL(`../../examples/dist/${name}.js`, import.meta.url).href);
