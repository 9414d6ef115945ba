import type { Reaction, Sri, Troe } from './model.js';

/** Keeps logarithms finite where there is no third body, or Troe's centre is not positive. */
const TINY = 1e-300;

/** exp(-T / scale), and its derivative by T. Files switch a term off with a scale of 0. */
const decay = (T: number, scale: number): number => (scale === 0 ? 0 : Math.exp(-T / scale));
const decaySlope = (value: number, scale: number): number => (value === 0 ? 0 : -value / scale);

/**
 * The rate constant as a fraction of its limit at high pressure: F Pr / (1 + Pr), at the reduced pressure Pr.
 * Lindemann has F = 1. Troe's F is from Gilbert, Luther and Troe, Ber. Bunsenges. Phys. Chem. 87 (1983).
 * The other F is CHEMKIN's SRI form.
 */
export class FallOff {
  value = 0;
  /** The derivative by Pr. */
  byPressure = 0;
  /** The derivative by T, at a fixed Pr. */
  byTemperature = 0;

  at(T: number, Pr: number, { troe, sri }: Reaction): this {
    this.value = Pr / (1 + Pr);
    this.byPressure = 1 / (1 + Pr) ** 2;
    this.byTemperature = 0;
    if (troe) this.#broadenByTroe(T, Pr, troe);
    if (sri) this.#broadenBySri(T, Pr, sri);
    return this;
  }

  #broadenBySri(T: number, Pr: number, { a, b, c, d, e }: Sri): void {
    const [first, second] = [a * Math.exp(-b / T), decay(T, c)];
    const centre = Math.max(first + second, TINY);
    const centreSlope = centre > TINY ? (first * b) / T ** 2 + decaySlope(second, c) : 0;
    const x = Math.log10(Math.max(Pr, TINY));
    const X = 1 / (1 + x * x);
    const F = d * T ** e * centre ** X;

    this.value *= F;
    this.byPressure =
      F * (this.byPressure - (Pr > TINY ? (2 * x * X * X * Math.log10(centre)) / (1 + Pr) : 0));
    this.byTemperature = this.value * (e / T + (X * centreSlope) / centre);
  }

  #broadenByTroe(T: number, Pr: number, { a, T3, T1, T2 }: Troe): void {
    const first = (1 - a) * decay(T, T3);
    const second = a * decay(T, T1);
    const third = Math.exp(-T2 / T);
    const centre = Math.max(first + second + third, TINY);
    const centreSlope =
      decaySlope(first, T3) + decaySlope(second, T1) + (third === 0 ? 0 : (third * T2) / T ** 2);

    // log F = w log(centre), where w = 1 / (1 + (x / d)^2), in a form that lets d pass through 0.
    const L = Math.log10(centre);
    const x = Math.log10(Math.max(Pr, TINY)) - 0.4 - 0.67 * L;
    const d = 0.75 - 1.27 * L - 0.14 * x;
    const sum = d * d + x * x;
    const w = (d * d) / sum;
    const wByD = (2 * d * x * x) / sum ** 2;
    const wByX = (-2 * x * d * d) / sum ** 2 - 0.14 * wByD;
    const F = 10 ** (w * L);

    this.value *= F;
    this.byPressure = F * (this.byPressure + (Pr > TINY ? (L * wByX) / (1 + Pr) : 0));
    if (centre > TINY)
      this.byTemperature = (this.value * (w - L * (0.67 * wByX + 1.27 * wByD)) * centreSlope) / centre;
  }
}
