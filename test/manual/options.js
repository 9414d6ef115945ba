// Whether the options that the manual names exist.
import { readFileSync } from 'node:fs';
import { root } from '../support/ranks.js';

/** manual.test.js holds the reference to the declarations. */
const declared = readFileSync(`${root}docs/reference.md`, 'utf8')
  .match(/(?<=`-)\w+/g)
  .map((name) => name.toLowerCase());

/** The options among these words that are not declared, under any prefix. */
export const undeclared = (words) =>
  words
    .filter((word) => /^-[a-z]\w+$/i.test(word))
    .filter((word) => !declared.some((name) => `_${word.slice(1).toLowerCase()}`.endsWith(`_${name}`)));
