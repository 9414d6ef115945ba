import { Kinetics, type Slopes } from './kinetics.js';
import { GAS_CONSTANT, type Model } from './model.js';

/** What a closed cell of ideal gas keeps: either its pressure or its density, and perhaps its temperature. */
export interface Constraint {
  readonly isobaric: boolean;
  /** The pressure, or else the density. */
  readonly value: number;
  readonly isothermal: boolean;
}

/**
 * The equations of u = (T, Y). With the moles n = Y / W in a kilogram, and their rates s = production / density:
 *   Y' = W s,   T' = -(e . s) / (n . de/dT),
 * where e is the molar enthalpy at constant pressure, and the molar internal energy at constant volume.
 */
export class Cell {
  readonly #kinetics: Kinetics;
  readonly #c: Float64Array;
  readonly #production: Float64Array;
  /** e and de/dT fall short of h and cp by this times RT and R. */
  readonly #work: number;
  #slopes: Slopes | undefined;

  constructor(
    model: Model,
    private readonly W: readonly number[],
    private readonly constraint: Constraint,
  ) {
    this.#kinetics = new Kinetics(model);
    this.#c = new Float64Array(W.length);
    this.#production = new Float64Array(W.length);
    this.#work = constraint.isobaric ? 0 : 1;
  }

  density(u: ArrayLike<number>): number {
    const { isobaric, value } = this.constraint;
    return isobaric ? value / (GAS_CONSTANT * u[0] * this.#moles(u)) : value;
  }

  pressure(u: ArrayLike<number>): number {
    const { isobaric, value } = this.constraint;
    return isobaric ? value : value * GAS_CONSTANT * u[0] * this.#moles(u);
  }

  energy(u: ArrayLike<number>): number {
    const { enthalpy } = this.#kinetics.thermo.at(u[0]);
    return (
      GAS_CONSTANT * u[0] * this.W.reduce((sum, W, k) => sum + (u[k + 1] / W) * (enthalpy[k] - this.#work), 0)
    );
  }

  rates(u: ArrayLike<number>, rates: Float64Array): void {
    const { W } = this;
    const density = this.#produce(u);
    for (let k = 0; k < W.length; k++) rates[k + 1] = (W[k] * this.#production[k]) / density;
    rates[0] = this.constraint.isothermal ? 0 : this.#heating(u[0], density) / this.#capacity(u);
  }

  /** Row by row. */
  jacobian(u: ArrayLike<number>, J: Float64Array): void {
    const { W } = this;
    const count = W.length;
    const size = count + 1;
    const { byTemperature, byConcentration } = (this.#slopes ??= {
      byTemperature: new Float64Array(count),
      byConcentration: new Float64Array(count * count),
    });
    const density = this.#produce(u, this.#slopes);
    const moles = this.#moles(u);
    for (let k = 0; k < count; k++) {
      // The derivative of s by log(density). At constant pressure, the density falls as T and the moles rise.
      let compression = 0;
      if (this.constraint.isobaric) {
        for (let j = 0; j < count; j++) compression += byConcentration[k * count + j] * this.#c[j];
        compression = (compression - this.#production[k]) / density;
      }
      const row = (k + 1) * size;
      J[row] = W[k] * (byTemperature[k] / density - compression / u[0]);
      for (let j = 0; j < count; j++)
        J[row + 1 + j] = (W[k] / W[j]) * (byConcentration[k * count + j] - compression / moles);
    }
    J.fill(0, 0, size);
    if (!this.constraint.isothermal) this.#fillTemperatureRow(u, density, J);
  }

  /** The quotient rule for T' = heating / capacity, from the rows of the species. */
  #fillTemperatureRow(u: ArrayLike<number>, density: number, J: Float64Array): void {
    const { W } = this;
    const size = W.length + 1;
    const T = u[0];
    const { enthalpy, capacity, capacitySlope } = this.#kinetics.thermo;
    const mixture = this.#capacity(u);
    const rate = this.#heating(T, density) / mixture;
    for (let k = 0; k < W.length; k++) {
      const energy = (T * (enthalpy[k] - this.#work)) / W[k];
      const own = capacity[k] - this.#work;
      for (let j = 0; j < size; j++) J[j] -= energy * J[(k + 1) * size + j];
      J[0] -= (own * this.#production[k]) / density + (rate * capacitySlope[k] * u[k + 1]) / W[k];
      J[k + 1] -= (rate * own) / W[k];
    }
    for (let j = 0; j < size; j++) J[j] /= mixture;
  }

  /** Finds the concentrations and their production, and returns the density. */
  #produce(u: ArrayLike<number>, slopes?: Slopes): number {
    const density = this.density(u);
    for (let k = 0; k < this.W.length; k++) this.#c[k] = (density * u[k + 1]) / this.W[k];
    this.#kinetics.produce(u[0], this.#c, this.#production, slopes);
    return density;
  }

  #moles(u: ArrayLike<number>): number {
    let moles = 0;
    for (let k = 0; k < this.W.length; k++) moles += u[k + 1] / this.W[k];
    return moles;
  }

  /** -(e . s) / R */
  #heating(T: number, density: number): number {
    const { enthalpy } = this.#kinetics.thermo;
    let sum = 0;
    for (let k = 0; k < this.W.length; k++) sum -= (enthalpy[k] - this.#work) * this.#production[k];
    return (T * sum) / density;
  }

  /** (n . de/dT) / R */
  #capacity(u: ArrayLike<number>): number {
    const { capacity } = this.#kinetics.thermo;
    let sum = 0;
    for (let k = 0; k < this.W.length; k++) sum += ((capacity[k] - this.#work) * u[k + 1]) / this.W[k];
    return sum;
  }
}
