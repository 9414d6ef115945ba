import type { Eigenvalue, SingularValueRange, SpectrumEstimates } from '@resolvent/core';

/** The symmetric tridiagonal matrix that a Lanczos process builds. Its eigenvalues are the Ritz values. */
export class Tridiagonal implements SpectrumEstimates {
  readonly #diagonal: number[] = [];
  /** Entry k joins rows k - 1 and k. */
  readonly #beside: number[] = [];
  #bound = 0;

  get size(): number {
    return this.#diagonal.length;
  }

  append(beside: number, diagonal: number): void {
    this.#beside.push(beside);
    this.#diagonal.push(diagonal);
    this.#bound = Math.max(this.#bound, 3 * Math.abs(diagonal), 3 * Math.abs(beside));
  }

  rows(): number[][] {
    return this.#diagonal.map((diagonal, i) =>
      this.#diagonal.map((_, j) =>
        i === j ? diagonal : Math.abs(i - j) === 1 ? this.#beside[Math.max(i, j)] : 0,
      ),
    );
  }

  eigenvalues(): Eigenvalue[] {
    return this.#eigenvalues([...this.#diagonal.keys()]).map((real) => ({ real, imaginary: 0 }));
  }

  singularValues(): SingularValueRange {
    if (this.size === 0) return { min: NaN, max: NaN };
    const [negative] = this.#countBelow([0]);
    const places = [0, negative - 1, negative, this.size - 1].filter((k) => k >= 0 && k < this.size);
    const magnitudes = this.#eigenvalues(places).map(Math.abs);
    return { min: Math.min(...magnitudes), max: Math.max(...magnitudes) };
  }

  /**
   * Sylvester's law: as many eigenvalues lie below a shift as pivots of T - shift I are negative. The divisions of
   * several shifts overlap.
   */
  #countBelow(shifts: readonly number[]): number[] {
    const [counts, pivots] = [shifts.map(() => 0), shifts.slice()];
    for (let k = 0; k < this.size; k++) {
      const beside = this.#beside[k];
      for (let s = 0; s < shifts.length; s++) {
        const before = k === 0 || beside === 0 ? 0 : beside * (beside / pivots[s]);
        pivots[s] = this.#diagonal[k] - shifts[s] - before || -Number.MIN_VALUE;
        counts[s] += Number(pivots[s] < 0);
      }
    }
    return counts;
  }

  /** Those at these places from the left, by bisection: a monitor that wants only the extremes pays in proportion to the size. */
  #eigenvalues(places: readonly number[]): number[] {
    const middles = places.map(() => 0);
    for (let step = this.#bound / 2, halvings = 0; halvings < 64; halvings++, step /= 2) {
      const counts = this.#countBelow(middles);
      for (let s = 0; s < places.length; s++) middles[s] += counts[s] > places[s] ? -step : step;
    }
    return middles;
  }
}
