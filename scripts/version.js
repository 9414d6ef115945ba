// Run by `lerna version` before it commits, for the ranges that it leaves behind: of peers, and in the lock file.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, root, workspaces, writeIfChanged } from './projects.js';

const write = (path, value) => writeIfChanged(join(root, path), `${JSON.stringify(value, null, 2)}\n`);
const versions = new Map(workspaces.map(manifestOf).map(({ name, version }) => [name, version]));
const lock = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));

for (const folder of ['', ...workspaces]) {
  const manifest = manifestOf(folder);
  lock.packages[folder].version = manifest.version;
  for (const { dependencies = {}, peerDependencies = {} } of [manifest, lock.packages[folder]])
    for (const ranges of [dependencies, peerDependencies])
      for (const name of Object.keys(ranges)) if (versions.has(name)) ranges[name] = `^${versions.get(name)}`;
  write(join(folder, 'package.json'), manifest);
}
write('package-lock.json', lock);
