// Resolvent's side of the benchmark of small problems: each system is solved over and over, in three ways.
import { initialize, printSummary } from 'resolvent';
import { repeatFor, secondsEach } from './support/repeating.js';

using context = initialize({ argv: process.argv.slice(2) });
const { f, seconds, warmUp } = context.readOptions({
  f: { type: 'strings', default: [], help: 'The matrices, smallest first' },
  seconds: { type: 'real', default: 0.1, above: 0, help: 'How long to time each way' },
  warmUp: {
    type: 'real',
    default: 1.5,
    min: 0,
    help: 'How long to repeat each way first, while Node compiles',
  },
});

const results: Record<string, number> = {};
let factor = 2;

f.forEach((file, size) => {
  using A = context.loadMat(file);
  const [x, b, r] = A.createVec().duplicates(3);
  x.array.forEach((_, k, entries) => (entries[k] = 1 + Math.sin(k)));
  A.mult(x, b);

  using kept = context.createKSP({ operator: A });
  results[`iterations${size}`] = kept.solve(b, x).iterations;
  A.residual(b, x, r);
  results[`residual${size}`] = r.norm() / b.norm();

  const ways = Object.entries({
    kept: () => kept.solve(b, x),
    newValues() {
      A.scale((factor = 1 / factor));
      kept.solve(b, x);
    },
    newSolver() {
      const ksp = context.createKSP({ operator: A });
      ksp.solve(b, x);
      ksp.dispose();
    },
  });
  // The code is compiled on the smallest matrix. Another storage scheme brings a little more.
  for (const [, work] of ways.toReversed()) repeatFor(size === 0 ? warmUp : warmUp / 3, work);
  for (const [name, work] of ways) results[`${name}${size}`] = secondsEach(seconds, work);
});

printSummary(context, { reason: 'TIMED', results });
