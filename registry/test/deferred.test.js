import { expect } from 'chai';
import { outlineOf, Registry } from '@resolvent/registry';
import { expectError } from '../../test/support/index.js';

const shape = { name: 'shape' };
const tool = { name: 'tool' };
const PLUGINS = [
  { name: 'shapes', kinds: [shape] },
  { name: 'round', types: [{ kind: 'shape', name: 'circle', aliases: ['ring'] }] },
  { name: 'angular', types: [{ kind: 'shape', name: 'square' }], services: { ruler: () => 30 } },
  { name: 'lamp', types: [{ kind: 'tool', name: 'lamp', options: { on: { type: 'boolean', help: '' } } }] },
];

function registryWith(...eager) {
  const loaded = [];
  const deferred = PLUGINS.map((plugin) => ({
    ...outlineOf(plugin),
    load: () => (loaded.push(plugin.name), plugin),
  }));
  return { loaded, registry: new Registry([{ name: 'preset', kinds: [tool], deferred }, ...eager]) };
}

describe('A deferred plugin', () => {
  it('loads when its type is asked for, with the plugin that defines the kind, and no other', () => {
    const { loaded, registry } = registryWith();
    expect(loaded).to.eql([]);
    expect(registry.get(shape, 'RING').name).to.equal('circle');
    expect(loaded).to.eql(['round', 'shapes']);
    expect(registry.types(shape).map(({ name }) => name)).to.eql(['circle', 'square']);
  });

  it('loads for its service, or for an option of its tool', () => {
    const { loaded, registry } = registryWith();
    expect([registry.hasService('ruler'), registry.tools(() => false), loaded]).to.eql([true, [], []]);
    expect(registry.service('ruler')()).to.equal(30);
    expect(registry.tools((flag) => flag === 'tool_lamp_on').map(({ name }) => name)).to.eql(['lamp']);
  });

  it('clashes with a name, and gives way to a replacement, as if it had been loaded', () => {
    const mine = (more) => ({ name: 'mine', types: [{ kind: 'shape', name: 'circle', ...more }] });
    expectError(() => registryWith(mine()), 'DUPLICATE_NAME', 'round');
    expectError(() => registryWith({ name: 'mine', services: { ruler() {} } }), 'DUPLICATE_NAME', 'angular');
    expect(registryWith(mine({ replaces: true })).registry.get(shape, 'ring').replaces).to.equal(true);
    expect(registryWith(PLUGINS[1]).registry.types(shape)).to.have.length(2);
  });

  it('is named as the thing to install where it is absent', () => {
    const registry = new Registry([PLUGINS[0]], () => PLUGINS.map(outlineOf));
    expectError(() => registry.get(shape, 'ring'), 'UNKNOWN_TYPE', 'npm install round');
    expectError(() => registry.service('ruler'), 'MISSING_CAPABILITY', 'npm install angular');
  });
});
