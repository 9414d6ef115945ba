// Run by `lerna version` before it commits. Lerna moves the ranges of dependencies, and leaves those of peers.
import { join } from 'node:path';
import { manifestOf, root, workspaces, writeIfChanged } from './projects.js';

const versions = new Map(workspaces.map(manifestOf).map(({ name, version }) => [name, version]));

for (const folder of workspaces) {
  const manifest = manifestOf(folder);
  for (const name of Object.keys(manifest.peerDependencies ?? {}))
    if (versions.has(name)) manifest.peerDependencies[name] = `^${versions.get(name)}`;
  writeIfChanged(join(root, folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
