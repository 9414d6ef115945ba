import { excerpt, ResolventError } from '../errors.js';
import { remembered } from '../remembered.js';
import { didYouMean, nearest } from '../suggest.js';
import {
  flagOf,
  isCodeOnly,
  type OptionDeclaration,
  type OptionDeclarations,
  type OptionType,
} from './declaration.js';
import { allowedValues, parseValue } from './values.js';
import { WordReader, type GivenOption } from './words.js';

export interface UnreadOption extends GivenOption {
  /** The nearest name that the program did ask for. */
  readonly suggestion: string | undefined;
  /** Why it could have no effect, if that is known. */
  readonly needless: string | undefined;
}

const FEW_NUMBERS = 3;

const normalize = (name: string): string => (name.startsWith('-') ? name.slice(1) : name).toLowerCase();

function parseGiven(declaration: OptionDeclaration, { name, value, source }: GivenOption): unknown {
  const parsed = parseValue(declaration, value);
  if (parsed !== undefined) return parsed;
  const found = value === undefined ? 'has no value' : `has the value "${excerpt(value, 200)}"`;
  const hint = didYouMean(value ?? '', declaration.choices ?? []);
  throw new ResolventError(
    'INVALID_OPTION',
    `-${name} in ${source} ${found}, but must be ${allowedValues(declaration)}.${hint}`,
  );
}

/** The options of one context, and which of them have been read. Names ignore case, and the dash is optional. */
export class OptionsDatabase {
  /** In rising precedence. */
  #given: GivenOption[];
  readonly #asked = new Set<string>();
  /** What `readGroup` has found since the options last changed: by declarations, then by stem and prefix. */
  #groups = new WeakMap<OptionDeclarations, Map<string, Map<string, ReadonlyMap<string, unknown>>>>();
  readonly #needless = new Map<string, string>();

  constructor(
    given: readonly GivenOption[] = [],
    /** The words of the command line that are neither an option nor its value. */
    readonly positionals: readonly string[] = [],
  ) {
    this.#given = [...given];
  }

  /** Overrides every source, for the objects made or configured from now on. */
  set(name: string, value?: string | number | boolean | readonly (string | number)[]): this {
    this.delete(name);
    this.#given.push({ name: normalize(name), value: value?.toString(), source: 'the program' });
    return this;
  }

  /** Sets all the options in a string such as `-ksp_type cg -ksp_monitor`. */
  insert(text: string): this {
    for (const { name, value } of new WordReader().readText(text, 'the option string').options)
      this.set(name, value);
    return this;
  }

  delete(name: string): this {
    this.#given = this.#given.filter((option) => option.name !== normalize(name));
    this.#groups = new WeakMap();
    return this;
  }

  has(name: string): boolean {
    return this.all(name).length > 0;
  }

  getBoolean(name: string): boolean | undefined {
    return this.#get(name, 'boolean');
  }

  getInteger(name: string): number | undefined {
    return this.#get(name, 'integer');
  }

  getReal(name: string): number | undefined {
    return this.#get(name, 'real');
  }

  getString(name: string): string | undefined {
    return this.#get(name, 'string');
  }

  getIntegers(name: string): number[] | undefined {
    return this.#get(name, 'integers');
  }

  getReals(name: string): number[] | undefined {
    return this.#get(name, 'reals');
  }

  getStrings(name: string): string[] | undefined {
    return this.#get(name, 'strings');
  }

  /** Every time that one of these options was given, in rising precedence. They now count as read. */
  all(...names: string[]): GivenOption[] {
    const wanted = names.map(normalize);
    for (const name of wanted) this.#asked.add(name);
    return this.#given.filter(({ name }) => wanted.includes(name));
  }

  /**
   * The value of a declared option, by whichever of its names was given last. One of a numbered family of solvers,
   * such as `mg_levels_2_`, falls back on the options of the whole family, `mg_levels_`.
   * @experimental
   */
  read(declaration: OptionDeclaration, flag: string, prefix = ''): unknown {
    const { aliases = [], switches = {} } = declaration;
    const flags = [flag, ...aliases, ...Object.keys(switches)];
    for (const family of prefix === '' ? [''] : this.#families(prefix, '', flags)) {
      const switchedOff = new Set<string>();
      for (const option of this.all(...flags.map((name) => family + name)).reverse()) {
        const name = option.name.slice(family.length);
        if (!Object.hasOwn(switches, name)) return parseGiven(declaration, option);
        if (!switchedOff.has(name) && parseGiven({ type: 'boolean', help: '' }, option))
          return switches[name];
        switchedOff.add(name);
      }
    }
    return undefined;
  }

  /** @internal The values that options give to settings, by key. They are kept, since every new solver asks again. */
  readGroup(declarations: OptionDeclarations, stem: string, prefix: string): ReadonlyMap<string, unknown> {
    const byStem = remembered(this.#groups, declarations, () => new Map());
    return remembered(
      remembered(byStem, stem, () => new Map()),
      prefix,
      () => {
        const values = new Map<string, unknown>();
        for (const [key, declaration] of Object.entries(declarations)) {
          if (isCodeOnly(declaration)) continue;
          const value = this.read(declaration, flagOf(stem, key, declaration), prefix);
          if (value !== undefined) values.set(key, value);
        }
        return values;
      },
    );
  }

  /** @experimental Notes why an option could have no effect, for when it is reported as unread. */
  markNeedless(name: string, reason: string): void {
    this.#needless.set(normalize(name), reason);
  }

  /** The options in force: of a name given twice, the later. */
  list(): GivenOption[] {
    return [...new Map(this.#given.map((option) => [option.name, option])).values()];
  }

  /** @experimental The options that nothing has asked for. Those with two dashes are the host program's, unless they misspell ours. */
  unread(): UnreadOption[] {
    return this.list()
      .filter(
        ({ name }) =>
          !this.#asked.has(name) && (!name.startsWith('-') || this.#asked.has(name.slice(1).split('=')[0])),
      )
      .map((option) => ({
        ...option,
        suggestion: nearest(option.name.split('=')[0], this.#asked),
        needless: this.#needless.get(option.name),
      }));
  }

  /** The prefix `head + tail`, and then each that lacks some of the numbers in `head`, from the last to the first. */
  *#families(head: string, tail: string, flags: readonly string[]): Generator<string> {
    yield head + tail;
    const numbers = [...head.matchAll(/(?<=_)\d+_/g)];
    const isGiven = (ending: string): boolean =>
      this.#given.some(({ name }) => name.endsWith(normalize(ending)));
    for (const { index, 0: number } of numbers.reverse()) {
      const rest = head.slice(index + number.length) + tail;
      // Each number doubles the prefixes, so in a deep nest only those are followed that an option could have.
      if (numbers.length <= FEW_NUMBERS || flags.some((flag) => isGiven(rest + flag)))
        yield* this.#families(head.slice(0, index), rest, flags);
    }
  }

  #get<Value>(name: string, type: OptionType): Value | undefined {
    return this.read({ type, help: '' }, name) as Value | undefined;
  }
}
