import { median } from './statistics.js';

const BATCHES = 7;

/** Repeats `work` for so many seconds, and returns the seconds that it took each time. */
export function repeatFor(seconds: number, work: () => unknown): number {
  const began = performance.now();
  for (let count = 1; ; count++) {
    work();
    const spent = (performance.now() - began) / 1000;
    if (spent >= seconds) return spent / count;
  }
}

/** The median over several batches, which last `seconds` together. */
export function secondsEach(seconds: number, work: () => unknown): number {
  return median(Array.from({ length: BATCHES }, () => repeatFor(seconds / BATCHES, work)));
}
