import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { initialize, ResolventError, type Comm, type Context } from 'resolvent';
import { declareOptions, type Settings } from 'resolvent/plugin';
import { formatTable } from 'resolvent/unstable';
import { withContext } from '../support/context.js';
import { flagsOf, optionLines } from '../support/usage.js';
import { count } from '../support/wording.js';
import type { Command } from './command.js';

const options = declareOptions({
  n: {
    type: 'integer',
    default: 2 ** 24,
    min: 1,
    max: 2 ** 29,
    help: "The length of each rank's three vectors; they should far exceed the caches",
  },
  repeats: { type: 'integer', default: 8, min: 1, help: 'How often to time the triad; the quickest counts' },
});

/** Two vectors are read, and one is written. */
const BYTES_PER_ENTRY = 24;

/** Collective. The bytes per second of the triad a = b + 3 c (McCalpin, STREAM, 1995), on all of `comm`. */
function triad(
  outer: Context,
  comm: Comm,
  threads: number,
  { n, repeats }: Settings<typeof options>,
): number {
  using context = initialize({
    comm,
    threads,
    env: {},
    options: `-vector_width ${outer.execution.vectorWidth}`,
  });
  using a = context.createVec({ size: { local: n } }).fill(0);
  using b = a.duplicate().fill(1);
  using c = a.duplicate().fill(2);
  let quickest = Infinity;
  for (let repeat = 0; repeat < repeats; repeat++) {
    comm.barrier();
    const began = context.log.clock();
    a.waxpy(3, c, b);
    quickest = Math.min(quickest, comm.max(context.log.clock() - began));
  }
  if (a.sum() !== 7 * a.size) throw new ResolventError('NATIVE_FAILED', 'The triad gave a wrong result.');
  return (BYTES_PER_ENTRY * a.size) / quickest;
}

/** A rank that waited in MPI would keep its core busy. */
function sleepUntilAllArrive(comm: Comm): void {
  const arrival = comm.beginBarrier();
  while (!arrival.test()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
}

/** Every count up to 8, and from there the doubles, and the last. */
function countsUpTo(last: number): number[] {
  const counts: number[] = [];
  for (let k = 1; k < last; k = k < 8 ? k + 1 : 2 * k) counts.push(k);
  return [...counts, last];
}

function allowedCores(): string {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return /^Cpus_allowed_list:\s*(.*)/m.exec(status)?.[1] ?? 'unknown';
}

/** The nanoseconds that one reading of the clock takes, and one logged event. */
function timerCosts(): [clock: number, event: number] {
  using context = initialize({ comm: 'self', env: {} });
  const { log } = context;
  log.enabled = true;
  const calls = 20_000;
  const cost = (work: () => unknown): number => {
    const rounds = [0, 1, 2].map(() => {
      const began = log.clock();
      for (let k = 0; k < calls; k++) work();
      return log.clock() - began;
    });
    return Math.round((1e9 * Math.min(...rounds)) / calls);
  };
  return [cost(log.clock), cost(() => log.begin('Nothing')?.end())];
}

function measure(context: Context): void {
  const settings = context.readOptions(options);
  if (context.options.getBoolean('help')) return;
  const { comm, execution } = context;
  const byRanks = comm.size > 1;
  const counts = countsUpTo(byRanks ? comm.size : execution.threads);
  const rates = counts.map((workers) => {
    using group = comm.split(comm.rank < workers ? 0 : undefined);
    const rate = group ? triad(context, group, byRanks ? execution.threads : workers, settings) : 0;
    sleepUntilAllArrive(comm);
    return rate;
  });
  context.print(`Triad on three vectors of ${count(settings.n)} entries for each rank\n`);
  const rows = rates.map((rate, k) => [
    `${counts[k]}`,
    (rate / 1e9).toFixed(2),
    (rate / rates[0]).toFixed(2),
  ]);
  context.print(formatTable([[byRanks ? 'Ranks' : 'Threads', 'GB/s', 'Speed-up'], ...rows]).join('\n'));
  context.print('\nSparse solvers are bound by memory, so expect no greater speed-up from them.\n');
  context.printInOrder(`Rank ${comm.rank} is on ${hostname()}, and may use cores ${allowedCores()}`);
  if (comm.rank !== 0) return;
  const [clock, event] = timerCosts();
  context.print(`Reading the clock takes ${clock} ns, and logging an event ${event} ns.`);
}

export const streams: Command = {
  name: 'streams',
  summary: 'Measure the memory bandwidth, by the number of threads or ranks',
  flags: flagsOf(options),
  usage: () => `Usage: [mpiexec -n 4] resolvent streams [OPTIONS]

Times a = b + 3 c on more and more threads; under a launcher, on more and more of its ranks.

${optionLines(options)}`,
  run: (argv) => withContext({ argv }, measure),
};
