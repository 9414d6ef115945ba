import type { OptionDeclarations } from 'resolvent/plugin';

/** A line for each of a command's options, whose keys are single words. */
export const optionLines = (options: OptionDeclarations): string =>
  Object.entries(options)
    .map(([name, { help }]) => `  -${name.padEnd(10)}${help}`)
    .join('\n');

export const flagsOf = (options: OptionDeclarations): string[] =>
  Object.keys(options).map((name) => `-${name}`);
