import { readFileSync, realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { version } from 'resolvent';
import { API_VERSION } from 'resolvent/plugin';
import { STARTERS } from './starters.js';

export interface NewPlugin {
  /** Its real path, though it may not exist yet. */
  readonly folder: string;
  readonly package: string;
  readonly kind: string;
  readonly type: string;
  readonly isNative: boolean;
}

/** The `resolvent` package, as seen from the bundle of the command. */
const home = new URL('../../', import.meta.url);

export const TOOLS = ['@types/node', 'mocha', 'typescript'];

/** Fills in each `{{name}}`. The lines after `{{#plain}}` or `{{#native}}`, up to `{{/}}`, are for that flavour alone. */
function render(text: string, plugin: NewPlugin): string {
  const values: Record<string, unknown> = { ...STARTERS[plugin.kind], ...plugin, apiVersion: API_VERSION };
  return text
    .replace(/^{{#(\w+)}}\n([^]*?)(?:^{{\/}}\n|(?=^{{#))/gm, (_, flavour, lines) =>
      (flavour === 'native') === plugin.isNative ? lines : '',
    )
    .replace(/{{(\w+)}}/g, (_, name) => render(String(values[name]), plugin));
}

export const commandOf = (plugin: NewPlugin, specifier: string): string =>
  render(`npx resolvent {{command}} -plugin ${specifier}`, plugin);

function manifestOf({ folder, package: name, kind, type, isNative }: NewPlugin): object {
  const { engines, devDependencies } = JSON.parse(readFileSync(new URL('package.json', home), 'utf8'));
  const description = `The ${STARTERS[kind].label} type ${type}`;
  const toHome = relative(folder, realpathSync(fileURLToPath(home))).replaceAll(sep, '/');
  return {
    name,
    version: '0.1.0',
    description: `${description}, for Resolvent`,
    keywords: ['resolvent-plugin', kind],
    type: 'module',
    engines,
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' } },
    files: ['dist', ...(isNative ? ['cpp', 'CMakeLists.txt'] : [])],
    scripts: {
      build: isNative ? 'tsc && resolvent build-addons' : 'tsc',
      test: 'npm run build && mocha',
      prepack: 'rm -rf dist && tsc',
    },
    ...(isNative && { resolvent: { addons: { [type]: { summary: description } } } }),
    // A peer, so that the plugin shares its user's core.
    peerDependencies: { resolvent: `^${version()}` },
    // A link, so that the command that wrote the plugin can load it, and nothing depends on what a registry holds.
    devDependencies: {
      ...Object.fromEntries(TOOLS.map((tool) => [tool, devDependencies[tool]])),
      resolvent: `file:${toHome}`,
    },
  };
}

/** The text of each file of the package, by its path. */
export function filesOf(plugin: NewPlugin): Record<string, string> {
  const { kind, isNative } = plugin;
  const templates = {
    'README.md': 'common/README.md',
    '.gitignore': 'common/gitignore',
    'tsconfig.json': 'common/tsconfig.json',
    'src/index.ts': 'common/index.ts',
    'src/method.ts': `${kind}/method.ts`,
    'src/kernel.ts': `${kind}/kernel.ts`,
    'test/contract.test.js': 'common/contract.test.js',
    ...(isNative && {
      'src/addon.ts': 'common/addon.ts',
      'cpp/kernel.cc': `${kind}/kernel.cc`,
      'CMakeLists.txt': 'common/CMakeLists.txt',
    }),
  };
  const texts = Object.entries(templates).map(([path, template]) => [
    path,
    render(readFileSync(new URL(`cli/templates/${template}.txt`, home), 'utf8'), plugin),
  ]);
  return { 'package.json': `${JSON.stringify(manifestOf(plugin), null, 2)}\n`, ...Object.fromEntries(texts) };
}
