import type { OptionDeclaration, OptionType } from './declaration.js';

interface ValueType {
  /** Text that does not parse gives a value that `accepts` refuses. */
  parse(text: string, declaration: OptionDeclaration): unknown;
  accepts(value: unknown, declaration: OptionDeclaration): boolean;
  describe(declaration: OptionDeclaration): string;
}

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

function parseNumber(text: string): number {
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i.test(text) ? Number(text.replace(/d/i, 'e')) : NaN;
}

function withinBounds(
  value: unknown,
  { min = -Infinity, max = Infinity, above, below }: OptionDeclaration,
): boolean {
  if (typeof value !== 'number') return false;
  return (
    value >= min &&
    value <= max &&
    (above === undefined || value > above) &&
    (below === undefined || value < below)
  );
}

function describeBounds({ min, max, above, below }: OptionDeclaration): string {
  const bounds = Object.entries({ '>=': min, '>': above, '<=': max, '<': below });
  return bounds
    .flatMap(([relation, bound]) => (bound === undefined ? [] : ` ${relation} ${bound}`))
    .join(' and');
}

const integer: ValueType = {
  parse: parseNumber,
  accepts: (value, declaration) => Number.isSafeInteger(value) && withinBounds(value, declaration),
  describe: (declaration) => `a whole number${describeBounds(declaration)}`,
};

const real: ValueType = {
  parse: parseNumber,
  accepts: withinBounds,
  describe: (declaration) => `a number${describeBounds(declaration)}`,
};

const string: ValueType = {
  parse: (text) => text,
  accepts: (value) => typeof value === 'string',
  describe: () => 'a string',
};

function listOf(item: ValueType): ValueType {
  return {
    parse: (text, declaration) => text.split(',').map((part) => item.parse(part.trim(), declaration)),
    accepts: (value, declaration) =>
      Array.isArray(value) &&
      value.length === (declaration.length ?? value.length) &&
      value.every((entry) => item.accepts(entry, declaration)),
    describe: (declaration) =>
      `a comma-separated list${declaration.length ? ` of ${declaration.length}` : ''}, each ${item.describe(declaration)}`,
  };
}

const VALUE_TYPES: Record<OptionType, ValueType> = {
  integer,
  real,
  string,
  integers: listOf(integer),
  reals: listOf(real),
  strings: listOf(string),
  boolean: {
    parse: (text) => BOOLEANS.get(text.toLowerCase()),
    accepts: (value) => typeof value === 'boolean',
    describe: () => 'true or false',
  },
  choice: {
    parse(text, { choices = [], synonyms = {} }) {
      const word = text.toLowerCase();
      return choices.find((choice) => choice.toLowerCase() === word) ?? synonyms[word];
    },
    accepts: (value, { choices = [] }) => choices.includes(value as string),
    describe: ({ choices = [] }) => `one of ${choices.join(', ')}`,
  },
  viewer: {
    parse: (text) => BOOLEANS.get(text.toLowerCase()) ?? text,
    accepts: (value) => typeof value === 'boolean' || typeof value === 'string',
    describe: () => 'true, false or type:file:format',
  },
  function: {
    parse: () => undefined,
    accepts: (value) => typeof value === 'function',
    describe: () => 'a function',
  },
  object: {
    parse: () => undefined,
    accepts: (value) => typeof value === 'object' && value !== null,
    describe: () => 'an object',
  },
};

export const OPTION_TYPES: readonly string[] = Object.keys(VALUE_TYPES);

/** The value that `text` stands for, or `undefined` if the declaration does not allow it. */
export function parseValue(declaration: OptionDeclaration, text: string | undefined): unknown {
  const { type, bare } = declaration;
  if (text === undefined) return bare ?? (type === 'boolean' || type === 'viewer' ? true : undefined);
  const value = VALUE_TYPES[type].parse(text, declaration);
  return acceptsValue(declaration, value) ? value : undefined;
}

export function acceptsValue(declaration: OptionDeclaration, value: unknown): boolean {
  return VALUE_TYPES[declaration.type].accepts(value, declaration);
}

/** What the declaration allows, as a phrase: "a whole number >= 1". */
export function allowedValues(declaration: OptionDeclaration): string {
  return VALUE_TYPES[declaration.type].describe(declaration);
}
