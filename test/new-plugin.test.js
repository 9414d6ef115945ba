// Plugins as their authors make them: outside the checkout, against the packed package.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { publint } from 'publint';
import { itWith, root, runNode } from './support/index.js';
import { installPacked, plainEnvironment } from './support/packed.js';

const KINDS = ['ksp', 'pc', 'snes', 'ts', 'dm', 'mat'];
const COMMAND = 'node_modules/.bin/resolvent';
const MOCHA = 'node_modules/mocha/bin/mocha.js';
const FOLDERS = KINDS.map((kind) => `resolvent-plugin-my-${kind}`);

/** NATIVE_KINDS=ksp,mat compiles others than the one that is quick to test. */
const NATIVE_KINDS = (process.env.NATIVE_KINDS ?? 'pc').split(',');

describe('resolvent new-plugin', function () {
  this.timeout(600_000);
  let project;

  const attempt = (args, ranks) =>
    runNode(args, { cwd: project, ranks, env: plainEnvironment(), timeout: 500_000 });
  function run(args, ranks) {
    const { status, stdout, stderr } = attempt(args, ranks);
    expect(status, `${args.join(' ')}\n${stdout}${stderr}`).to.equal(0);
    return stdout;
  }
  const write = (path, text) => fs.writeFileSync(join(project, path), text);
  const read = (...path) => fs.readFileSync(join(project, ...path), 'utf8');

  before(() => {
    project = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'new-plugin-')));
    installPacked(project, ['resolvent', 'mocha', 'typescript', '@types/node']);
    // It saves compiling the MPI addon again.
    const mpi = join(root, 'native/addons/mpi.node');
    const addons = join(project, 'node_modules/resolvent/node_modules/@resolvent/native/addons');
    if (fs.existsSync(mpi)) fs.cpSync(mpi, join(addons, 'mpi.node'));
    write('package.json', '{ "type": "module" }');
    KINDS.forEach((kind, k) => {
      run([
        COMMAND,
        'new-plugin',
        FOLDERS[k],
        '--kind',
        kind,
        ...(NATIVE_KINDS.includes(kind) ? ['--native'] : []),
      ]);
      fs.symlinkSync(join(project, FOLDERS[k]), join(project, 'node_modules', FOLDERS[k]));
    });
    // One run of the compiler builds all six, and checks a user's settings against their types.
    fs.mkdirSync(join(project, 'user/src'), { recursive: true });
    fs.copyFileSync(join(root, 'test/fixtures/typed-settings.ts'), join(project, 'user/src/settings.ts'));
    write('user/tsconfig.json', read(FOLDERS[0], 'tsconfig.json'));
    write(
      'user/src/installed.ts',
      `import { initialize } from 'resolvent';
      import plugin from 'resolvent-plugin-my-pc';
      const context = initialize({ plugins: [plugin] });
      context.createPC({ type: 'asm', sub: { pc: { type: 'my_pc', degree: 3 } } });
      // @ts-expect-error
      context.createPC({ type: 'asm', sub: { pc: { type: 'my_pc', degree: 'high' } } });`,
    );
    run(['node_modules/typescript/bin/tsc', '--build', ...FOLDERS, 'user']);
    run([COMMAND, 'build-addons', ...NATIVE_KINDS.map((kind) => FOLDERS[KINDS.indexOf(kind)])]);
  });
  after(() => fs.rmSync(project, { recursive: true, force: true }));

  it('writes packages that pass their own tests', () => {
    const { stats } = JSON.parse(
      run([
        MOCHA,
        '--reporter',
        'json',
        '-i',
        '-f',
        'holds on',
        ...FOLDERS.map((folder) => `${folder}/test`),
      ]),
    );
    expect(stats).to.include({ failures: 0, pending: 0 });
    expect(stats.passes).to.be.above(70);
    expect(fs.readdirSync(join(project, `resolvent-plugin-my-${NATIVE_KINDS[0]}/addons`))).to.include(
      `my_${NATIVE_KINDS[0]}.node`,
    );
  });

  it('writes packages that are fit to publish', async () => {
    for (const folder of FOLDERS) {
      expect(
        (await publint({ pkgDir: join(project, folder), pack: false, level: 'warning' })).messages,
        folder,
      ).to.eql([]);
      for (const file of ['README.md', 'src/kernel.ts'])
        expect(read(folder, file)).not.to.match(/{{|undefined/);
    }
  });

  itWith('mpi', 'writes types that keep the contract on 2 ranks', () => {
    // One suite for all six, since starting ranks costs more than the checks do.
    write(
      'all.js',
      `import { describeContract } from 'resolvent/contract';
      const plugins = await Promise.all(${JSON.stringify(FOLDERS)}.map(async (name) => (await import(name)).default));
      const dm = { my_dm: { settings: ({ points }) => ({ size: points }) } };
      describeContract(import.meta.url, { plugin: { name: 'all', plugins }, dm });`,
    );
    expect(run([MOCHA, '-f', 'holds on 2', 'all.js'])).to.include('6 passing');
  });

  itWith('mpi', 'writes types that options choose inside built-in solvers, on 2 ranks', () => {
    write('package.json', JSON.stringify({ type: 'module', resolvent: { plugins: FOLDERS } }));
    fs.copyFileSync(join(root, 'test/fixtures/nested-plugins.js'), join(project, 'app.js'));
    const options = `-dm_type my_dm -dm_my_dm_size 32 -dm_mat_type my_mat -log_view
      -explicit_ts_type my_ts -explicit_ts_adapt_type dsp -explicit_ts_view
      -implicit_ts_type beuler -implicit_ts_view -implicit_snes_type ngmres -implicit_npc_snes_type my_snes
      -implicit_npc_ksp_type fgmres -implicit_npc_pc_type mg -implicit_npc_pc_mg_levels 2 -implicit_npc_pc_mg_galerkin
      -implicit_npc_mg_levels_ksp_type my_ksp -implicit_npc_mg_levels_pc_type bjacobi
      -implicit_npc_mg_levels_sub_pc_type my_pc -implicit_npc_mg_levels_sub_pc_my_pc_degree 1`;
    const { status, stdout, stderr } = attempt(['app.js', ...options.split(/\s+/)], 2);
    expect([status, stderr]).to.eql([0, '']);
    const errors = [...stdout.matchAll(/plicit_error (\S+) on 2 ranks/g)].map(([, error]) => Number(error));
    expect(errors).to.have.length(2);
    expect(Math.max(...errors)).to.be.below(1e-3);
    expect(stdout).to.match(
      /type: ngmres[^]*type: my_snes[^]*type: mg[^]*type: my_ksp[^]*type: bjacobi[^]*type: my_pc\s+degree=1/,
    );
    for (const kind of KINDS) expect(stdout).to.match(new RegExp(`my_${kind} +resolvent-plugin-my-${kind}`));
  });

  it('refuses what would not work, and overwrites nothing', () => {
    const before = fs.readdirSync(project);
    for (const [args, words] of [
      [`${FOLDERS[0]} --kind pc`, 'not an empty folder'],
      ['mine --kind vec', 'one of ksp|pc|snes|ts|dm|mat, not "vec"'],
      ['mine --kind pc --nativ', "Unknown option '--nativ'"],
      ["Bad'name --kind pc", 'cannot name a plugin'],
      ['@me/resolvent-plugin-ilu --kind pc', 'PC type "ilu" already'],
    ]) {
      const { status, stderr } = attempt([COMMAND, 'new-plugin', ...args.split(' ')]);
      expect([status, stderr.includes(words)], stderr).to.eql([1, true]);
    }
    expect(fs.readdirSync(project)).to.eql(before);
  });
});
