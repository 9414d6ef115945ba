import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { referencePath, referenceText } from '../scripts/reference.js';
import { root } from './support/index.js';

const pages = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const linksIn = (page) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g)].map(([, target]) =>
    join(dirname(page), target),
  );

describe('the manual', () => {
  it('has a reference that matches the declarations', async () => {
    expect(
      readFileSync(referencePath, 'utf8') === (await referenceText()),
      'run "npm run reference"',
    ).to.equal(true);
  });

  it('lists every page in the README', () => {
    expect(linksIn('README.md')).to.include.members(pages);
  });

  it('links only to files that exist', () => {
    expect(['README.md', ...pages].flatMap(linksIn).filter((path) => !existsSync(join(root, path)))).to.eql(
      [],
    );
  });
});
