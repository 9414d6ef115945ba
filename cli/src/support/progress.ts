import { readlinkSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Worker } from 'node:worker_threads';
import type { Comm, KSPMonitor, Output } from 'resolvent';
import { ProgressLine, type Phase } from './progress-line.js';

/** A launcher stands between its ranks and the terminal, so there it is the launcher's stream that counts. */
function reachesTerminal({ rank, size }: Comm): boolean {
  if (rank !== 0 || process.env.TERM === 'dumb') return false;
  if (size === 1) return isatty(2);
  try {
    return /^\/dev\/(pts|tty)/.test(readlinkSync(`/proc/${process.ppid}/fd/2`));
  } catch {
    return false;
  }
}

/** Times the phases of a command and, on a terminal, shows the one under way. */
export class Progress {
  readonly seconds = new Map<Phase, number>();
  readonly #line = new ProgressLine();

  /** For the context, so that what it prints does not run into the progress line. */
  readonly output: Output = {
    print: (text) => {
      this.#line.makeWayFor(() => process.stdout.write(text));
      // A full disk would otherwise be heard of only after the solve.
      const error: NodeJS.ErrnoException | null = process.stdout.errored;
      if (error && error.code !== 'EPIPE') throw error;
    },
    warn: (text) => this.#line.makeWayFor(() => process.stderr.write(text)),
  };

  readonly monitor: KSPMonitor = ({ iteration, residualNorm }) => this.#line.reach(iteration, residualNorm);

  /** Collective. Returns whether anything will be shown. */
  start(comm: Comm): boolean {
    const isShown = reachesTerminal(comm);
    if (isShown)
      new Worker(new URL('progress-worker.js', import.meta.url), { workerData: this.#line.memory }).unref();
    return comm.any(isShown);
  }

  phase<Value>(phase: Phase, work: () => Value): Value {
    const began = performance.now();
    this.#line.enter(phase);
    try {
      return work();
    } finally {
      this.#line.enter(undefined);
      this.seconds.set(phase, (this.seconds.get(phase) ?? 0) + (performance.now() - began) / 1000);
    }
  }
}
