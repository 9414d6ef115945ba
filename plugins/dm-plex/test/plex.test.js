import { expect } from 'chai';
import { describeOnRanks, openContext, runCommand } from '../../../test/support/index.js';
import { convergenceTests } from './convergence.js';
import { distributionTests } from './distribution.js';
import { fieldTests } from './fields.js';
import { timeTests } from './time.js';
import { topologyTests } from './topology.js';

function describeParts(title, parts, rankCounts) {
  const define = () => {
    let context;
    before(() => (context = openContext()));
    after(() => context.dispose());
    for (const [name, tests] of Object.entries(parts)) describe(name, () => tests(() => context));
  };
  describeOnRanks(import.meta.url, title, define, rankCounts);
}

describeParts('DM plex', {
  'as a graph of points': topologyTests,
  'on many ranks': distributionTests,
  'with fields': fieldTests,
  "on Poisson's equation": convergenceTests,
  'in time': timeTests,
});
describeParts('Finite elements', { 'on more ranks': convergenceTests }, [4]);

describe('Programs on meshes', () => {
  it("finds the torsion of a square bar, as Saint-Venant's series gives it", () => {
    const { stdout } = runCommand(
      'example mesh-poisson -degree 2 -dm_refine 1 -pc_type mg -summary'.split(' '),
    );
    const result = (name) => Number(stdout.match(`result ${name} (.*)`)[1]);
    expect(result('solution_max')).to.be.closeTo(0.0736713533, 1e-6);
    expect(result('solution_integral')).to.be.closeTo(0.0351442537, 2e-6);
  });
});
