import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { RECORDS, review } from '../scripts/api.js';
import { compareRecords, formatRecord } from '../scripts/api/record.js';

/** A code in the first argument of an error's constructor, in TypeScript or C++. */
const THROWN = /(?<=(?:Error|\b[Ff]ailure|Abort)\([^,;`()]*['"])[A-Z][A-Z_]{3,}(?=['"])/g;

describe('The record of the API', () => {
  for (const file of Object.keys(RECORDS))
    describe(file, () => {
      let found;
      before(async () => (found = await review(file)));

      it('has lost nothing', () => {
        expect(found.removed, 'Users rely on these').to.eql([]);
      });

      it('is up to date', () => {
        expect([...found.changed, ...found.added], 'Run "npm run api"').to.eql([]);
      });
    });

  it('lists every error code that the sources throw', () => {
    const at = (path) => new URL(`../${path}`, import.meta.url);
    const read = (file) => readFileSync(at(file), 'utf8');
    const plugins = readdirSync(at('plugins')).map((name) => `plugins/${name}`);
    const sources = ['.', 'cli', 'contract', 'core', 'native', 'registry', ...plugins]
      .flatMap((home) => [`${home}/src`, `${home}/cpp`])
      .filter((folder) => existsSync(at(folder)))
      .flatMap((folder) => readdirSync(at(folder), { recursive: true }).map((file) => `${folder}/${file}`))
      .filter((file) => /\.(ts|cc|h)$/.test(file));
    const thrown = sources.flatMap((file) => read(file).match(THROWN) ?? []);
    const listed = read('registry/src/errors.ts');
    expect(thrown).to.include('OUT_OF_MEMORY');
    expect([...new Set(thrown)].filter((code) => !listed.includes(`'${code}'`))).to.eql([]);
  });

  it('tells a removal from a change and from an addition', () => {
    const before = formatRecord({
      first: [
        ['moved', ''],
        ['kept', 'as it is'],
        ['retyped', 'number'],
      ],
      gone: [['kept', 'as it is']],
    });
    const after = formatRecord({
      first: [
        ['retyped', 'string'],
        ['kept', 'as it is'],
      ],
      second: [['moved', '']],
    });
    expect(compareRecords(before, after)).to.eql({
      removed: ['first: moved', 'gone: kept  as it is'],
      changed: ['first: retyped  number'],
      added: ['first: retyped  string', 'second: moved'],
    });
  });
});
