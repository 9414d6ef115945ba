// A mechanism as plain data, in metres, kilograms, seconds, kelvins and moles.

export const GAS_CONSTANT = 8.31446261815324;
export const AVOGADRO = 6.02214076e23;
/** The pressure at which CHEMKIN's polynomials give the entropy. */
export const STANDARD_PRESSURE = 101325;

/** Seven coefficients below the temperature `middle`, and seven above it. */
export interface Nasa7 {
  readonly middle: number;
  readonly low: readonly number[];
  readonly high: readonly number[];
}

export interface Species {
  readonly name: string;
  /** Its atoms of each element. */
  readonly atoms: readonly number[];
  readonly thermo: Nasa7;
}

/** k = A T^b exp(-theta / T) */
export interface Arrhenius {
  readonly A: number;
  readonly b: number;
  readonly theta: number;
}

/** The derivative of log k by T. */
export const logSlope = ({ b, theta }: Arrhenius, T: number): number => (b + theta / T) / T;

/** At this pressure, k is the sum of the rates. */
export interface PressureLevel {
  readonly pressure: number;
  readonly rates: readonly Arrhenius[];
}

/** [M] is `base` times the total concentration, plus each listed species' concentration times its excess. */
export interface ThirdBody {
  readonly base: number;
  readonly species: readonly number[];
  readonly excess: readonly number[];
}

export interface Troe {
  readonly a: number;
  readonly T3: number;
  readonly T1: number;
  /** Infinite if its term is left out. */
  readonly T2: number;
}

/** F = d T^e (a exp(-b / T) + exp(-T / c))^X */
export type Sri = Readonly<Record<'a' | 'b' | 'c' | 'd' | 'e', number>>;

export interface Reaction {
  readonly equation: string;
  /** The species of each molecule, so that 2 OH is listed twice. */
  readonly reactants: readonly number[];
  readonly products: readonly number[];
  readonly reversible: boolean;
  /** With fall-off, the limit at high pressure. */
  readonly rate: Arrhenius;
  /** In place of `rate`, by ascending pressure. */
  readonly levels: readonly PressureLevel[] | undefined;
  /** In place of what the equilibrium constant gives. */
  readonly reverse: Arrhenius | undefined;
  readonly thirdBody: ThirdBody | undefined;
  /** The limit at low pressure, which only a fall-off reaction has. */
  readonly low: Arrhenius | undefined;
  readonly troe: Troe | undefined;
  readonly sri: Sri | undefined;
}

export interface Model {
  readonly elements: readonly string[];
  readonly atomicMasses: readonly number[];
  readonly species: readonly Species[];
  readonly reactions: readonly Reaction[];
}
