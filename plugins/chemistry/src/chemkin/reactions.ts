import { quoted } from '@resolvent/core';
import {
  STANDARD_PRESSURE,
  type Arrhenius,
  type PressureLevel,
  type Reaction,
  type Species,
  type Sri,
  type ThirdBody,
  type Troe,
} from '../model.js';
import { readEquation, type Equation } from './equation.js';
import type { Names } from './names.js';
import type { Section } from './sections.js';
import type { Line } from './text.js';
import { readUnits, type Units } from './units.js';

const MOST_REACTIONS = 50_000;
const MOST_PLOG_LINES = 100;

/** A reaction as it is written, which the lines after its own add to. */
interface Entry {
  readonly line: Line;
  readonly units: Units;
  readonly equation: Equation;
  readonly numbers: number[];
  readonly efficiencies: Map<number, number>;
  low?: number[];
  troe?: Troe;
  sri?: Sri;
  reverse?: number[];
  /** Each has a pressure in atmospheres, and then A, b and E. */
  readonly plogs: number[][];
  isDuplicate?: boolean;
}

function beginEntry(line: Line, units: Units, names: Names): Entry {
  const { words } = line;
  if (words.length < 4)
    line.fail('a reaction is an equation, and then three numbers with blanks between them.');
  const numbers = ['the factor A', 'the exponent b', 'the energy E'].map((what, k) =>
    line.real(words[words.length - 3 + k], `${what} of a reaction`),
  );
  const equation = readEquation(words.slice(0, -3).join(''), names, line);
  return { line, units, equation, numbers, efficiencies: new Map(), plogs: [] };
}

function troeOf([a, T3, T1, T2 = Infinity]: number[], line: Line): Troe {
  if (T2 === 0)
    line.fail(
      'programs differ on a fourth TROE number of 0. Leave it out to drop its term, or write 1E-30 to keep it.',
    );
  return { a, T3, T1, T2 };
}

const sriOf = ([a, b, c, d = 1, e = 0]: number[]): Sri => ({ a, b, c, d, e });

function readAuxiliary(entry: Entry, line: Line, names: Names): void {
  const { equation, efficiencies } = entry;
  for (const { name, values } of line.items()) {
    const numbers = (...counts: number[]): number[] =>
      values && counts.includes(values.length)
        ? values.map((value) => line.real(value, `a value of ${name}`))
        : line.fail(
            `${name} takes ${counts.join(' or ')} number${counts[0] > 1 ? 's' : ''} between slashes.`,
          );
    const keyword = name.toUpperCase();
    const species = names.indexOf(name);
    if (/^DUP(L(ICATE)?)?$/.test(keyword) && !values) {
      entry.isDuplicate = true;
    } else if (keyword === 'LOW' || keyword === 'TROE' || keyword === 'SRI') {
      if (!equation.fallsOff)
        line.fail(`${keyword} belongs to a reaction with (+M), unlike ${equation.text}.`);
      if ({ LOW: entry.low, TROE: entry.troe, SRI: entry.sri }[keyword])
        line.fail(`${keyword} is given twice for ${equation.text}.`);
      if (keyword === 'LOW') entry.low = numbers(3);
      else if (keyword === 'SRI') entry.sri = sriOf(numbers(3, 5));
      else entry.troe = troeOf(numbers(3, 4), line);
      if (entry.troe && entry.sri) line.fail(`${equation.text} may have TROE or SRI, and not both.`);
    } else if (keyword === 'REV') {
      if (!equation.reversible) line.fail(`REV belongs to a reversible reaction, unlike ${equation.text}.`);
      if (entry.reverse) line.fail(`REV is given twice for ${equation.text}.`);
      entry.reverse = numbers(3);
    } else if (keyword === 'PLOG') {
      if (equation.collider !== undefined)
        line.fail(`PLOG belongs to a reaction with no third body, unlike ${equation.text}.`);
      if (entry.plogs.push(numbers(4)) > MOST_PLOG_LINES)
        line.refuse(`a reaction may have ${MOST_PLOG_LINES} lines of PLOG.`);
    } else if (species !== undefined) {
      const [efficiency] = numbers(1);
      if (equation.collider !== 'M')
        line.fail(`an efficiency belongs to a reaction with M, unlike ${equation.text}.`);
      if (efficiencies.has(species)) line.fail(`the efficiency of ${name} is given twice.`);
      if (efficiency < 0) line.fail(`the efficiency of ${name} is negative.`);
      efficiencies.set(species, efficiency);
    } else {
      line.refuse(
        `${quoted(name)} is neither a species nor a supported keyword. Those are LOW, TROE, SRI, PLOG, REV and DUPLICATE.`,
      );
    }
  }
}

