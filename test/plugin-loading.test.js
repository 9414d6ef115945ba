import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Context } from 'resolvent';
import { API_VERSION } from 'resolvent/plugin';
import { expectError, matFrom, root, runCommand, runNode, withContext } from './support/index.js';

/** The text of a plugin whose one type has its name. */
const manifest = (name, more = '') => `{
  name: '${name}-plugin', ${more}
  types: [{
    kind: 'pc', name: '${name}', summary: 'Scales by a factor',
    options: { factor: { type: 'real', default: 2, help: 'The multiple' } },
    create: (pc, { factor }) => ({ apply: (x, y) => y.scale(factor, x) }),
  }],
}`;
const source = (name, more) => `export default ${manifest(name, more)};`;

function installed(name, fields, files) {
  const all = { 'package.json': JSON.stringify({ name, type: 'module', ...fields }), ...files };
  return Object.fromEntries(
    Object.entries(all).map(([path, text]) => [`node_modules/${name}/${path}`, text]),
  );
}

const listing = (plugins) => JSON.stringify({ type: 'module', resolvent: { plugins } });
const PRINTS_TYPES = `import { initialize, solveAsync } from '${pathToFileURL(join(root, 'dist/index.js'))}';
  console.log(initialize().registry.plugins().map(({ name }) => name).join());
  const matrix = { rowPointers: [0, 1], columns: [0], values: [4] };
  console.log('x =', (await solveAsync(matrix, [2], '-pc_type own')).x[0]);`;

const FILES = {
  'package.json': '{ "type": "module" }',
  'lone.js': source('lone', `apiVersion: ${API_VERSION},`),
  'folder/package.json': '{ "type": "module", "exports": "./lib/main.js" }',
  'folder/lib/main.js': source('folder'),
  ...installed('plain', { main: 'main.js' }, { 'main.js': source('plain') }),
  ...installed('common', { type: 'commonjs' }, { 'index.js': `module.exports = ${manifest('common')};` }),
  ...installed(
    '@scope/modern',
    { exports: { '.': { types: './none.d.ts', import: './a.js' }, './extra': { import: './b.js' } } },
    { 'a.js': source('modern'), 'b.js': source('extra') },
  ),
  ...installed('resolvent-plugin-throws', {}, { 'index.js': 'throw new Error("no licence file");' }),
  ...installed('waits', {}, { 'index.js': `await 0; ${source('waits')}` }),
  ...installed('needy', { type: 'commonjs' }, { 'index.js': 'require("absent-library");' }),
  ...installed('unparsed', {}, { 'index.js': 'export default {' }),
  ...installed('nameless', {}, { 'index.js': 'export const types = [];' }),
  ...installed('misspelt', {}, { 'index.js': 'export default { name: "misspelt", tpyes: [] };' }),
  ...installed(
    'future',
    {},
    { 'index.js': `export default { name: 'f', apiVersion: ${API_VERSION + 1}, types: {} };` },
  ),
  ...installed('past', {}, { 'index.js': source('past', `apiVersion: ${API_VERSION - 1},`) }),
  ...installed('vague', {}, { 'index.js': source('vague', 'apiVersion: "^1",') }),
  ...installed('greedy', { dependencies: { '@resolvent/core': '*' } }, { 'index.js': source('greedy') }),
  ...installed('greedy/node_modules/@resolvent/core', {}, { 'index.js': '' }),
  ...installed('wrapped', { peerDependencies: { resolvent: '*' } }, { 'index.js': source('wrapped') }),
  ...installed('wrapped/node_modules/resolvent', {}, {}),
  ...installed('wrapped/node_modules/resolvent/node_modules/@resolvent/core', {}, {}),
  ...installed('polite', { peerDependencies: { '@resolvent/core': '*' } }, { 'index.js': source('polite') }),
  'lists/package.json': listing(['plain', './own.js']),
  'lists/own.js': source('own'),
  'lists/deep/app.js': PRINTS_TYPES,
  'other/package.json': listing(['../lone.js']),
  'wrong/package.json': listing('plain'),
  'stale/package.json': listing(['gone']),
  'typo/package.json': '{ "resolvent": { "plugin": [] } }',
};

