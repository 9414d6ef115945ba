// Writes what each plugin holds: for the preset, which loads plugins on first use, and for core, which says what to install.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root, workspaces, writeIfChanged } from './projects.js';

const load = (folder) => import(pathToFileURL(join(root, folder, 'dist/index.js')));

export async function writeCatalogues() {
  const { outlineOf } = await load('registry');
  const folders = workspaces.filter((folder) => /^plugins\/(?!standard$)/.test(folder));
  const outlines = (await Promise.all(folders.map(load))).map((exported) => outlineOf(exported.default));
  const { dependencies } = JSON.parse(readFileSync(join(root, 'plugins/standard/package.json'), 'utf8'));
  const bundled = outlines.filter(({ name }) => name in dependencies);
  writeIfChanged(join(root, 'core/dist/catalogue.json'), JSON.stringify(outlines));
  writeIfChanged(join(root, 'plugins/standard/dist/catalogue.json'), JSON.stringify(bundled));
}