function thirdBodyOf({ equation: { collider }, efficiencies }: Entry): ThirdBody | undefined {
  if (collider === undefined) return undefined;
  if (collider !== 'M') return { base: 0, species: [collider], excess: [1] };
  return {
    base: 1,
    species: [...efficiencies.keys()],
    excess: [...efficiencies.values()].map((value) => value - 1),
  };
}

function levelsOf({ line, units, equation, plogs }: Entry): PressureLevel[] | undefined {
  if (plogs.length === 0) return undefined;
  const pressures = [...new Set(plogs.map(([atmospheres]) => atmospheres))].sort((a, b) => a - b);
  return pressures.map((atmospheres) => {
    const rates = plogs
      .filter(([given]) => given === atmospheres)
      .map((plog) => units(plog.slice(1), equation.reactants.length));
    if (!(atmospheres > 0 && rates.some(({ A }) => A > 0)))
      line.fail(`each PLOG of ${equation.text} needs a positive pressure, with a positive factor A.`);
    return { pressure: atmospheres * STANDARD_PRESSURE, rates };
  });
}

function reactionOf(entry: Entry): Reaction {
  const { line, units, numbers, low, troe, sri, reverse, plogs } = entry;
  const { text, reactants, products, reversible, collider, fallsOff } = entry.equation;
  if (fallsOff && !low) line.fail(`${text} needs a line with LOW, for its limit at low pressure.`);
  if (low && !(low[0] > 0 && numbers[0] > 0)) line.fail(`both limits of ${text} need a positive factor A.`);
  if (reverse && (fallsOff || plogs.length > 0))
    line.refuse(`REV is not supported for ${text}, whose rate depends on the pressure.`);
  const rateOf = (given: number[], { length }: number[]): Arrhenius =>
    units(given, collider === undefined || fallsOff ? length : length + 1);
  return {
    equation: text,
    reactants,
    products,
    reversible,
    rate: rateOf(numbers, reactants),
    levels: levelsOf(entry),
    reverse: reverse && rateOf(reverse, products),
    thirdBody: thirdBodyOf(entry),
    low: low && units(low, reactants.length + 1),
    troe,
    sri,
  };
}

function assertBalanced({ line, equation }: Entry, species: readonly Species[], elements: Names): void {
  elements.list.forEach((element, e) => {
    const [left, right] = [equation.reactants, equation.products].map((side) =>
      side.reduce((sum, k) => sum + species[k].atoms[e], 0),
    );
    if (Math.abs(left - right) > 1e-9)
      line.fail(
        `${equation.text} does not balance: ${element} has ${left} on the left, and ${right} on the right.`,
      );
  });
}

/** Two reactions are duplicates if they can run in the same direction, with the same third body. */
function assertDuplicatesDeclared(entries: readonly Entry[]): void {
  const firsts = new Map<string, Entry>();
  const paired = new Set<Entry>();
  for (const entry of entries) {
    const { text, reactants, products, reversible, collider, fallsOff } = entry.equation;
    for (const direction of [
      `${reactants}>${products}`,
      ...(reversible ? [`${products}>${reactants}`] : []),
    ]) {
      const key = `${direction} ${collider} ${fallsOff}`;
      const first = firsts.get(key) ?? entry;
      firsts.set(key, first);
      if (first === entry) continue;
      if (!first.isDuplicate || !entry.isDuplicate)
        entry.line.fail(
          `${text} repeats the reaction of line ${first.line.number}. If that is meant, mark both DUPLICATE.`,
        );
      paired.add(first).add(entry);
    }
  }
  const lone = entries.find((entry) => entry.isDuplicate && !paired.has(entry));
  lone?.line.fail(`${lone.equation.text} is marked DUPLICATE, but no other reaction repeats it.`);
}

export function readReactions(
  sections: readonly Section[],
  names: Names,
  species: readonly Species[],
  elements: Names,
): Reaction[] {
  const entries: Entry[] = [];
  for (const { heading, lines } of sections) {
    const units = readUnits(heading);
    let entry: Entry | undefined;
    for (const line of lines) {
      if (/^[^/]*=/.test(line.text)) entries.push((entry = beginEntry(line, units, names)));
      else
        readAuxiliary(
          entry ?? line.fail(`a reaction must come before ${quoted(line.words[0])}.`),
          line,
          names,
        );
      if (entries.length > MOST_REACTIONS) line.refuse(`a mechanism may have ${MOST_REACTIONS} reactions.`);
    }
  }
  for (const entry of entries) assertBalanced(entry, species, elements);
  const reactions = entries.map(reactionOf);
  assertDuplicatesDeclared(entries);
  return reactions;
}
