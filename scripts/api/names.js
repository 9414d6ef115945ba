// What users name by string: commands, flags, kinds, types, options, settings and file formats.
import { initialize } from 'resolvent';
import { explainOptions, optionsOfKind, optionsOfType, typeFlagOf } from 'resolvent/unstable';
import { commands } from '../../cli/dist/commands.js';
import { untypedOptions } from '../untyped-options.js';

const prefixed = (prefix, entries) => entries.map(([key, detail = '']) => [`${prefix} ${key}`, detail]);

/** Each name and each choice has an entry of its own, so that none can vanish unseen. */
function optionEntries(group) {
  return explainOptions(group).flatMap(({ key, flags, allowed, default: fallback }) => {
    const { choices, synonyms = {} } = group.declarations[key];
    const values = choices ? [...choices, ...Object.keys(synonyms)] : [];
    return [
      [key, `${choices ? 'a choice' : allowed}${fallback === undefined ? '' : `; default ${fallback}`}`],
      ...prefixed(
        key,
        [...flags, ...values.map((value) => `= ${value}`)].map((name) => [name]),
      ),
    ];
  });
}

/** No option chooses among the types of these kinds. */
const UNCHOSEN = ['comm', 'complex', 'tool'];
const typeFlagsOf = (kind) =>
  UNCHOSEN.includes(kind.name) ? [] : [typeFlagOf(kind), ...(kind.typeFlagAliases ?? [])];

function typeEntries(type) {
  const { name, aliases = [], formats = [], extensions = {} } = type;
  return [
    [name, ''],
    ...aliases.map((alias) => [alias, `means ${name}`]),
    ...prefixed(name, [
      ...optionEntries(optionsOfType(type)),
      ...formats.map((format) => [`format ${format}`]),
      ...Object.entries(extensions).map(([ending, format]) => [`file ${ending}`, format]),
    ]),
  ];
}

/** The entries of each section, by its title. */
export async function names() {
  const context = initialize({ env: {}, comm: 'self', options: '-skip_project_plugins' });
  const { registry } = context;
  const kinds = registry.kinds().sort((a, b) => (a.name < b.name ? -1 : 1));
  const sections = [
    [
      'Commands',
      commands.flatMap(({ name, flags = [] }) => [
        [name, ''],
        ...flags.map((flag) => [`${name} ${flag}`, '']),
      ]),
    ],
    ...(await untypedOptions()).map(([title, group]) => [`Options: ${title}`, optionEntries(group)]),
    ...kinds.flatMap((kind) => [
      [
        `Options of the kind ${kind.name}`,
        [...typeFlagsOf(kind).map((flag) => [`type -${flag}`, '']), ...optionEntries(optionsOfKind(kind))],
      ],
      [`Types of the kind ${kind.name}`, registry.types(kind).flatMap(typeEntries)],
    ]),
  ];
  context.dispose();
  return Object.fromEntries(sections);
}