describe('Loading a plugin', () => {
  let project;
  before(() => {
    project = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'plugins-')));
    const copy = (path) => fs.readFileSync(join(root, 'core', path));
    const second = installed(
      'second-core',
      { main: 'dist/index.js' },
      { 'dist/index.js': copy('dist/index.js') },
    );
    for (const [path, text] of Object.entries({ ...FILES, ...second })) {
      fs.mkdirSync(dirname(join(project, path)), { recursive: true });
      fs.writeFileSync(join(project, path), text);
    }
    fs.mkdirSync(join(project, 'node_modules/@resolvent'));
    for (const name of ['core', 'registry'])
      fs.symlinkSync(join(root, name), join(project, 'node_modules/@resolvent', name));
  });
  after(() => fs.rmSync(project, { recursive: true, force: true }));

  /** The plugins beyond ours that a context has, when a tool makes it in a folder of the project. */
  function loaded(options, folder = '.') {
    const before = process.cwd();
    let names;
    process.chdir(join(project, folder));
    try {
      withContext(options, ({ registry }) => (names = registry.plugins().map(({ name }) => name)));
    } finally {
      process.chdir(before);
    }
    return names.filter((name) => !name.startsWith('@resolvent/')).map((name) => name.replace('-plugin', ''));
  }

  it('takes a name, a path or a URL, whatever form the package has', () => {
    for (const [specifier, name] of [
      ['plain', 'plain'],
      ['common', 'common'],
      ['@scope/modern', 'modern'],
      ['@scope/modern/extra', 'extra'],
      ['polite', 'polite'],
      ['./folder', 'folder'],
      ['lone.js', 'lone'],
      [join(project, 'lone.js'), 'lone'],
      [pathToFileURL(join(project, 'folder')), 'folder'],
    ]) {
      expect(loaded(`-plugin ${specifier}`), specifier).to.eql([name]);
    }
    expect(loaded('-plugin plain,./lone.js -plugin common -plugin plain')).to.eql([
      'plain',
      'lone',
      'common',
    ]);
  });

  it('loads nothing unasked', () => expect(loaded('')).to.eql([]));

  it('takes the list in package.json, with paths from there, unless it is told not to', () => {
    expect(loaded('-plugin plain,common', 'lists/deep')).to.eql(['plain', 'own', 'common']);
    expect(loaded('-skip_project_plugins', 'lists')).to.eql([]);
  });

  it("gives a program its own package's list, in its workers too, wherever it is started", () => {
    const { stdout, stderr } = runNode([join(project, 'lists/deep/app.js')], { cwd: join(project, 'other') });
    expect(stdout, stderr)
      .to.include('plain-plugin,own-plugin')
      .and.include('x = 0.5')
      .and.not.include('lone');
  });

  it('names the plugin that fails, and the cause', () => {
    for (const [specifier, code, ...parts] of [
      ['resolvent-plugin-throws', 'PLUGIN_LOAD_FAILED', '"resolvent-plugin-throws"', 'no licence file'],
      ['absent', 'PLUGIN_LOAD_FAILED', '"absent" (the option string)', 'npm install absent'],
      ['./absent.js', 'PLUGIN_LOAD_FAILED', 'no file or folder', join(project, 'absent.js')],
      ['folder', 'PLUGIN_LOAD_FAILED', 'write ./folder'],
      ['plain,', 'PLUGIN_LOAD_FAILED', 'empty'],
      ['waits', 'PLUGIN_LOAD_FAILED', '"waits"', 'top-level await'],
      ['needy', 'PLUGIN_LOAD_FAILED', '"needy"', 'absent-library'],
      ['unparsed', 'PLUGIN_LOAD_FAILED', '"unparsed"', 'Unexpected end'],
      ['nameless', 'INVALID_PLUGIN', '"nameless"', 'default export'],
      ['misspelt', 'INVALID_PLUGIN', 'misspelt', '"tpyes" should be "types"'],
      ['vague', 'INVALID_PLUGIN', 'vague-plugin', 'whole number'],
      ['future', 'PLUGIN_API_MISMATCH', `Plugin f needs version ${API_VERSION + 1}`, 'Update Resolvent'],
      ['past', 'PLUGIN_API_MISMATCH', 'past-plugin', `has version ${API_VERSION}`, 'Update the plugin'],
      ['greedy', 'SECOND_CORE', '"greedy"', 'greedy/node_modules/@resolvent/core', join(root, 'core')],
      ['wrapped', 'SECOND_CORE', '"wrapped"', 'peerDependencies'],
    ]) {
      expectError(() => loaded(`-plugin ${specifier}`), code, ...parts);
    }
  });

  it('names the package.json whose list is at fault', () => {
    expectError(() => loaded('', 'wrong'), 'INVALID_OPTION', 'wrong/package.json', 'must be an array');
    expectError(() => loaded('', 'stale'), 'PLUGIN_LOAD_FAILED', '"gone"', 'stale/package.json');
    expectError(() => loaded('', 'typo'), 'UNKNOWN_SETTING', 'typo/package.json', 'Did you mean "plugins"?');
  });

  it('refuses a value that a second copy of core has defined', async () => {
    const second = await import(pathToFileURL(join(project, 'node_modules/second-core/dist/index.js')));
    const plugins = [{ name: 'preset', plugins: [second.definePlugin({ name: 'stray' })] }];
    expectError(() => loaded({ plugins }), 'SECOND_CORE', 'Plugin stray', 'second-core');
  });

  it('names a deferred plugin that throws, when it is needed', () => {
    const load = () => expect.fail('out of order');
    const deferred = [{ name: 'late', kinds: [], types: { pc: ['late'] }, services: [], flags: [], load }];
    withContext({ plugins: [{ name: 'preset', deferred }] }, (context) =>
      expectError(() => context.createPC({ type: 'late' }), 'PLUGIN_LOAD_FAILED', 'late: out of order'),
    );
  });

  it('says which package of ours has a type or a kind that is missing', () => {
    const context = new Context({ env: {}, comm: 'self' });
    expectError(
      () => context.createPC({ type: 'gamg' }),
      'UNKNOWN_TYPE',
      'npm install @resolvent/pc-multigrid',
    );
    expectError(() => context.createKSP({ type: 'cg' }), 'UNKNOWN_TYPE', '-plugin @resolvent/ksp-krylov');
    expectError(() => context.registry.kind('ts_rk'), 'UNKNOWN_KIND', 'npm install @resolvent/ts"');
    context.dispose();
  });

  it('shows its types in -help, -ksp_view and -log_view, inside another solver too', () => {
    const options = `-plugin ${join(project, 'lone.js')} -pc_type bjacobi -sub_pc_type lone -help -ksp_view -log_view`;
    const { text } = withContext(options, (context) => {
      const A = matFrom(context, [[2]]);
      context.createKSP({ operator: A }).solve(A.createVec().fill(1), A.createVec());
    });
    expect(text).to.match(/-pc_type <bjacobi>: one of .*\blone\b/);
    expect(text).to.include('-sub_pc_lone_factor <2>: The multiple');
    expect(text).to.match(/type: lone\n\s+factor=2/);
    expect(text.slice(text.indexOf('performance summary'))).to.match(/\blone\b.*lone-plugin/);
  });

  it('shows them in "resolvent types"', () => {
    const { stdout, stderr } = runCommand(['types', 'pc'], { cwd: join(project, 'lists') });
    expect(stdout, stderr).to.match(/^ {2}own +Scales by a factor \(from own-plugin\)$/m);
    expect(stdout).to.match(/^ {2}jacobi +Scaling by the inverse of the diagonal$/m);
  });
});
