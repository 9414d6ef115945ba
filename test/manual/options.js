// Whether the options that the manual names exist.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, workspaces } from '../../scripts/projects.js';

const read = (...path) => readFileSync(join(root, ...path), 'utf8');

/** Some options are in no declaration: those of commands and examples, and those that are refused by name. */
const bundles = ['cli', 'examples', ...workspaces]
  .filter((folder) => existsSync(join(root, folder, 'dist')))
  .flatMap((folder) =>
    readdirSync(join(root, folder, 'dist'))
      .filter((name) => name.endsWith('.js'))
      .map((name) => read(folder, 'dist', name)),
  );
const words = new Set(bundles.join().toLowerCase().match(/\w+/g));

const reference = read('docs/reference.md').toLowerCase();
const declared = [
  ...reference.match(/(?<=`-)\w+/g),
  ...reference.match(/(?<=^## .*\(`)\w+/gm).map((kind) => `${kind}_type`),
];

const exists = (name) => words.has(name) || declared.some((each) => `_${name}`.endsWith(`_${each}`));

/** The options among these words that the product does not know, under any prefix. */
export const unknownOptions = (text) =>
  text.filter((word) => /^-[a-z]\w*[a-z\d]$/.test(word) && !exists(word.slice(1).toLowerCase()));
