import type { Comm, SolveWatch, SolveWatcher, WatchedSolver } from '@resolvent/core';
import { Flag } from './protocol.js';

const SECONDS_BETWEEN_POLLS = 0.05;
/** Steps may become slower, so it never trusts their speed for longer than this. */
const MOST_STEPS_BETWEEN_POLLS = 32;

/** Brings the request to stop from rank 0 to all the ranks of one solve, at the same step. */
class Poll {
  isStopped = false;
  readonly #message = new Int32Array(2);
  #interval = 1;
  #stepsLeft = 1;
  #last = performance.now();

  constructor(
    private readonly comm: Comm,
    private readonly isRequested: () => boolean,
  ) {}

  /** Collective. Rank 0 also says when to ask again, so that quick steps seldom pay for a broadcast. */
  step(): void {
    if (this.isStopped || --this.#stepsLeft > 0) return;
    const now = performance.now();
    const affordable = (1000 * SECONDS_BETWEEN_POLLS * this.#interval) / (now - this.#last);
    this.#message[0] = Number(this.isRequested());
    this.#message[1] = Math.max(1, Math.min(affordable, 2 * this.#interval, MOST_STEPS_BETWEEN_POLLS));
    if (this.comm.size > 1) this.comm.broadcast(this.#message);
    this.isStopped = this.#message[0] === 1;
    this.#stepsLeft = this.#interval = this.#message[1];
    this.#last = now;
  }
}

/**
 * Ends the outermost solve when the flag is raised, and then lowers it. The linear solve of a Newton step is cut
 * short too. A time step is finished, so that the run can go on from it. Only rank 0 has `flags`.
 */
export function stopOnRequest(flags: Int32Array | undefined): SolveWatcher {
  const polls = new WeakMap<WatchedSolver, Poll>();
  const isRequested = (): boolean => flags !== undefined && Atomics.load(flags, Flag.stop) === 1;
  const following = (poll: Poll): SolveWatch => ({ step: () => poll.step(), stops: () => poll.isStopped });
  return (solver, outer) => {
    if (outer) {
      const isNewtonStep = outer.label === 'SNES' && solver.label === 'KSP' && solver.depth === 1;
      const poll = isNewtonStep && solver.comm === outer.comm ? polls.get(outer) : undefined;
      return poll && following(poll);
    }
    // It serves a set-up, which would take what a stop left for a result.
    if (solver.depth > 0) return undefined;
    const poll = new Poll(solver.comm, isRequested);
    polls.set(solver, poll);
    return {
      ...following(poll),
      end(result) {
        polls.delete(solver);
        if (flags && poll.isStopped && result?.reason.endsWith('_USER')) Atomics.store(flags, Flag.stop, 0);
      },
    };
  };
}
