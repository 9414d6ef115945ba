// The packages as users get them. They are packed once, whichever test asks first, and again only after a change.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { lockSync } from 'proper-lockfile';
import { manifestOf, root, workspaces } from '../../scripts/projects.js';

const CACHE = join(root, 'node_modules/.cache/resolvent-packed');
const manifests = new Map(['.', ...workspaces].map(manifestOf).map((manifest) => [manifest.name, manifest]));

/** The environment without what `npm test` adds, which would steer another npm. */
export const plainEnvironment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|INIT_CWD)/.test(name),
    ),
  );

/** Runs a program that must succeed, and returns what it prints. */
export function runIn(cwd, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env: plainEnvironment(),
    encoding: 'utf8',
    timeout: 900_000,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`);
  return stdout;
}

function latestChange(path) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...fs.readdirSync(path).map((name) => latestChange(join(path, name))));
}

function fingerprint() {
  const paths = ['.', ...workspaces].flatMap((folder) =>
    ['package.json', ...manifestOf(folder).files].map((path) => join(root, folder, path.replace(/\*.*/, ''))),
  );
  return String(Math.max(...paths.map(latestChange)));
}

function waitForLock() {
  for (;;) {
    try {
      return lockSync(CACHE, { stale: 180_000 });
    } catch (error) {
      if (error.code !== 'ELOCKED') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    }
  }
}

let packed;

function pack() {
  const folder = join(CACHE, fingerprint());
  fs.mkdirSync(CACHE, { recursive: true });
  const unlock = waitForLock();
  try {
    if (fs.existsSync(folder)) return folder;
    for (const old of fs.readdirSync(CACHE)) fs.rmSync(join(CACHE, old), { recursive: true });
    const draft = fs.mkdtempSync(join(CACHE, 'draft'));
    const flags = ['--workspaces', '--include-workspace-root', '--ignore-scripts', '--loglevel=error'];
    runIn(root, 'npm', 'pack', ...flags, '--pack-destination', draft);
    fs.renameSync(draft, folder);
    return folder;
  } finally {
    unlock();
  }
}

/** The tarball of one of our packages, such as `resolvent` or `@resolvent/core`. */
export function tarballOf(name) {
  return join(
    (packed ??= pack()),
    `${name.replace('@', '').replace('/', '-')}-${manifests.get(name).version}.tgz`,
  );
}

/**
 * Puts these packages, and those that they need, in the project's node_modules, with no network and no npm.
 * What is not ours is a link to the checkout's copy.
 */
export function installPacked(project, names = ['resolvent']) {
  for (const name of names) {
    const folder = join(project, 'node_modules', name);
    if (fs.existsSync(folder)) continue;
    if (!manifests.has(name)) {
      link(join(root, 'node_modules', name), folder);
      continue;
    }
    const { bin = {}, dependencies, peerDependencies, bundleDependencies = [] } = manifests.get(name);
    fs.mkdirSync(folder, { recursive: true });
    runIn(folder, 'tar', '--extract', '--strip-components=1', '--file', tarballOf(name));
    for (const [command, path] of Object.entries(bin))
      link(join(folder, path), join(project, 'node_modules/.bin', command));
    const needed = Object.keys({ ...dependencies, ...peerDependencies });
    installPacked(
      project,
      needed.filter((each) => !bundleDependencies.includes(each)),
    );
  }
}

function link(target, path) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.symlinkSync(target, path);
}

/** Variables under which addons compile in half the time. */
export const QUICK_COMPILER = { CMAKE_CXX_COMPILER_LAUNCHER: join(root, 'test/support/unoptimized.sh') };
