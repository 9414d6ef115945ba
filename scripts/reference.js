// Writes docs/reference.md from the declarations of the bundled types.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { initialize } from 'resolvent';
import { explainOptions, optionsOfKind, optionsOfType } from 'resolvent/unstable';
import { root } from './projects.js';
import { untypedOptions } from './untyped-options.js';

export const referencePath = join(root, 'docs/reference.md');

const code = (text) => `\`${text}\``;
const plain = (text = '') => text.replace(/[|<>*_[\]\\]/g, '\\$&');

function table(header, rows) {
  return rows.length === 0
    ? []
    : ['', ...[header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`), ''];
}

function optionTable(group) {
  const rows = explainOptions(group).map(({ key, flags, allowed, default: fallback, help }) => [
    flags.map(code).join(' '),
    code(key),
    fallback === undefined ? '' : code(fallback),
    `${plain(help)}: ${plain(allowed)}`,
  ]);
  return table(['Option', 'Setting', 'Default', 'Meaning'], rows);
}

function kindSection(registry, kind) {
  const types = registry.types(kind);
  const names = ({ name, aliases = [] }) => [name, ...aliases].map(code).join(', ');
  // Types that share their declarations share a table.
  const groups = new Map();
  for (const type of types.filter(({ options = {} }) => Object.keys(options).length > 0)) {
    const text = optionTable(optionsOfType(type)).join('\n');
    groups.set(text, [...(groups.get(text) ?? []), type.name]);
  }
  return [
    `## ${kind.summary} (${code(kind.name)})`,
    ...table(
      ['Type', 'Summary'],
      types.map((type) => [names(type), plain(type.summary)]),
    ),
    ...optionTable(optionsOfKind(kind)),
    ...[...groups].map(([text, members]) => `### ${kind.name}: ${members.join(', ')}\n${text}`),
  ];
}

export async function referenceText() {
  const context = initialize({ env: {}, comm: 'self' });
  const lines = [
    '# Reference of types and options',
    '',
    'Made from the declarations by `npm run reference`. [Options and settings](options.md) says how to give them.',
    '',
    ...(await untypedOptions()).flatMap(([title, group]) => [`## ${title}`, ...optionTable(group)]),
    ...context.registry.kinds().flatMap((kind) => kindSection(context.registry, kind)),
  ];
  context.dispose();
  return format(lines.join('\n'), { ...(await resolveConfig(referencePath)), filepath: referencePath });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(referencePath, await referenceText());
