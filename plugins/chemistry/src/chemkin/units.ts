import { quoted } from '@resolvent/core';
import { AVOGADRO, GAS_CONSTANT, type Arrhenius } from '../model.js';
import type { Line } from './text.js';

const CALORIE = 4.184;
const ELECTRON_VOLT = 1.602176634e-19;

/** In J/mol. The first of each table is the default. */
const ENERGIES = {
  'CAL/MOLE': CALORIE,
  'KCAL/MOLE': 1000 * CALORIE,
  'JOULES/MOLE': 1,
  'KJOULES/MOLE': 1000,
  KELVINS: GAS_CONSTANT,
  EVOLTS: ELECTRON_VOLT * AVOGADRO,
};

/** A cubic centimetre for each of these, in m^3/mol. */
const VOLUMES = { MOLES: 1e-6, MOLECULES: 1e-6 * AVOGADRO };

/** Converts the numbers A, b and E of a reaction of this order. */
export type Units = (numbers: readonly number[], order: number) => Arrhenius;

export function readUnits(heading: Line): Units {
  const unread = new Set(heading.words.slice(1).map((word) => word.toUpperCase()));
  const [energy, volume] = [ENERGIES, VOLUMES].map((table: Record<string, number>) => {
    const named = [...unread].flatMap((word) => {
      const unit = Object.keys(table).find((name) => word.length >= 4 && name.startsWith(word));
      return unit && unread.delete(word) ? unit : [];
    });
    if (named.length > 1) heading.fail(`the units ${named.join(' and ')} contradict each other.`);
    return table[named[0] ?? Object.keys(table)[0]];
  });
  for (const word of unread)
    heading.refuse(
      `the unit ${quoted(word)} is not supported. These are: ${Object.keys({ ...ENERGIES, ...VOLUMES }).join(', ')}.`,
    );
  return ([A, b, E], order) => ({ A: A * volume ** (order - 1), b, theta: (E * energy) / GAS_CONSTANT });
}
