// The CPU quota of a container or a service, from Linux control groups of either version.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

const NO_QUOTA = Infinity;

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split('\n');
  } catch {
    return [];
  }
}

/** The kernel writes a space in a path as \040. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8)));

/** Version 1 writes no quota as -1, and version 2 as "max". */
function coresOfGroup(folder: string): number {
  const [quota, period] = ['cpu.max', 'cpu.cfs_quota_us', 'cpu.cfs_period_us']
    .flatMap((name) => linesOf(`${folder}/${name}`))
    .flatMap((line) => line.split(' ').map(Number));
  return quota > 0 && period > 0 ? quota / period : NO_QUOTA;
}

/** If a line of mountinfo shows the groups that limit the CPU: the folders of this process's, and of all above it. */
function foldersIn(mount: string, memberships: readonly string[]): string[] {
  const [, top, point, version2, options] =
    /^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S+ (\S+)/.exec(mount) ?? [];
  if (!top || !(version2 || options.split(',').includes('cpu'))) return [];
  const membership = version2 ? /^0::(.*)/ : /^\d+:(?:[^:]*,)?cpu(?:,[^:]*)?:(.*)/;
  const group = memberships.map((line) => membership.exec(line)?.[1]).find(Boolean) ?? '/';
  // A container may be shown only its own part of the tree, under a name that says nothing of where that lies.
  const steps = posix.relative(unescaped(top), group).split('/').filter(Boolean);
  const below = steps.includes('..') ? [] : steps;
  return Array.from({ length: below.length + 1 }, (_, depth) =>
    posix.join(unescaped(point), ...below.slice(0, depth)),
  );
}

/** The cores' worth of time that this process may take, which may be a fraction. `root` stands for "/". */
export function coresInQuota(root = ''): number {
  const memberships = linesOf(`${root}/proc/self/cgroup`);
  const folders = linesOf(`${root}/proc/self/mountinfo`).flatMap((mount) => foldersIn(mount, memberships));
  return Math.min(NO_QUOTA, ...folders.map((folder) => coresOfGroup(root + folder)));
}
