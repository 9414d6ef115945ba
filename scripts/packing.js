// What packages need beyond their bundles, to be packed.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf, root, workspaces, writeIfChanged } from './projects.js';

/** Node can require an ES module, so CommonJS gets the same one: two copies of core would not work together. */
export function writeCommonJsEntry(folder, name, hasDefault) {
  const [base, module] = [join(root, folder, 'dist', name), `'./${name}.js'`];
  const exports = ['*', ...(hasDefault ? ['{ default }'] : [])];
  const excuse =
    '// @ts-ignore: under "module": "node16", TypeScript takes it that require cannot load this.';
  // Tools that read it without running it know a default export by these assignments.
  const withDefault = `exports.__esModule = true;\nexports.default = Object.assign(exports, require(${module})).default;\n`;
  writeIfChanged(`${base}.cjs`, hasDefault ? withDefault : `module.exports = require(${module});\n`);
  writeIfChanged(
    `${base}.d.cts`,
    exports.map((names) => `${excuse}\nexport ${names} from ${module};\n`).join(''),
  );
}

export function copyLicence() {
  for (const folder of workspaces)
    writeIfChanged(join(root, folder, 'LICENSE'), readFileSync(join(root, 'LICENSE')));
}

/** A package that publishes `prebuilds` carries there its addons that need no outside library. */
export function copyPrebuiltAddons() {
  for (const folder of workspaces) {
    const { files, resolvent } = manifestOf(folder);
    if (!files.includes('prebuilds')) continue;
    for (const [name, { library }] of Object.entries(resolvent.addons)) {
      const built = ['build/portable', `${folder}/addons`]
        .map((path) => join(root, path, `${name}.node`))
        .find(existsSync);
      const target = join(root, folder, 'prebuilds', `${process.platform}-${process.arch}`, `${name}.node`);
      if (built && !library) writeIfChanged(target, readFileSync(built));
    }
  }
}
