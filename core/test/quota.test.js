import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { transformSync } from 'esbuild';

const mount = (top, point, type, options) =>
  `32 31 0:29 ${top} ${point} rw shared:9 - ${type} cgroup ${options}`;
const V2 = mount('/', '/sys/fs/cgroup', 'cgroup2', 'rw,nsdelegate');
const v1Files = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: quota,
  [`${folder}/cpu.cfs_period_us`]: 100000,
});

/** The cores, the lines of /proc/self/cgroup and of mountinfo, and the files under /sys/fs/cgroup. */
const SYSTEMS = {
  'no control groups': [Infinity, [], [], {}],
  'version 2 with no quota': [Infinity, ['0::/a'], [V2], { 'a/cpu.max': 'max 100000' }],
  'version 2 in a container': [1.5, ['0::/'], [V2], { 'cpu.max': '75000 50000' }],
  'version 2, with the least quota on a group above': [
    0.25,
    ['0::/pods/pod:1/box'],
    [V2],
    {
      'pods/cpu.max': '400000 100000',
      'pods/pod:1/cpu.max': '25000 100000',
      'pods/pod:1/box/cpu.max': '200000 100000',
      'pods/other/cpu.max': '1000 100000',
    },
  ],
  'version 1 with no quota': [
    Infinity,
    ['1:cpu:/'],
    [mount('/', '/sys/fs/cgroup/cpu', 'cgroup', 'rw,cpu')],
    v1Files('cpu', -1),
  ],
  "version 1 in a container that sees its group as the mount's top": [
    2.5,
    ['4:cpu,cpuacct:/docker/abc/job'],
    [mount('/docker/abc', '/sys/fs/cgroup/cpu,cpuacct', 'cgroup', 'ro,cpu,cpuacct')],
    { ...v1Files('cpu,cpuacct', 300000), ...v1Files('cpu,cpuacct/job', 250000) },
  ],
  'both versions, controllers with like names, and a space in a path': [
    3,
    ['3:cpuset:/x', '2:cpuacct,cpu:/y', '0::/x'],
    [
      mount('/', '/sys/fs/cgroup/unified', 'cgroup2', 'rw'),
      mount('/', '/sys/fs/cgroup/cpuset', 'cgroup', 'rw,cpuset'),
      mount('/', '/sys/fs/cgroup/the\\040cpu', 'cgroup', 'rw,cpuacct,cpu'),
    ],
    { ...v1Files('the cpu/y', 300000), ...v1Files('the cpu/x', 1000), ...v1Files('cpuset/y', 1000) },
  ],
  'a group outside what is mounted': [
    2,
    ['0::/elsewhere'],
    [mount('/box', '/sys/fs/cgroup', 'cgroup2', 'rw')],
    { 'cpu.max': '200000 100000', '../elsewhere/cpu.max': '1000 100000' },
  ],
  'files that make no sense': [Infinity, ['?'], ['?', V2], { 'cpu.max': '5 0' }],
};

describe('The CPU quota', () => {
  let coresInQuota, root;
  before(async () => {
    // Core does not export it.
    const source = readFileSync(new URL('../src/context/quota.ts', import.meta.url), 'utf8');
    const { code } = transformSync(source, { loader: 'ts' });
    ({ coresInQuota } = await import(`data:text/javascript,${encodeURIComponent(code)}`));
  });
  beforeEach(() => (root = mkdtempSync(join(tmpdir(), 'quota-'))));
  afterEach(() => rmSync(root, { recursive: true }));

  function write(path, text) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }

  for (const [title, [cores, memberships, mounts, files]] of Object.entries(SYSTEMS)) {
    it(`is ${cores} cores with ${title}`, () => {
      if (memberships.length > 0) write('proc/self/cgroup', memberships.join('\n'));
      if (mounts.length > 0) write('proc/self/mountinfo', mounts.join('\n'));
      for (const [path, text] of Object.entries(files)) write(`sys/fs/cgroup/${path}`, text);
      expect(coresInQuota(root)).to.equal(cores);
    });
  }
});
