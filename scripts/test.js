// Sets everything up, then runs the checks and all the tests; or only the test files that are named.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { root, workspaces } from './projects.js';
import { installSystemPackages } from './system-packages.js';

const CHECKS = {
  types: 'node scripts/build.js types',
  lint: 'npm run --silent lint',
};

const settings = JSON.parse(readFileSync(join(root, '.mocharc.json'), 'utf8'));
const totals = { passed: 0, failed: 0, skipped: 0 };
/** By file. */
const seconds = new Map();

/** Shows a command's output only if it fails. */
async function check(name, command) {
  const began = performance.now();
  const child = spawn(`${command} 2>&1`, { cwd: root, shell: true, stdio: ['ignore', 'pipe', 'inherit'] });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  const [status] = await once(child, 'close');
  console.log(
    status === 0
      ? `${name}: ok, in ${((performance.now() - began) / 1000).toFixed(0)} s`
      : `${name}: FAILED\n${output}`,
  );
  totals[status === 0 ? 'passed' : 'failed']++;
  return status === 0;
}

/** Those of the root come first: the installations take longest. */
function allTestFiles() {
  const folders = readdirSync(root).filter((name) => !/^(\.|node_modules$)/.test(name));
  return [...new Set(['.', ...workspaces, ...folders])]
    .map((folder) => join(root, folder, 'test'))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((path) => join(folder, path)))
    .filter((path) => path.endsWith('.test.js'));
}

async function runTests(files, { parallel }) {
  const { default: Mocha } = await import('mocha');
  const mocha = new Mocha({
    ...settings,
    parallel,
    jobs: Math.max(2, availableParallelism()),
    forbidOnly: true,
  });
  mocha.files = files;
  if (!parallel) await mocha.lazyLoadFiles(true).loadFilesAsync();
  const { stats } = await new Promise((done) => {
    const runner = mocha.run(() => done(runner));
    runner.on('test end', ({ file, duration = 0 }) =>
      seconds.set(file, (seconds.get(file) ?? 0) + duration / 1000),
    );
  });
  totals.passed += stats.passes;
  totals.failed += stats.failures;
  // A test that skips itself is a gap that nobody would see.
  totals[process.env.CI ? 'failed' : 'skipped'] += stats.pending;
  if (process.env.CI && stats.pending > 0) console.log('In CI, a skipped test counts as failed.');
}

/** Ranks wait on each other, so their jobs come last, and have the machine to themselves. */
async function runAllTests() {
  const files = allTestFiles();
  const distributed = files.filter((file) => readFileSync(file, 'utf8').includes('describeOnRanks('));
  process.env.RESOLVENT_TEST_RERUNS = JSON.stringify(distributed);
  await runTests(files, { parallel: true });
  await runTests([join(root, 'test/support/reruns.js')], { parallel: false });
}

/** Debian's packages arrive while the steps that need none of them run. */
async function buildAndCheck(checks) {
  const installing = installSystemPackages();
  const isBundled = await check('bundles', 'node scripts/build.js bundles');
  const checking = isBundled ? Promise.all(checks.map((name) => check(name, CHECKS[name]))) : undefined;
  await installing;
  const isBuilt = isBundled && (await check('addons', 'node scripts/build.js addons'));
  await checking;
  return isBuilt;
}

const named = process.argv.slice(2).map((path) => resolve(process.env.INIT_CWD ?? '', path));
if (await buildAndCheck(named.length > 0 ? ['types'] : Object.keys(CHECKS))) {
  // Files run side by side, so idle threads must give up their cores.
  process.env.OMP_WAIT_POLICY ??= 'passive';
  process.execArgv.push(...settings['node-option'].map((option) => `--${option}`));
  await (named.length > 0 ? runTests(named, { parallel: true }) : runAllTests());
}
const slowest = [...seconds].sort(([, a], [, b]) => b - a).filter(([, time]) => time >= 5);
for (const [file, time] of slowest) console.log(`${time.toFixed(0).padStart(4)} s  ${relative(root, file)}`);
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 ? 1 : 0;
