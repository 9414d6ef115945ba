import { initialize } from 'resolvent';
import type { Kind, TypeDefinition } from 'resolvent/plugin';
import {
  explainOptions,
  optionsOfKind,
  optionsOfType,
  typeFlagOf,
  type OptionHelp,
  type Registry,
} from 'resolvent/unstable';
import type { Command } from './command.js';

function optionLines(options: readonly OptionHelp[]): string[] {
  return options.flatMap(({ key, flags, allowed, default: fallback, help }) => [
    `  ${flags.join(', ') || `${key} (in code only)`}`,
    `      ${help} (${allowed}${fallback === undefined ? '' : `; default ${fallback}`})`,
  ]);
}

function kindLines(registry: Registry, kind: Kind): string[] {
  const types = registry.types(kind);
  const width = Math.max(0, ...types.map(({ name }) => name.length)) + 2;
  const origin = (type: TypeDefinition): string => {
    const plugin = registry.providerOf(type);
    return plugin?.startsWith('@resolvent/') ? '' : ` (from ${plugin})`;
  };
  return [
    `${kind.name}: ${kind.summary ?? ''} (-${typeFlagOf(kind)})`,
    ...types.map((type) => `  ${type.name.padEnd(width)}${type.summary ?? ''}${origin(type)}`),
    '',
  ];
}

function describe(registry: Registry, [kindName, typeName]: readonly (string | undefined)[]): string[] {
  if (kindName === undefined) return registry.kinds().flatMap((kind) => kindLines(registry, kind));
  const kind = registry.kind(kindName.toLowerCase());
  if (typeName === undefined)
    return [
      ...kindLines(registry, kind),
      'Options of all its types:',
      ...optionLines(explainOptions(optionsOfKind(kind))),
    ];
  const type = registry.get(kind, typeName);
  return [
    `${type.name}: ${type.summary ?? ''} (from ${registry.providerOf(type)})`,
    ...optionLines(explainOptions(optionsOfType(type))),
  ];
}

export const types: Command = {
  name: 'types',
  summary: 'List the registered types, and their options',
  usage: () => `Usage: resolvent types [KIND [TYPE]] [-plugin SPECIFIER]

  resolvent types             Every kind, with its types
  resolvent types ksp         The linear solvers, and the options that they share
  resolvent types ksp gmres   The options of one`,

  run(argv) {
    using context = initialize({ argv });
    context.print(describe(context.registry, context.options.positionals).join('\n').trimEnd());
  },
};
