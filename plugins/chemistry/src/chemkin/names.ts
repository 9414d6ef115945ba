import { quoted } from '@resolvent/core';
import type { Line } from './text.js';

const MOST_ELEMENTS = 100;
/** A cell's Jacobian is dense. */
const MOST_SPECIES = 2000;

/** IUPAC's abridged standard atomic weights, with deuterium and the electron, in g/mol. */
// prettier-ignore
const ATOMIC_WEIGHTS: Readonly<Record<string, number>> = {
  E: 5.48579909e-4, H: 1.008, D: 2.0141, HE: 4.0026, LI: 6.94, BE: 9.0122, B: 10.81, C: 12.011, N: 14.007, O: 15.999,
  F: 18.998, NE: 20.18, NA: 22.99, MG: 24.305, AL: 26.982, SI: 28.085, P: 30.974, S: 32.06, CL: 35.45, AR: 39.95,
  K: 39.098, CA: 40.078, TI: 47.867, CR: 51.996, FE: 55.845, NI: 58.693, CU: 63.546, ZN: 65.38, GA: 69.723,
  AS: 74.922, BR: 79.904, KR: 83.798, I: 126.9, XE: 131.29, CS: 132.91, HG: 200.59,
};

/** Names in the order of their declaration. Letter case does not tell them apart. */
export class Names {
  readonly list: string[] = [];
  readonly lines: Line[] = [];
  readonly #indices = new Map<string, number>();

  constructor(
    private readonly plural: string,
    private readonly most: number,
  ) {}

  indexOf(name: string): number | undefined {
    return this.#indices.get(name.toUpperCase());
  }

  /** A name may be declared again, in the same spelling. */
  add(name: string, line: Line): number {
    const known = this.indexOf(name);
    if (known !== undefined && this.list[known] === name) return known;
    if (known !== undefined)
      line.refuse(`${quoted(name)} and ${quoted(this.list[known])} differ only in letter case. Rename one.`);
    if (this.list.length === this.most) line.refuse(`a mechanism may have ${this.most} ${this.plural}.`);
    this.#indices.set(name.toUpperCase(), this.list.length);
    this.lines.push(line);
    return this.list.push(name) - 1;
  }
}

export function readElements(lines: readonly Line[]): { elements: Names; atomicMasses: number[] } {
  const elements = new Names('elements', MOST_ELEMENTS);
  const atomicMasses: number[] = [];
  for (const line of lines) {
    for (const { name, values } of line.items()) {
      if (!/^[a-z]\w?$/i.test(name)) line.fail(`an element has one or two letters, unlike ${quoted(name)}.`);
      const weight = values
        ? line.real(values.join(' '), `the weight of ${name}`)
        : ATOMIC_WEIGHTS[name.toUpperCase()];
      if (!(weight > 0))
        line.fail(`the element ${name} needs a positive atomic weight, written as ${name} /12.3/.`);
      const index = elements.add(name, line);
      if (values || index === atomicMasses.length) atomicMasses[index] = weight / 1000;
    }
  }
  return { elements, atomicMasses };
}

export function readSpeciesNames(lines: readonly Line[]): Names {
  const species = new Names('species', MOST_SPECIES);
  for (const line of lines) {
    for (const name of line.words.filter(Boolean)) {
      if (/^M$|^\+|[=/]/i.test(name))
        line.fail(`${quoted(name)} cannot name a species: a reaction would misread it.`);
      species.add(name, line);
    }
  }
  return species;
}
