import { quoted } from '@resolvent/core';
import type { Species } from '../model.js';
import type { Names } from './names.js';
import type { Section } from './sections.js';
import { realOf, type Line } from './text.js';

const COEFFICIENT_WIDTH = 15;

/** Columns count from 1 and include the last, as in the format's definition. */
const columns = ({ text }: Line, first: number, last: number): string => text.slice(first - 1, last);

/** Four pairs of a symbol and a count start at column 25, and a fifth may at 74. */
function atomsOf(line: Line, elements: Names): number[] {
  const atoms = elements.list.map(() => 0);
  for (const first of [25, 30, 35, 40, 74]) {
    const symbol = columns(line, first, first + 1).trim();
    const field = columns(line, first + 2, first + 4);
    const isUnused = first === 74 ? !/^[a-z]/i.test(symbol) : /^0*$/.test(symbol + field.trim());
    if (isUnused) continue;
    const count = line.real(field, `the count of atoms in columns ${first + 2} to ${first + 4}`);
    if (count === 0) continue;
    atoms[
      elements.indexOf(symbol) ?? line.fail(`the element ${quoted(symbol)} is not among the ELEMENTS.`)
    ] += count;
  }
  return atoms;
}

function middleOf(line: Line, common: number | undefined): number {
  // Many files let it run on into the columns of the fifth element.
  const field = columns(line, 66, 73) + /^[\d.]*/.exec(columns(line, 74, 78))?.[0];
  const middle = /^\s*0*$/.test(field)
    ? common
    : line.real(field.replace(/ 0+$/, ''), 'the middle temperature in columns 66 to 73');
  return middle !== undefined && middle > 0
    ? middle
    : line.fail('there is no positive middle temperature, in columns 66 to 73 or on the line after THERMO.');
}

function coefficientsOf(line: Line, count: number): number[] {
  return Array.from({ length: count }, (_, k) => {
    const [first, last] = [k * COEFFICIENT_WIDTH + 1, (k + 1) * COEFFICIENT_WIDTH];
    return line.real(columns(line, first, last), `the coefficient in columns ${first} to ${last}`);
  });
}

function readRecord(
  name: string,
  record: Line[],
  elements: Names,
  commonMiddle: number | undefined,
): Species {
  const [head] = record;
  const phase = columns(head, 45, 45).toUpperCase();
  if (/[SLC]/.test(phase)) head.refuse(`${name} has the phase ${phase}, and only gases can be used.`);
  if (phase !== 'G')
    head.fail('column 45 must hold the phase, G. Thermodynamic data stand in fixed columns, without tabs.');
  const all = [5, 5, 4].flatMap((count, k) => coefficientsOf(record[k + 1], count));
  const thermo = { middle: middleOf(head, commonMiddle), high: all.slice(0, 7), low: all.slice(7) };
  return { name, atoms: atomsOf(head, elements), thermo };
}

/** The number in column 80 is optional, but shows a lost line where it is present. */
function assertWhole(record: Line[]): void {
  record.forEach((line, k) => {
    const mark = line.text.length === 80 ? columns(line, 79, 80) : '';
    if (/^ [1-4]$/.test(mark) && Number(mark) !== k + 1)
      line.fail(`line ${k + 1} of a species' four was expected, but column 80 says${mark}.`);
  });
  if (record.length < 4)
    record[0].fail(`the data of a species take 4 lines, and these have ${record.length}.`);
}

/** Each species takes the first record of its name. The records of others are passed over. */
export function readThermo(sections: readonly Section[], names: Names, elements: Names): Species[] {
  const found = new Map<number, Species>();
  for (const { heading, lines } of sections) {
    const stray = heading.words.slice(1).find((word) => word.toUpperCase() !== 'ALL');
    if (stray) heading.refuse(`the keyword ${quoted(stray)} is not supported after THERMO.`);
    const common = lines[0]?.words.slice(0, 3).map(realOf) ?? [];
    const hasCommon = common.length === 3 && !common.includes(undefined);
    for (let at = hasCommon ? 1 : 0; at < lines.length; at += 4) {
      const record = lines.slice(at, at + 4);
      assertWhole(record);
      const index = names.indexOf(record[0].words[0]) ?? names.indexOf(columns(record[0], 1, 18).trim());
      if (index === undefined || found.has(index)) continue;
      found.set(index, readRecord(names.list[index], record, elements, hasCommon ? common[1] : undefined));
    }
  }
  return names.list.map(
    (name, index) =>
      found.get(index) ??
      names.lines[index].fail(
        `the species ${quoted(name)} has no thermodynamic data. Add them under THERMO, or name their file in "thermo".`,
      ),
  );
}
