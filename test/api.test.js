import { expect } from 'chai';
import { RECORDS, review } from '../scripts/api.js';
import { compareRecords, formatRecord } from '../scripts/api/record.js';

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
