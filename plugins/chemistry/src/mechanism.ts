import { assertKeys, assertNumbers, invalid, showValue } from '@resolvent/core';
import { Cell } from './cell.js';
import { positive } from './checks.js';
import { Kinetics } from './kinetics.js';
import { GAS_CONSTANT, type Model } from './model.js';
import { Reactor } from './reactor.js';

/** Give the one that stays constant: the pressure in Pa, or for a constant volume the density in kg/m^3. */
export type ReactorSettings = (
  | { readonly pressure: number; readonly density?: undefined }
  | { readonly density: number; readonly pressure?: undefined }
) & {
  /** Holds the temperature. By default no heat is exchanged. */
  readonly isothermal?: boolean;
};

function normalized(amounts: Float64Array): Float64Array {
  const total = amounts.reduce((sum, amount) => sum + amount, 0);
  positive(total, "The sum of a mixture's parts");
  return amounts.map((amount) => amount / total);
}

/** Species and their reactions, in SI units with moles. Lists follow the order of the file. Nothing here is collective. */
export class Mechanism {
  readonly elements: readonly string[];
  readonly species: readonly string[];
  /** The equation of each. */
  readonly reactions: readonly string[];
  /** In kg/mol. */
  readonly molarMasses: readonly number[];
  readonly #model: Model;
  readonly #kinetics: Kinetics;

  constructor(model: Model) {
    this.elements = model.elements;
    this.species = model.species.map(({ name }) => name);
    this.reactions = model.reactions.map(({ equation }) => equation);
    this.molarMasses = model.species.map(({ atoms }) =>
      atoms.reduce((mass, count, e) => mass + count * model.atomicMasses[e], 0),
    );
    this.#model = model;
    this.#kinetics = new Kinetics(model);
  }

  /** In any letter case. */
  speciesIndex(name: string): number {
    const index = this.species.findIndex((known) => known.toUpperCase() === String(name).toUpperCase());
    if (index >= 0) return index;
    const listed = this.species.slice(0, 60).join(', ') + (this.species.length > 60 ? ', ...' : '.');
    return invalid(`The mechanism has no species ${showValue(name)}. It has ${listed}`);
  }

  /** Those of a mixture with these proportions by moles, such as `{ H2: 2, O2: 1 }`. */
  massFractions(moles: Readonly<Record<string, number>>): Float64Array {
    if (typeof moles !== 'object' || moles === null || 'length' in moles)
      invalid(`A mixture gives the moles of each species by name, unlike ${showValue(moles)}.`);
    const masses = new Float64Array(this.species.length);
    for (const [name, amount] of Object.entries(moles)) {
      const k = this.speciesIndex(name);
      if (amount !== 0) masses[k] += positive(amount, `The amount of ${name}`) * this.molarMasses[k];
    }
    return normalized(masses);
  }

  moleFractions(massFractions: ArrayLike<number>): Float64Array {
    return normalized(this.#molesIn(massFractions));
  }

  /** The mass fraction of each element, which reactions conserve. */
  elementFractions(massFractions: ArrayLike<number>): Float64Array {
    const moles = this.#molesIn(massFractions);
    const { atomicMasses, species } = this.#model;
    return Float64Array.from(atomicMasses, (mass, e) =>
      species.reduce((sum, { atoms }, k) => sum + mass * atoms[e] * moles[k], 0),
    );
  }

  /** Of the ideal gas, in kg/m^3. */
  density(temperature: number, pressure: number, massFractions: ArrayLike<number>): number {
    const moles = this.#molesIn(massFractions).reduce((sum, amount) => sum + amount, 0);
    return (
      positive(pressure, 'The pressure') / (GAS_CONSTANT * positive(temperature, 'The temperature') * moles)
    );
  }

  /** The net production of each species in mol/(m^3 s), at concentrations in mol/m^3. */
  productionRates(temperature: number, concentrations: ArrayLike<number>): Float64Array {
    assertNumbers(concentrations, 'The concentrations', this.species.length);
    const production = new Float64Array(this.species.length);
    this.#kinetics.produce(
      positive(temperature, 'The temperature'),
      Float64Array.from(concentrations),
      production,
    );
    return production;
  }

  createReactor(settings: ReactorSettings): Reactor {
    const { pressure, density, isothermal = false } = settings ?? {};
    assertKeys(settings ?? {}, ['pressure', 'density', 'isothermal'], 'A reactor');
    const isobaric = pressure !== undefined;
    if (isobaric === (density !== undefined))
      invalid('A reactor takes either "pressure", or "density" for a constant volume.');
    if (typeof isothermal !== 'boolean')
      invalid(`"isothermal" must be true or false, not ${showValue(isothermal)}.`);
    const value = isobaric ? positive(pressure, 'The pressure') : positive(density, 'The density');
    const cell = new Cell(this.#model, this.molarMasses, { isobaric, value, isothermal });
    return new Reactor(['temperature', ...this.species], cell);
  }

  #molesIn(massFractions: ArrayLike<number>): Float64Array {
    assertNumbers(massFractions, 'The mass fractions', this.species.length);
    return Float64Array.from(massFractions, (fraction, k) => fraction / this.molarMasses[k]);
  }
}
