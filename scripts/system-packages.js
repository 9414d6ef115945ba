// The Debian packages that the tests need.
import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { TOOLS } from '../test/support/tools.js';

async function apt(...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  // Syncing each file to the disk would take most of the time.
  const settings = ['DPkg::Lock::Timeout=120', 'DPkg::Options::=--force-unsafe-io'].flatMap((each) => [
    '-o',
    each,
  ]);
  try {
    await promisify(execFile)('apt-get', [...settings, ...args], { env, maxBuffer: Infinity });
    return true;
  } catch (error) {
    console.error(`apt-get ${args[0]} failed:\n${error.stderr}`);
    return false;
  }
}

/** Installs what is missing where this is root with apt, and elsewhere says how. Returns whether it installed any. */
export async function installSystemPackages(tools = TOOLS) {
  const missing = Object.values(tools).filter((tool) => !tool.isPresent());
  const packages = [...new Set(missing.flatMap((tool) => tool.packages))];
  if (packages.length === 0) return false;
  if (process.getuid?.() === 0 && !spawnSync('apt-get', ['--version']).error) {
    console.log(`Installing ${packages.join(' ')}.`);
    await apt('update');
    if (await apt('install', '--yes', '--no-install-recommends', ...packages)) return true;
  }
  console.log(
    `Some tests need tools that are missing. To get them:\n  sudo apt-get install ${packages.join(' ')}`,
  );
  return false;
}
