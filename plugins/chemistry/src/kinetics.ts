import { FallOff } from './fall-off.js';
import {
  GAS_CONSTANT,
  logSlope,
  STANDARD_PRESSURE,
  type Model,
  type Reaction,
  type ThirdBody,
} from './model.js';
import { PressureTable } from './pressure-table.js';
import { Thermo } from './thermo.js';

/** The derivatives of the production rates. */
export interface Slopes {
  readonly byTemperature: Float64Array;
  /** Row by row: a row for each species that is produced. */
  readonly byConcentration: Float64Array;
}

/** The product of the molecules' concentrations, without the one at `skipped`. */
function productOf(molecules: readonly number[], c: Float64Array, skipped = -1): number {
  let product = 1;
  for (let m = 0; m < molecules.length; m++) if (m !== skipped) product *= c[molecules[m]];
  return product;
}

/** The change that a reaction makes in the sum of a property. */
function changeOf({ reactants, products }: Reaction, property: Float64Array): number {
  let change = 0;
  for (let m = 0; m < products.length; m++) change += property[products[m]];
  for (let m = 0; m < reactants.length; m++) change -= property[reactants[m]];
  return change;
}

/** Adds `amount` for each product and takes it for each reactant, in the entries `offset + stride * species`. */
function credit(
  { reactants, products }: Reaction,
  amount: number,
  into: Float64Array,
  offset = 0,
  stride = 1,
): void {
  for (let m = 0; m < products.length; m++) into[offset + stride * products[m]] += amount;
  for (let m = 0; m < reactants.length; m++) into[offset + stride * reactants[m]] -= amount;
}

function concentrationOf({ base, species, excess }: ThirdBody, c: Float64Array, total: number): number {
  let M = base * total;
  for (let m = 0; m < species.length; m++) M += excess[m] * c[species[m]];
  return M;
}

/** The law of mass action: a reaction advances at G ([reactants] kf - [products] kr), where G is the third body's effect. */
export class Kinetics {
  readonly thermo: Thermo;
  readonly #reactions: readonly Reaction[];
  readonly #fallOff = new FallOff();
  readonly #table = new PressureTable();
  /** The derivatives by the total concentration, which every column shares. */
  readonly #byTotal: Float64Array;

  constructor({ species, reactions }: Model) {
    this.thermo = new Thermo(species);
    this.#reactions = reactions;
    this.#byTotal = new Float64Array(species.length);
  }

  /** Writes the net production of each species at the concentrations c, and its derivatives if they are wanted. */
  produce(T: number, c: Float64Array, production: Float64Array, slopes?: Slopes): void {
    const { enthalpy, gibbs } = this.thermo.at(T);
    const count = c.length;
    const logT = Math.log(T);
    const logStandard = Math.log(STANDARD_PRESSURE / (GAS_CONSTANT * T));
    let total = 0;
    for (let k = 0; k < count; k++) total += c[k];
    production.fill(0);
    if (slopes)
      for (const sums of [slopes.byTemperature, slopes.byConcentration, this.#byTotal]) sums.fill(0);

    for (const reaction of this.#reactions) {
      const { reactants, products, reversible, rate, levels, reverse, thirdBody, low } = reaction;
      const newMolecules = products.length - reactants.length;
      const tabled = levels && this.#table.at(T, total * GAS_CONSTANT * T, levels);
      // Exponents are added first: in a cold gas, kf and the equilibrium constant may both underflow.
      const A = tabled ? 1 : rate.A;
      const exponent = tabled ? tabled.value : rate.b * logT - rate.theta / T;
      const kf = A * Math.exp(exponent);
      let kr = 0;
      if (reverse) kr = reverse.A * Math.exp(reverse.b * logT - reverse.theta / T);
      else if (reversible)
        kr = A * Math.exp(exponent + changeOf(reaction, gibbs) - newMolecules * logStandard);
      const backward = kr * productOf(products, c);
      const net = kf * productOf(reactants, c) - backward;

      let G = thirdBody ? concentrationOf(thirdBody, c, total) : 1;
      let GByM = 1;
      let GByT = 0;
      if (low) {
        const ratio = (low.A / rate.A) * Math.exp(low.b * logT - low.theta / T - exponent);
        const Pr = ratio * G;
        const { value, byPressure, byTemperature } = this.#fallOff.at(T, Pr, reaction);
        G = value;
        GByM = byPressure * ratio;
        GByT = byTemperature + byPressure * Pr * (logSlope(low, T) - logSlope(rate, T));
      }
      credit(reaction, G * net, production);
      if (!slopes) continue;

      const { byTemperature, byConcentration } = slopes;
      const kfSlope = tabled ? tabled.byTemperature + tabled.byLogPressure / T : logSlope(rate, T);
      const equilibriumSlope = reverse
        ? kfSlope - logSlope(reverse, T)
        : (changeOf(reaction, enthalpy) - newMolecules) / T;
      credit(reaction, GByT * net + G * (net * kfSlope + backward * equilibriumSlope), byTemperature);
      for (let m = 0; m < reactants.length; m++)
        credit(reaction, G * kf * productOf(reactants, c, m), byConcentration, reactants[m], count);
      for (let m = 0; reversible && m < products.length; m++)
        credit(reaction, -G * kr * productOf(products, c, m), byConcentration, products[m], count);
      if (tabled?.byLogPressure) credit(reaction, (net * tabled.byLogPressure) / total, this.#byTotal);
      if (!thirdBody) continue;
      const { base, species, excess } = thirdBody;
      credit(reaction, GByM * net * base, this.#byTotal);
      for (let m = 0; m < species.length; m++)
        credit(reaction, GByM * net * excess[m], byConcentration, species[m], count);
    }

    for (let k = 0; slopes && k < count; k++)
      for (let j = 0; j < count; j++) slopes.byConcentration[k * count + j] += this.#byTotal[k];
  }
}
