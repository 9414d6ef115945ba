import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const plugins = readdirSync(join(root, 'plugins'))
  .map((name) => `plugins/${name}`)
  .filter((folder) => existsSync(join(root, folder, 'package.json')));

/** The folders of the workspace packages. */
export const workspaces = ['registry', 'core', 'native', 'contract', ...plugins];

export const manifestOf = (folder) => JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));

/** What has not changed is left alone, since a running program may be loading it. */
export function writeIfChanged(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(contents))) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}
