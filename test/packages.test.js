import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Linter } from 'eslint';
import ts from 'typescript';
import { importRules } from '../scripts/import-rules.js';
import { manifestOf, root, workspaces } from '../scripts/projects.js';

const read = (...path) => readFileSync(join(root, ...path), 'utf8');
const ours = new Map(workspaces.map((folder) => [manifestOf(folder).name, folder]));

function sourcesIn(folder) {
  const paths = existsSync(join(root, folder)) ? readdirSync(join(root, folder), { recursive: true }) : [];
  return paths.filter((path) => /\.[jt]s$/.test(path)).map((path) => join(folder, path));
}

/** The packages that files import, or reach through `require` or `resolve`. */
function packagesUsedBy(files) {
  const specifiers = files.flatMap((file) => [
    ...ts.preProcessFile(read(file), true, true).importedFiles.map(({ fileName }) => fileName),
    ...[
      ...read(file).matchAll(
        /(?:(?:require|createRequire\([\w.]+\))(?:\.resolve)?\(\s*'|\bresolve\(`(?=@))([^'`]+)/g,
      ),
    ].map((match) => match[1]),
  ]);
  const names = specifiers
    .filter((name) => !/^(\.|node:)/.test(name))
    .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]);
  return [...new Set(names)].sort();
}

describe('The import rules', () => {
  const complaints = (file, code) =>
    new Linter({ cwd: root }).verify(code, importRules, join(root, file)).map(({ message }) => message);

  it('allow each layer what lies beneath it', () => {
    for (const [file, specifier] of [
      ['core/src/a.js', '@resolvent/registry'],
      ['core/src/ksp/a.js', '../vec/vec.js'],
      ['native/src/a.js', 'node:fs'],
      ['plugins/mat/src/a.js', '@resolvent/native'],
      ['plugins/standard/src/a.js', '@resolvent/mat'],
      ['src/a.js', '@resolvent/standard'],
      ['cli/src/a.js', 'resolvent'],
      ['plugins/mat/test/a.js', '@resolvent/vec'],
    ]) {
      expect(complaints(file, `import '${specifier}';`).join(), file).not.to.match(/may not/);
    }
  });

  it('refuse the rest, by name or by path', () => {
    for (const [file, specifier] of [
      ['registry/src/a.js', '@resolvent/core'],
      ['native/src/a.js', '@resolvent/core'],
      ['core/src/a.js', '@resolvent/native'],
      ['plugins/mat/src/a.js', '@resolvent/vec'],
      ['plugins/mat/src/a.js', '@resolvent/core/dist/index.js'],
      ['plugins/mat/src/a.js', 'resolvent'],
      ['plugins/mat/src/a.js', '../../mat-algebra/src/index.js'],
      ['plugins/standard/src/a.js', '@resolvent/native'],
      ['examples/src/a.js', '@resolvent/core'],
      ['cli/src/a.js', '../../core/src/index.js'],
    ]) {
      expect(complaints(file, `import '${specifier}';`).join(), `${file}: ${specifier}`).to.match(/may not/);
    }
  });

  it('see every way of importing', () => {
    for (const form of [
      'export * from X',
      'export { a } from X',
      'import(X)',
      'require(X)',
      'createRequire(import.meta.url)(X)',
    ]) {
      expect(complaints('core/src/a.js', form.replace('X', "'@resolvent/vec'"))).to.eql([
        'core may not import @resolvent/vec.',
      ]);
    }
  });
});

describe('The packages', () => {
  for (const folder of workspaces) {
    it(`${folder} declares exactly what it imports`, () => {
      const { dependencies, peerDependencies, files } = manifestOf(folder);
      const scripts = files
        .flatMap((file) => (file === 'cmake' ? 'cmake/ResolventAddon.cmake' : file))
        .filter((file) => /\.(js|cmake)$/.test(file))
        .map((file) => join(folder, file));
      const used = packagesUsedBy([...sourcesIn(`${folder}/src`), ...scripts]);
      expect(Object.keys({ ...dependencies, ...peerDependencies }).sort()).to.eql(used);
    });
  }

  it('the root declares what it imports, and every workspace, which bundles them', () => {
    const used = packagesUsedBy(['src', 'cli/src', 'examples/src'].flatMap(sourcesIn));
    const wanted = new Set([...used.filter((name) => name !== 'resolvent'), ...ours.keys()]);
    const { dependencies, bundleDependencies } = manifestOf('.');
    expect(Object.keys(dependencies).sort()).to.eql([...wanted].sort());
    expect(bundleDependencies).to.have.members([...ours.keys()]);
  });

  it("have lerna's version, ask for it of each other, and take core as a peer", () => {
    const { version } = JSON.parse(read('lerna.json'));
    for (const folder of ['.', ...workspaces]) {
      const { version: own, dependencies = {}, peerDependencies } = manifestOf(folder);
      expect(own, folder).to.equal(version);
      for (const [name, range] of Object.entries({ ...dependencies, ...peerDependencies }))
        if (ours.has(name)) expect(range, `${folder}: ${name}`).to.equal(`^${version}`);
      if (folder !== '.') expect(dependencies, folder).not.to.have.property('@resolvent/core');
    }
  });

  it('export themselves alike, to both kinds of module', () => {
    const entriesOf = ({ type, main, types, exports }) => JSON.stringify([type, main, types, exports['.']]);
    for (const folder of ['.', ...workspaces])
      expect(entriesOf(manifestOf(folder)), folder).to.equal(entriesOf(manifestOf('plugins/vec')));
  });

  it('declare the addons that they build, and publish their sources', () => {
    for (const folder of workspaces.filter((each) => existsSync(join(root, each, 'CMakeLists.txt')))) {
      const { files, resolvent } = manifestOf(folder);
      const built = [...read(folder, 'CMakeLists.txt').matchAll(/resolvent_addon\(\s*([\w-]+)/g)].map(
        (match) => match[1],
      );
      expect(Object.keys(resolvent.addons), folder).to.have.members(built);
      expect(files, folder).to.include.members(['cpp', 'CMakeLists.txt']);
    }
  });

  it('the preset passes on the types of all its plugins', () => {
    const { dependencies } = manifestOf('plugins/standard');
    const { references } = JSON.parse(read('plugins/standard/tsconfig.json'));
    for (const name of Object.keys(dependencies).filter((each) => each !== '@resolvent/core')) {
      expect(read('plugins/standard/src/index.ts')).to.include(`export type * from '${name}'`);
      expect(references.map(({ path }) => join('plugins/standard', path))).to.include(ours.get(name));
    }
  });

  it('the lock file has every workspace, and names no registry', () => {
    const { packages } = JSON.parse(read('package-lock.json'));
    for (const folder of workspaces)
      expect(packages[folder]?.dependencies, folder).to.eql(manifestOf(folder).dependencies);
    expect(Object.values(packages).filter(({ resolved, link }) => resolved && !link)).to.eql([]);
  });
});
