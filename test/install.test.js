// Resolvent as its users get it: packed, and installed by npm outside the checkout.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { manifestOf, workspaces } from '../scripts/projects.js';
import { COMMAND, INSTALL, useProject } from './support/consumer.js';
import { itWith, root } from './support/index.js';
import { plainEnvironment, QUICK_COMPILER, runIn, tarballOf } from './support/packed.js';

const TIMEOUT = 600_000;
const onPath = (program) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(fs.existsSync);

/** Installs with a PATH that has only Node and a shell, and returns the settings for running with it. */
function installWithoutCompiler(project, names) {
  const settings = { env: { PATH: project.path('bin') } };
  fs.mkdirSync(project.path('bin'));
  fs.symlinkSync(process.execPath, project.path('bin/node'));
  fs.symlinkSync('/bin/sh', project.path('bin/sh'));
  runIn(
    project.folder,
    'env',
    `PATH=${settings.env.PATH}`,
    onPath('npm'),
    ...INSTALL,
    ...names.map(tarballOf),
  );
  return settings;
}

describe('The packed packages', function () {
  this.timeout(TIMEOUT);

  it('satisfy publint', async () => {
    for (const { name } of ['.', ...workspaces].map(manifestOf)) {
      const tarball = new Uint8Array(fs.readFileSync(tarballOf(name))).buffer;
      const { messages, pkg } = await publint({ pack: { tarball }, level: 'warning' });
      expect(
        messages.map((message) => formatMessage(message, pkg)),
        name,
      ).to.eql([]);
    }
  });

  // All have the exports of this one, as packages.test.js checks. release.js gives each to attw.
  it('satisfy attw', () =>
    void runIn(root, 'node_modules/.bin/attw', '--no-definitely-typed', tarballOf('@resolvent/vec')));
});

describe('An installation of only what CG needs, with no compiler', function () {
  this.timeout(TIMEOUT);
  const PARTS = ['core', 'ksp-krylov', 'mat', 'native', 'pc-basic', 'registry', 'vec'];
  const project = useProject();
  let bare;
  before(
    () =>
      (bare = installWithoutCompiler(
        project,
        PARTS.map((part) => `@resolvent/${part}`),
      )),
  );

  it('has no other package of ours, and compiles nothing', () => {
    expect(fs.readdirSync(project.path('node_modules/@resolvent'))).to.eql(PARTS);
    // Newer versions of npm may skip the install script.
    project.outputOf(
      ['node_modules/@resolvent/native/build.js', 'node_modules/@resolvent/native', '--install'],
      bare,
    );
    expect(fs.readdirSync(project.path('node_modules/@resolvent/native')))
      .to.include('prebuilds')
      .and.not.include('addons');
  });

  it('solves, on threads', () => {
    expect(project.outputOf(['parts.js', '-threads', '2'], bare)).to.equal('2.000000');
  });
});

describe('An installation of resolvent, with no compiler', function () {
  this.timeout(TIMEOUT);
  const project = useProject();
  const inNative = (...path) =>
    project.path('node_modules/resolvent/node_modules/@resolvent/native', ...path);
  let bare;
  before(() => (bare = installWithoutCompiler(project, ['resolvent'])));

  it('solves, by import and by command', () => project.expectSolves(bare));

  it('gives CommonJS the same classes', () => {
    expect(project.attempt(['app.cjs'], bare)).to.include({ stdout: '0.5 true\n', stderr: '' });
  });

  it('runs an example, with a plugin that reaches the one loaded core', () => {
    const args = [COMMAND, 'example', 'poisson2d', '-plugin', './plugin.js', '-pc_type', 'mine'];
    expect(project.outputOf(args, bare)).to.include('one core: true').and.include('CONVERGED');
  });

  it("gives TypeScript the settings of bundled types, in both kinds of module, and takes a consumer's own", () => {
    const flags = '--noEmit --strict --skipDefaultLibCheck --module node16 --target es2022'.split(' ');
    project.outputOf([join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'typed.ts', 'typed.cts']);
  });

  it('has a doctor that says what more needs', () => {
    expect(project.outputOf([COMMAND, 'doctor'], bare))
      .to.match(/^kernels +ready, prebuilt/m)
      .and.match(/^metis +METIS +not built/m)
      .and.match(/CMake was not found.*apt-get install g\+\+.*apt-get install .*libmetis-dev/s);
  });

  describe('and then with one', () => {
    itWith('mpi', 'gives the cure while MPI is missing, and builds the addon once it is there', () => {
      const [cache, setting] = [
        inNative('addons/build/CMakeCache.txt'),
        'CMAKE_DISABLE_FIND_PACKAGE_MPI:BOOL=',
      ];
      fs.mkdirSync(inNative('addons/build'), { recursive: true });
      fs.writeFileSync(cache, `${setting}ON\n`);
      const { status, stderr } = project.attempt([COMMAND, 'solve', 'A.mtx'], { ranks: 2 });
      expect(status).to.equal(1);
      expect(stderr).to.include('MPI_UNAVAILABLE').and.include('libopenmpi-dev');
      fs.writeFileSync(cache, fs.readFileSync(cache, 'utf8').replace(`${setting}ON`, `${setting}OFF`));
      project.expectSolves({ ranks: 2 });
    });

    it('compiles the kernels if the prebuilt ones do not load: once, for processes that start together', () => {
      fs.writeFileSync(
        inNative('prebuilds', `${process.platform}-${process.arch}`, 'kernels.node'),
        'For another system',
      );
      expect(project.attempt(['app.js'], bare).stderr).to.match(
        /does not load here.*CMake was not found.*apt-get install.*NATIVE_FAILED/s,
      );

      // They are all packed, but a few show the way as well, and take seconds where all take minutes.
      const sourcesIn = (folder) => fs.readdirSync(folder, { recursive: true }).sort();
      expect(sourcesIn(inNative('cpp'))).to.eql(sourcesIn(join(root, 'native/cpp')));
      for (const path of sourcesIn(inNative('cpp')))
        if (/^(?!binding|support|mpi|external).*\.cc$/.test(path)) fs.rmSync(inNative('cpp', path));
      const script =
        "console.log('widths:', require('resolvent/unstable').native.availableVectorWidths()[0])";
      const both = '"$0" -e "$1" 2>&1 & "$0" -e "$1" 2>&1; wait';
      const env = { ...plainEnvironment(), ...QUICK_COMPILER };
      const { stdout } = spawnSync('sh', ['-c', both, process.execPath, script], {
        cwd: project.folder,
        env,
        encoding: 'utf8',
      });
      expect([stdout.match(/Compiling/g)?.length, stdout.match(/widths: baseline/g)?.length], stdout).to.eql([
        1, 2,
      ]);
    });

    it('names a compiler that is not there', () => {
      fs.rmSync(inNative('addons'), { recursive: true });
      fs.symlinkSync(onPath('cmake'), project.path('bin/cmake'));
      expect(project.attempt(['app.js'], bare).stderr).to.include(
        'A C++ compiler was not found.\nInstall it',
      );
      expect(project.attempt(['app.js'], { env: { CXX: 'no-such-compiler' } }).stderr).to.match(
        /no-such-compiler.*C\+\+20 compiler/s,
      );
    });
  });
});
