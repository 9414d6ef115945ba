import { logSlope, type PressureLevel } from './model.js';

/** A rate constant that is given at several pressures. log k is linear in log P between them, and constant beyond. */
export class PressureTable {
  /** log k */
  value = 0;
  /** Its derivative by log P. */
  byLogPressure = 0;
  /** Its derivative by T, at a fixed P. */
  byTemperature = 0;

  /** The levels ascend. */
  at(T: number, P: number, levels: readonly PressureLevel[]): this {
    let k = 0;
    while (k + 1 < levels.length && levels[k + 1].pressure <= P) k++;
    this.#take(T, levels[k]);
    if (k + 1 === levels.length || P < levels[k].pressure) return this;

    const { value, byTemperature } = this;
    this.#take(T, levels[k + 1]);
    const width = Math.log(levels[k + 1].pressure / levels[k].pressure);
    const weight = Math.log(P / levels[k].pressure) / width;
    this.byLogPressure = (this.value - value) / width;
    this.value = value + weight * (this.value - value);
    this.byTemperature = byTemperature + weight * (this.byTemperature - byTemperature);
    return this;
  }

  /** The largest exponent is taken out of the sum, whose terms may all underflow in a cold gas. */
  #take(T: number, { rates }: PressureLevel): void {
    const logT = Math.log(T);
    let [largest, sum, slope] = [-Infinity, 0, 0];
    for (const { b, theta } of rates) largest = Math.max(largest, b * logT - theta / T);
    for (const rate of rates) {
      const term = rate.A * Math.exp(rate.b * logT - rate.theta / T - largest);
      sum += term;
      slope += term * logSlope(rate, T);
    }
    this.value = largest + Math.log(sum);
    this.byLogPressure = 0;
    this.byTemperature = slope / sum;
  }
}
