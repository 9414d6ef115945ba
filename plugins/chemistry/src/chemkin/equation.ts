import { quoted } from '@resolvent/core';
import type { Names } from './names.js';
import type { Line } from './text.js';

const MOST_MOLECULES = 50;

export interface Equation {
  readonly text: string;
  readonly reactants: number[];
  readonly products: number[];
  readonly reversible: boolean;
  /** Any molecule, or one species. */
  readonly collider: 'M' | number | undefined;
  /** Whether the collider stands in parentheses. */
  readonly fallsOff: boolean;
}

type Side = Pick<Equation, 'collider' | 'fallsOff'> & { readonly molecules: number[] };

const isM = (term: string): boolean => term.toUpperCase() === 'M';

/** A name may begin with digits, so the shortest coefficient that leaves a known name wins. */
function moleculesOf(term: string, species: Names, line: Line): number[] {
  const [digits] = /^[\d.]*/.exec(term) as RegExpExecArray;
  for (let length = 0; length <= digits.length; length++) {
    const index = species.indexOf(term.slice(length));
    if (index === undefined) continue;
    const count = length === 0 ? 1 : Number(term.slice(0, length));
    if (!Number.isInteger(count) || count < 1 || count > MOST_MOLECULES)
      line.refuse(`the coefficient in ${quoted(term)} must be a whole number from 1 to ${MOST_MOLECULES}.`);
    return new Array<number>(count).fill(index);
  }
  if (term.toUpperCase() === 'HV') line.refuse('the keyword "HV", for a photon, is not supported.');
  return line.fail(
    term === '' ? 'the equation lacks a species.' : `${quoted(term)} is not among the SPECIES.`,
  );
}

function sideOf(text: string, species: Names, line: Line): Side {
  const [, rest = text, enclosed] = /^(.*)\(\+(.+)\)$/.exec(text) ?? [];
  // An ion's name ends in a plus sign of its own.
  const terms = rest.split(/\+(?![+)]|$)/);
  const colliders = [...terms.filter(isM), ...(enclosed ? [enclosed] : [])];
  if (colliders.length > 1) line.fail('each side may have one third body.');
  const molecules = terms.filter((term) => !isM(term)).flatMap((term) => moleculesOf(term, species, line));
  if (molecules.length === 0) line.fail('the equation lacks a species.');
  if (molecules.length > MOST_MOLECULES) line.refuse(`each side may have ${MOST_MOLECULES} molecules.`);
  const [name] = colliders;
  const collider =
    name === undefined
      ? undefined
      : isM(name)
        ? 'M'
        : (species.indexOf(name) ?? line.fail(`the third body ${quoted(name)} is not among the SPECIES.`));
  return { molecules: molecules.sort((a, b) => a - b), collider, fallsOff: enclosed !== undefined };
}

/** `text` has no blanks. */
export function readEquation(text: string, species: Names, line: Line): Equation {
  const parts = text.split(/(<=>|=>|=)/);
  if (parts.length !== 3)
    line.fail('a reaction is an equation with one of =, <=> and =>, and then three numbers.');
  const [left, right] = [parts[0], parts[2]].map((side) => sideOf(side, species, line));
  const { collider, fallsOff } = left;
  if (collider !== right.collider || fallsOff !== right.fallsOff)
    line.fail('both sides must have the same third body.');
  return {
    text,
    reactants: left.molecules,
    products: right.molecules,
    reversible: parts[1] !== '=>',
    collider,
    fallsOff,
  };
}
