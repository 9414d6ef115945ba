import { describeContract } from '@resolvent/contract';
import { expect } from 'chai';
import { expectError, itWith, root, runNode } from '../../test/support/index.js';
import { FAULTS } from './faulty/faults.js';
import { typeWith } from './faulty/types.js';

const titleOf = ([kind, fault, promise, , ranks]) =>
  ranks ? `holds on 2 ranks ${kind} ${fault}$` : `faulty ${kind} ${fault} ${promise}:`;

describe('The contract kit', () => {
  let report;
  before(() => {
    const wanted = [...FAULTS.map(titleOf), ' sound( |$)', 'states the version'].join('|');
    const mocha = [
      `${root}node_modules/mocha/bin/mocha.js`,
      '--no-config',
      '--reporter',
      'json',
      '--grep',
      wanted,
    ];
    const { stdout, stderr } = runNode([...mocha, `${root}contract/test/faulty/suite.js`]);
    expect(stdout, stderr).to.match(/^{/);
    report = JSON.parse(stdout);
  });
  const failureOf = (title) =>
    report.failures.find(({ fullTitle }) => new RegExp(title).test(fullTitle))?.err.message;

  it('passes a sound type of each kind', () => {
    expect(failureOf(' sound( |$)')).to.equal(undefined);
    expect(report.passes.length).to.be.above(60);
  });

  for (const row of FAULTS) {
    const [kind, fault, promise, words, ranks] = row;
    itWith(ranks ? 'mpi' : [], `catches a ${kind} with the fault ${fault}`, () => {
      expect(failureOf(titleOf(row)) ?? 'It passed.')
        .to.include(`${kind} ${fault} breaks the promise "${promise}"`)
        .and.include(words);
    });
  }

  it('asks a manifest for its API version', () => {
    expect(failureOf('states the version')).to.include('Add "apiVersion: 1" to the manifest of faulty');
  });

  it('refuses a row that is misspelt, rather than test something else', () => {
    const plugin = { name: 'mine', types: [typeWith('pc', 'sound')] };
    const describing = (settings) => () => describeContract(import.meta.url, { plugin, ...settings });
    expectError(describing({ pc: { suond: {} } }), 'UNKNOWN_SETTING', 'Did you mean "sound"?');
    expectError(describing({ pc: { sound: { varys: true } } }), 'UNKNOWN_SETTING', 'Did you mean "varies"?');
    expectError(
      describing({ pc: { sound: { waive: { liner: 'No' } } } }),
      'UNKNOWN_SETTING',
      'Did you mean "linear"?',
    );
    expectError(describing({ ranks: [0] }), 'INVALID_ARGUMENT', '"ranks"');
    expectError(() => describeContract({ plugin }), 'INVALID_ARGUMENT', 'import.meta.url');
  });
});
