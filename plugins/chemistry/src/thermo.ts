import type { Species } from './model.js';

/** The properties of all species at one temperature, from their NASA polynomials. */
export class Thermo {
  /** cp / R */
  readonly capacity: Float64Array;
  /** Its derivative by the temperature. */
  readonly capacitySlope: Float64Array;
  /** h / RT */
  readonly enthalpy: Float64Array;
  /** g / RT, at the standard pressure. */
  readonly gibbs: Float64Array;
  #temperature = NaN;

  constructor(private readonly species: readonly Species[]) {
    const list = (): Float64Array => new Float64Array(species.length);
    [this.capacity, this.capacitySlope, this.enthalpy, this.gibbs] = [list(), list(), list(), list()];
  }

  at(T: number): this {
    if (T === this.#temperature) return this;
    this.#temperature = T;
    const logT = Math.log(T);
    for (let k = 0; k < this.species.length; k++) {
      const { middle, low, high } = this.species[k].thermo;
      const a = T <= middle ? low : high;
      const entropy = a[0] * logT + T * (a[1] + T * (a[2] / 2 + T * (a[3] / 3 + (T * a[4]) / 4))) + a[6];
      this.capacity[k] = a[0] + T * (a[1] + T * (a[2] + T * (a[3] + T * a[4])));
      this.capacitySlope[k] = a[1] + T * (2 * a[2] + T * (3 * a[3] + T * 4 * a[4]));
      this.enthalpy[k] = a[0] + T * (a[1] / 2 + T * (a[2] / 3 + T * (a[3] / 4 + (T * a[4]) / 5))) + a[5] / T;
      this.gibbs[k] = this.enthalpy[k] - entropy;
    }
    return this;
  }
}
