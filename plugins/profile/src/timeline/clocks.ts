import type { Comm } from '@resolvent/core';

const ROUND_TRIPS = 8;

/** One moment, on this rank's clock and on rank 0's. */
export interface Fix {
  readonly own: number;
  readonly common: number;
  /** The most that `common` can be off by. */
  readonly error: number;
}

/**
 * Collective. Each rank asks rank 0 for the time, and takes the answer to hold midway through its quickest round
 * trip (Cristian, Probabilistic clock synchronization, 1989).
 */
export function takeFix(comm: Comm, clock: () => number): Fix {
  const message = new Float64Array(1);
  if (comm.rank === 0) {
    for (let rank = 1; rank < comm.size; rank++) {
      for (let trip = 0; trip < ROUND_TRIPS; trip++) {
        comm.beginReceive(message, rank).wait();
        comm.send(message.fill(clock()), rank);
      }
    }
    const now = clock();
    return { own: now, common: now, error: 0 };
  }
  const fixes = Array.from({ length: ROUND_TRIPS }, (): Fix => {
    const asked = clock();
    comm.send(message, 0);
    comm.beginReceive(message, 0).wait();
    const error = (clock() - asked) / 2;
    return { own: asked + error, common: message[0], error };
  });
  return fixes.reduce((best, fix) => (fix.error < best.error ? fix : best));
}

/** From this rank's clock to rank 0's. Two fixes take out a steady drift too. */
export function commonClock(first: Fix, last: Fix): (time: number) => number {
  const rate = last.own > first.own ? (last.common - first.common) / (last.own - first.own) : 1;
  return (time) => first.common + rate * (time - first.own);
}
