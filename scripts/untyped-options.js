// The options that belong to no type. A bundled plugin that reads some exports them as `untypedOptions`, by title.
import { contextOptions } from 'resolvent/unstable';
import { manifestOf, workspaces } from './projects.js';

/** Pairs of a title and a group of options. */
export async function untypedOptions() {
  const packages = workspaces.filter((folder) => folder.startsWith('plugins/')).map(manifestOf);
  const plugins = await Promise.all(packages.map(({ name }) => import(name)));
  const all = Object.assign({ General: contextOptions }, ...plugins.map((plugin) => plugin.untypedOptions));
  return Object.entries(all).map(([title, declarations]) => [title, { stem: '', declarations }]);
}
