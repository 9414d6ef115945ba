import type { StoredObject } from '@resolvent/core';
import { malformed } from '../errors.js';
import type { InputFile } from './files.js';
import { verified, type StoredArray } from './stored.js';

export type Kind = Exclude<StoredObject['kind'], 'mesh'>;

const NOUNS = { mat: 'matrix', vec: 'vector' };
const MOST_LISTED = 10;

const isThin = ({ rowCount, columnCount }: StoredArray): boolean => rowCount === 1 || columnCount === 1;
const isScalar = ({ rowCount, columnCount }: StoredArray): boolean => rowCount * columnCount <= 1;
const kindOf = (array: StoredArray): Kind => array.kind ?? (array.dense && isThin(array) ? 'vec' : 'mat');
const canBe = (kind: Kind, array: StoredArray): boolean =>
  array.kind ? array.kind === kind : kind === 'mat' || isThin(array);

function describe(array: StoredArray): string {
  const { name, rowCount, columnCount, parts = [] } = array;
  const what =
    kindOf(array) === 'vec'
      ? `a vector of length ${rowCount * columnCount}`
      : `a ${rowCount} x ${columnCount} matrix`;
  if (parts.length > 0) return `${what} with the columns ${listed(parts.map((part) => `${part.name}`))}`;
  return name === undefined ? what : `${name} (${what})`;
}

const listed = (items: readonly string[]): string =>
  [...items.slice(0, MOST_LISTED), ...(items.length > MOST_LISTED ? ['...'] : [])].join(', ');

/** Counts arrays, and describes the first few. It keeps none, since each may hold much that it has unpacked. */
class Tally {
  count = 0;
  firstName: string | undefined;
  hint: string | undefined;
  readonly #descriptions: string[] = [];

  add(array: StoredArray): void {
    if (this.count++ <= MOST_LISTED) this.#descriptions.push(describe(array));
    this.firstName ??= array.name;
    this.hint ??= array.hint;
  }

  toString(): string {
    return listed(this.#descriptions);
  }
}

/** Finds the arrays of a file: one after another, or by name where they have names. */
export class Catalogue {
  #arrays: IterableIterator<StoredArray>;
  #next: StoredArray | undefined;
  #hasNames = false;
  readonly #onlyNames = new Map<Kind, string | undefined>();

  /** `list` goes through the arrays from the start of the file. */
  constructor(
    readonly file: InputFile,
    private readonly list: () => IterableIterator<StoredArray>,
  ) {
    this.#arrays = this.#selected();
  }

  peek(): StoredObject | undefined {
    const array = this.#peek();
    return array && { kind: kindOf(array), name: array.name };
  }

  take(kind: Kind, name: string | undefined): StoredArray {
    const pending = this.#peek();
    const byName = name !== undefined && this.file.selection === undefined;
    if (byName && this.#hasNames && pending?.name !== name)
      [this.#arrays, this.#next] = [this.#selected(), undefined];

    const [passed, pass] = [new Tally(), this.#passing()];
    for (let array; (array = this.#peek()); passed.add(array), pass()) {
      this.#next = undefined;
      const found = this.#match(array, kind, byName ? name : undefined);
      if (found) return verified(found, this.file);
    }
    const wanted = `a ${NOUNS[kind]}${byName && this.#hasNames ? ` named ${name}` : ''}`;
    throw this.#notFound(wanted, passed);
  }

  #match(array: StoredArray, kind: Kind, name: string | undefined): StoredArray | undefined {
    const part = kind === 'vec' ? array.parts?.find((each) => each.name === name) : undefined;
    if (part || !canBe(kind, array)) return part;
    if (array.name === undefined || this.file.selection !== undefined) return array;
    if (name !== undefined) return array.name === name ? array : undefined;
    if (!this.#onlyNames.has(kind)) this.#onlyNames.set(kind, this.#onlyNameOf(kind));
    return array.name === this.#onlyNames.get(kind) ? array : undefined;
  }

  /** The order of variables means nothing, so one may go unnamed only if no other could be meant. */
  #onlyNameOf(kind: Kind): string | undefined {
    const [likely, scalars] = [new Tally(), new Tally()];
    for (const array of this.list()) {
      if (!canBe(kind, array)) continue;
      if (isScalar(array)) scalars.add(array);
      else if (kindOf(array) === kind) likely.add(array);
    }
    const choices = likely.count > 0 ? likely : scalars;
    if (choices.count <= 1) return choices.firstName;
    const { where } = this.file;
    throw malformed(
      where,
      `there is more than one ${NOUNS[kind]}: ${choices}. Name one, as in ${where}#${choices.firstName}.`,
    );
  }

  #peek(): StoredArray | undefined {
    this.#next ??= this.#arrays.next().value as StoredArray | undefined;
    this.#hasNames ||= this.#next?.name !== undefined;
    return this.#next;
  }

  /** All the arrays; or just the one that FILE#NAME or FILE#2 asks for. */
  *#selected(): Generator<StoredArray> {
    const { selection } = this.file;
    if (selection === undefined) return yield* this.list();
    const [passed, pass] = [new Tally(), this.#passing()];
    for (const array of this.list()) {
      const named = [array, ...(array.parts ?? [])].find(({ name }) => name === selection);
      passed.add(array);
      if (named || String(passed.count) === selection) return yield named ?? array;
      pass();
    }
    throw this.#notFound(`#${selection}`, passed);
  }

  #passing(): () => void {
    return this.file.limits.passing(this.file.where, 'objects before the one that is wanted');
  }

  #notFound(wanted: string, passed: Tally): Error {
    const { hint } = passed;
    const found = String(passed) || 'no more objects';
    return malformed(this.file.where, `expected ${wanted}, but found ${found}.${hint ? ` ${hint}` : ''}`);
  }
}
