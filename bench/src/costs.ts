// What the set-up and one iteration of a solver cost, for diffusion on a grid. Each figure is that of the dearest rank.
import { initialize, printSummary, type Comm } from 'resolvent';
import { diffusion } from './support/diffusion.js';
import { median } from './support/statistics.js';
import { now } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });
const { iterations, repeats, converge } = context.readOptions({
  iterations: { type: 'integer', default: 4, min: 1, help: 'How many to measure' },
  repeats: { type: 'integer', default: 1, min: 1, help: 'How often to measure them' },
  converge: { type: 'boolean', default: false, help: 'Also count the iterations to a tolerance of 1e-8' },
});
const { comm } = context;

/** A communicator does not count these, though what each rank gets from one grows with the ranks. */
const gathered = { gathers: 0, gatheredBytes: 0 };
const allgather = comm.allgather.bind(comm);
comm.allgather = ((values) => {
  const parts = allgather(values);
  gathered.gathers++;
  for (const { byteLength } of parts) gathered.gatheredBytes += byteLength;
  return parts;
}) as Comm['allgather'];

function costOf(work: () => unknown): Record<string, number> {
  const began = now(context);
  const before: Record<string, number> = { ...comm.traffic, ...gathered };
  work();
  const counts = Object.entries({ ...comm.traffic, ...gathered }).map(([name, count]) => [
    name,
    count - before[name],
  ]);
  return { ...Object.fromEntries(counts), seconds: now(context) - began };
}

const peakMegabytes = (): number => process.resourceUsage().maxRSS / 1024;
const bare = peakMegabytes();

const dm = context.createDM({ type: 'da', sizes: [17, 17, 17] });
const [b, x] = [dm.createGlobalVec().fill(1), dm.createGlobalVec()];
const ksp = context.createKSP({
  dm,
  computeOperator: diffusion,
  type: 'cg',
  rtol: 0,
  errorIfNotConverged: false,
});

/** A solve of one iteration is taken off a longer one, and with it what a solve does only once. */
const solveFor = (maxIt: number): Record<string, number> =>
  costOf(() => ksp.configure({ maxIt }).solve(b, x));
const setUp = solveFor(1);
const pairs = Array.from({ length: repeats }, () => [solveFor(1), solveFor(1 + iterations)]);

const results: Record<string, number> = { unknowns: b.size };
for (const name of Object.keys(setUp)) {
  results[`setUp_${name}`] = comm.max(setUp[name] - pairs[0][0][name]);
  results[`step_${name}`] = comm.max(median(pairs.map(([one, more]) => more[name] - one[name])) / iterations);
}
if (converge) results.iterations = ksp.configure({ maxIt: 10_000, rtol: 1e-8 }).solve(b, x).iterations;
results.megabytes = comm.max(peakMegabytes());
results.addedMegabytes = comm.max(peakMegabytes() - bare);
printSummary(context, { reason: 'MEASURED', results });
