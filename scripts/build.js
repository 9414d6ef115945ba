// Builds the steps named on the command line, or all of them: `bundles`, `types`, `addons`.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { writeCatalogues } from './catalogue.js';
import { installDependencies } from './dependencies.js';
import { copyLicence, copyPrebuiltAddons, writeCommonJsEntry } from './packing.js';
import { manifestOf, root, workspaces, writeIfChanged } from './projects.js';

const hasSource = (folder) => existsSync(join(root, folder, 'src'));
const exportsOf = (folder) => (libraries.includes(folder) ? JSON.stringify(manifestOf(folder).exports) : '');
const libraries = [...workspaces, '.'].filter(hasSource);
const programs = ['cli', 'examples', 'bench'].filter(hasSource);

/** Output goes to stderr, which leaves stdout to the program that `npm start` runs, and to `npm pack`. */
function runTool(script, args) {
  const path = createRequire(import.meta.url).resolve(script);
  const { status } = spawnSync(process.execPath, [path, ...args], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** A package loads as one file, since Node spends longer on finding a module than on running it. */
async function bundle(folder, sources) {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: join(root, folder),
    entryPoints: sources.map((name) => `src/${name}`),
    outdir: 'dist',
    bundle: true,
    packages: 'external',
    external: ['resolvent', 'resolvent/*'],
    platform: 'node',
    target: 'node20',
    format: 'esm',
    sourcemap: true,
    logLevel: 'warning',
    write: false,
    metafile: true,
  }).catch((error) => {
    // Faults in the source have been printed.
    if (error.errors) process.exit(1);
    throw error;
  });
  for (const { path, contents } of outputFiles) writeIfChanged(path, contents);
  for (const [, name] of exportsOf(folder).matchAll(/dist\/([\w-]+)\.cjs/g))
    writeCommonJsEntry(folder, name, metafile.outputs[`dist/${name}.js`].exports.includes('default'));
}

const entriesOf = (folder) => readdirSync(join(root, folder, 'src')).filter((name) => name.endsWith('.ts'));

/** What the package exports, and the scripts of its worker threads. */
function libraryEntriesOf(folder) {
  const exported = exportsOf(folder);
  return entriesOf(folder).filter(
    (name) => name.endsWith('-worker.ts') || exported.includes(`/${name.replace(/ts$/, 'js')}`),
  );
}

const steps = {
  bundles: () =>
    Promise.all([
      ...libraries.map((folder) => bundle(folder, libraryEntriesOf(folder))),
      ...programs.map((folder) => bundle(folder, entriesOf(folder))),
    ])
      .then(writeCatalogues)
      .then(copyLicence),
  types: () => runTool('typescript/bin/tsc', ['--build', ...libraries, ...programs]),
  addons() {
    runTool('../native/build.js', [root, '--checkout']);
    copyPrebuiltAddons();
  },
};

const chosen = process.argv.slice(2);
const unknown = chosen.find((step) => !Object.hasOwn(steps, step));
if (unknown)
  throw new Error(`There is no step "${unknown}". The steps are: ${Object.keys(steps).join(', ')}.`);
// npm runs `prepare` as part of an installation.
if (process.env.npm_lifecycle_event !== 'prepare') installDependencies();
for (const step of chosen.length > 0 ? chosen : Object.keys(steps)) await steps[step]();
