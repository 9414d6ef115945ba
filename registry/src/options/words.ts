import { excerpt, quoted, ResolventError } from '../errors.js';

/** An option as the user gave it. */
export interface GivenOption {
  /** In lower case, with its prefix and without its dash. */
  readonly name: string;
  readonly value: string | undefined;
  /** Where it was given, for messages. */
  readonly source: string;
}

/** Splits at white space. Quotes at the start of a word keep it together, and `#` there begins a comment. */
export function splitWords(text: string, source: string): string[] {
  const words: string[] = [];
  for (const [word, doubled, single] of text.matchAll(/"([^"]*)"|'([^']*)'|#.*|\S+/g)) {
    const quoted = doubled ?? single;
    if (quoted !== undefined) words.push(quoted);
    else if (/^["']/.test(word))
      throw new ResolventError('INVALID_OPTION', `A quote is not closed in ${source}: ${excerpt(word)}`);
    else if (!word.startsWith('#')) words.push(word);
  }
  return words;
}

const LONGEST_PREFIX = 1000;

/** Negative numbers are values, not names. */
const isOptionName = (word: string): boolean =>
  /^--?[a-z]\S*$/i.test(word) && !/^-(inf|infinity|nan)(,|$)/i.test(word);

/** Pairs names with values, and applies `-prefix_push` and `-prefix_pop`. */
export class WordReader {
  readonly options: GivenOption[] = [];
  /** The words that are neither a name nor a value. */
  readonly positionals: string[] = [];
  /** Each begins with the one before it. */
  readonly #prefixes: string[] = [];

  read(words: readonly string[], source: string): this {
    for (let i = 0; i < words.length; i++) {
      if (!isOptionName(words[i])) {
        this.positionals.push(words[i]);
        continue;
      }
      const name = words[i].slice(1).toLowerCase();
      const hasValue = name !== 'prefix_pop' && i + 1 < words.length && !isOptionName(words[i + 1]);
      this.#take(name, hasValue ? words[++i] : undefined, source);
    }
    return this;
  }

  /** For text that holds nothing but options. */
  readText(text: string, source: string): this {
    this.read(splitWords(text, source), source);
    if (this.positionals.length === 0) return this;
    throw new ResolventError(
      'INVALID_OPTION',
      `${quoted(this.positionals[0])} in ${source} is neither an option nor the value of one. ` +
        'Options begin with a dash; put a value with spaces in quotes.',
    );
  }

  #take(name: string, value: string | undefined, source: string): void {
    if (name === 'prefix_push') {
      if (!value)
        throw new ResolventError('INVALID_OPTION', `-prefix_push in ${source} needs a prefix, such as sub_.`);
      const prefix = (this.#prefixes.at(-1) ?? '') + value.toLowerCase();
      if (prefix.length > LONGEST_PREFIX)
        throw new ResolventError(
          'INVALID_OPTION',
          `-prefix_push in ${source} makes a prefix longer than the limit of ${LONGEST_PREFIX} characters.`,
        );
      this.#prefixes.push(prefix);
    } else if (name === 'prefix_pop') {
      if (this.#prefixes.pop() === undefined)
        throw new ResolventError('INVALID_OPTION', `-prefix_pop in ${source} has no -prefix_push before it.`);
    } else {
      this.options.push({ name: (this.#prefixes.at(-1) ?? '') + name, value, source });
    }
  }
}
