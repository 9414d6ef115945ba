import type { RHSCallback, TimeProblem, TSType, Vec } from '@resolvent/core';
import { ownedBy, range } from '../dense.js';
import type { Trial } from '../trial.js';

/**
 * At each point an oscillator, q' = p and p' = -2 q - q^3 / 2 + s(t), with the s for which q = sin(w t + phase). For
 * a type that is `steady`, the state instead decays to where that starts.
 */
export class Motion {
  /** The time from which the equations give NaN. */
  failsFrom = Infinity;
  readonly isSecondOrder: boolean;
  readonly #owned: number[];

  constructor(private readonly trial: Trial) {
    this.isSecondOrder = Boolean((trial.type as TSType).secondOrder);
    this.#owned = ownedBy(trial.layout);
  }

  /** The q and the p of each point; in a problem of second order, twice as many q. */
  exact(t: number): number[] {
    const time = this.trial.traits.steady ? 0 : t;
    return range(this.trial.size).map((i) => this.#solution(time, i, this.isSecondOrder ? 0 : i % 2));
  }

  start(t = 0): [u: Vec, initial: { velocity?: Vec }] {
    const { trial } = this;
    const u = trial.vec(this.exact(t)).scale(trial.traits.steady ? 1.5 : 1);
    return [
      u,
      this.isSecondOrder
        ? { velocity: trial.vec(range(trial.size).map((i) => this.#solution(t, i, 1))) }
        : {},
    ];
  }

  /** As u' = G, or with `split` as F = G, where F = 2 (u' - the linear terms). */
  problem(form: 'plain' | 'split' = 'plain'): TimeProblem {
    const owned = this.#owned;
    if (this.isSecondOrder)
      return {
        secondOrder: {
          residual: (t, q, _rate, a, f) =>
            owned.forEach((i, k) => (f[k] = a[k] + 2 * q[k] - this.#force(t, i, q[k]))),
        },
      };
    const linear = (u: Float64Array, k: number): number => (k % 2 === 0 ? u[k + 1] : -2 * u[k - 1]);
    const rest = (t: number, u: Float64Array, k: number): number =>
      k % 2 === 0 ? 0 : this.#force(t, owned[k], u[k - 1]);
    if (form === 'split')
      return {
        residual: (_t, u, rate, f) => owned.forEach((_, k) => (f[k] = 2 * (rate[k] - linear(u, k)))),
        rhs: (t, u, g) => owned.forEach((_, k) => (g[k] = 2 * rest(t, u, k))),
      };
    const rhs: RHSCallback = (t, u, g) => owned.forEach((_, k) => (g[k] = linear(u, k) + rest(t, u, k)));
    const part = (parity: number): { indices: number[] } => ({
      indices: owned.filter((i) => i % 2 === parity),
    });
    return this.trial.traits.steady
      ? { rhs: this.#decay }
      : { rhs, splits: { position: part(0), momentum: part(1) } };
  }

  readonly #decay: RHSCallback = (t, u, g) =>
    this.#owned.forEach((i, k) => {
      const excess = u[k] - this.#solution(0, i, i % 2);
      g[k] = t >= this.failsFrom ? NaN : -excess - excess ** 3;
    });

  #frequency(i: number): number {
    return 1 + (i >> 1) / 20;
  }

  /** q, or its derivative, at the point of unknown i. */
  #solution(t: number, i: number, derivative: number): number {
    const w = this.#frequency(i);
    return derivative === 0 ? Math.sin(w * t + (i >> 1)) : w * Math.cos(w * t + (i >> 1));
  }

  /** s(t) - q^3 / 2 */
  #force(t: number, i: number, q: number): number {
    const wanted = this.#solution(t, i, 0);
    return t >= this.failsFrom && i < 2
      ? NaN
      : (2 - this.#frequency(i) ** 2) * wanted + (wanted ** 3 - q ** 3) / 2;
  }
}
