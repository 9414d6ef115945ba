import type { DM } from '../dm/dm.js';
import { consecutive } from '../lists.js';

/** Differences in time span this share of the step, which resolves whatever the step does. */
const SHARE_OF_STEP = 1e-3;

/** The entries of a DM's local vectors that are prescribed, as boundary values are, and their derivatives in time. */
export class PrescribedValues {
  readonly #entries: Int32Array;
  /** Before and after the time. */
  readonly #samples: Float64Array[];

  constructor(private readonly dm: DM) {
    const { blockIndices, blockSize, size } = dm.localToGlobalMap;
    const all = consecutive(Int32Array, size);
    this.#entries = all.filter((entry) => blockIndices[Math.floor(entry / blockSize)] < 0);
    this.#samples = Array.from({ length: 2 }, () => new Float64Array(size));
  }

  /** Writes those of u' and u'' too, if they are given. */
  write(time: number, step: number, u: Float64Array, rate?: Float64Array, acceleration?: Float64Array): void {
    this.dm.prescribe(u, time);
    if (!rate) return;
    const span = time + Math.max(SHARE_OF_STEP * Math.abs(step), 1e-9 * Math.abs(time)) - time;
    const [before, after] = this.#samples;
    this.dm.prescribe(before, time - span);
    this.dm.prescribe(after, time + span);
    for (const k of this.#entries) {
      rate[k] = (after[k] - before[k]) / (2 * span);
      if (acceleration) acceleration[k] = (after[k] - u[k] + (before[k] - u[k])) / span ** 2;
    }
  }
}
