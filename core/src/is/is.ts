import { ResolventError } from '@resolvent/registry';
import { assertWholeNumbers } from '../checks.js';
import { Layout, type LayoutSpec, type Range } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import { formatDescription } from '../description.js';
import { ResolventObject, splitSettings } from '../object.js';
import type { Viewer } from '../viewer/viewer.js';
import { IndexFinder } from './finder.js';
import { indexSetKind, type ISImplementation, type ISSettings, type Stride } from './kind.js';
import { inversePermutation } from './permutation.js';

/** This rank's indices: wherever an IS is taken, a plain array will do. */
export type IndexList = IS | ArrayLike<number>;

/** The indices of a list, checked to be whole numbers. They may be the list's own storage: do not change them. */
export function indicesOf(list: IndexList, what = 'The indices'): Float64Array {
  if (list instanceof IS) return list.indices;
  assertWholeNumbers(list, what);
  return list instanceof Float64Array ? list : new Float64Array(list);
}

/** The range that a list runs through, if its indices are consecutive. */
export function rangeOf(list: IndexList): Range | undefined {
  const stride = list instanceof IS ? list.stride : undefined;
  if (stride?.step === 1) return { start: stride.first, end: stride.first + (list as IS).localSize };
  const indices = indicesOf(list);
  const start = indices[0] ?? 0;
  return indices.every((index, k) => index === start + k)
    ? { start, end: start + indices.length }
    : undefined;
}

const distinct = (sorted: Float64Array): Float64Array =>
  sorted.filter((index, k) => k === 0 || index !== sorted[k - 1]);

/**
 * An index set: a list of indices on each rank, which never changes. Making one is collective, and so is every
 * method that returns one; unless it says otherwise, a method works on each rank's own list.
 */
export class IS extends ResolventObject {
  readonly type: string;
  /** How the positions in the whole list are dealt to the ranks. */
  readonly layout: Layout;
  /** Known for a type whose indices are evenly spaced. */
  readonly stride: Stride | undefined;
  #implementation: ISImplementation | undefined;
  #indices: Float64Array | undefined;
  #finder: IndexFinder | undefined;

  constructor(context: Context, settings: ISSettings) {
    const [identity, layer] = splitSettings(settings);
    super(context, 'IS', identity);
    const { type, implementation } = this.comm.agree(() => {
      // The indices are data, which no option may change.
      const selection = context.select(indexSetKind, {
        ignoreOptions: true,
        layers: [layer],
        defaultType: 'general',
      });
      return { ...selection, implementation: selection.type.create(selection.settings) };
    });
    this.type = type.name;
    this.layout = Layout.create(this.comm, { local: implementation.length }, implementation.blockSize);
    this.stride = implementation.stride;
    this.#implementation = implementation;
  }

  /** This rank's indices. Do not change them. */
  get indices(): Float64Array {
    this.assertUsable();
    return (this.#indices ??= (this.#implementation as ISImplementation).indices());
  }

  get size(): number {
    return this.layout.size;
  }

  get localSize(): number {
    return this.layout.localSize;
  }

  get blockSize(): number {
    return this.layout.blockSize;
  }

  /** The number of each of this rank's blocks. */
  get blockIndices(): Float64Array {
    const { indices, blockSize } = this;
    return Float64Array.from(
      { length: indices.length / blockSize },
      (_, k) => indices[k * blockSize] / blockSize,
    );
  }

  /** The least and the greatest of this rank's indices: Infinity and -Infinity if it has none. */
  bounds(): { min: number; max: number } {
    return {
      min: this.indices.reduce((least, index) => Math.min(least, index), Infinity),
      max: this.indices.reduce((most, index) => Math.max(most, index), -Infinity),
    };
  }

  /** Where an index first stands in this rank's list, or -1. */
  indexOf(index: number): number {
    const { indices } = this;
    return (this.#finder ??= new IndexFinder(indices)).find(index);
  }

  /** Whether this rank's indices never fall. */
  isSorted(): boolean {
    return this.indices.every((index, k, all) => k === 0 || all[k - 1] <= index);
  }

  /** Collective. Whether the whole list is 0, 1, 2, and so on. */
  isIdentity(): boolean {
    return !this.comm.any(this.indices.some((index, k) => index !== this.layout.start + k));
  }

  /** Collective. Whether the whole list has each of 0 to size - 1 once. */
  isPermutation(): boolean {
    return inversePermutation(this.layout, this.indices, this.layout) !== undefined;
  }

  /** Collective. Whether every rank has the same indices in both, in any order. */
  equals(other: IndexList): boolean {
    const [mine, theirs] = [this.indices.toSorted(), this.#operand(other).toSorted()];
    return !this.comm.any(mine.length !== theirs.length || mine.some((index, k) => index !== theirs[k]));
  }

  /** The inverse of the whole list, a permutation. It is dealt to the ranks as this one, unless `size` says how. */
  inverse(size: LayoutSpec = this.layout): IS {
    const layout = Layout.create(this.comm, size);
    if (layout.size !== this.size)
      throw new ResolventError('SIZE_MISMATCH', `The inverse has size ${this.size}, not ${layout.size}.`);
    const inverse = inversePermutation(this.layout, this.indices, layout);
    if (!inverse) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `Only a permutation has an inverse: this IS must have each of 0 to ${this.size - 1} once.`,
      );
    }
    return this.#derive(inverse);
  }

  /** In rising order; with `unique`, without repeats. */
  sorted({ unique = false } = {}): IS {
    const sorted = this.indices.toSorted();
    return this.#derive(unique ? distinct(sorted) : sorted);
  }

  /** The indices of a range, such as a vector's `ownership`, that this rank's list lacks, in rising order. */
  complement(range: Range): IS {
    this.comm.agree(() => {
      assertWholeNumbers([range?.start, range?.end], 'The start and end of the range');
      if (range.end < range.start)
        throw new ResolventError('INVALID_ARGUMENT', 'A range cannot end before it starts.');
    });
    const { start, end } = range;
    const present = new Uint8Array(end - start);
    for (const index of this.indices) if (index >= start && index < end) present[index - start] = 1;
    const missing = new Float64Array(present.length);
    let count = 0;
    for (let k = 0; k < present.length; k++) if (!present[k]) missing[count++] = start + k;
    return this.#derive(missing.slice(0, count));
  }

  /** This list, followed by the other. */
  concat(other: IndexList): IS {
    return this.#derive(this.#followedBy(other));
  }

  /** In rising order and without repeats, as are `intersection` and `difference`. */
  union(other: IndexList): IS {
    return this.#derive(distinct(this.#followedBy(other).sort()));
  }

  intersection(other: IndexList): IS {
    return this.#filter(other, true);
  }

  difference(other: IndexList): IS {
    return this.#filter(other, false);
  }

  /** The whole list, on every rank: an IS of that rank alone. */
  allgather(): IS {
    const whole = new Float64Array(this.size);
    this.comm
      .allgather(this.indices)
      .forEach((part, rank) => whole.set(part, this.layout.rangeOf(rank).start));
    return this.#derive(whole, this.context.self);
  }

  protected override details(): string[] {
    return [`size=${this.size}${this.blockSize > 1 ? `, blockSize=${this.blockSize}` : ''}`];
  }

  protected override writeTo(viewer: Viewer): void {
    viewer.print(formatDescription(this.describe()));
    viewer.printInOrder(`[${this.comm.rank}] ${this.indices.join(' ')}`.trimEnd());
  }

  protected release(): void {
    this.#implementation = this.#indices = this.#finder = undefined;
  }

  #operand(other: IndexList): Float64Array {
    return this.comm.agree(() => indicesOf(other));
  }

  #followedBy(other: IndexList): Float64Array {
    const tail = this.#operand(other);
    const both = new Float64Array(this.localSize + tail.length);
    both.set(this.indices);
    both.set(tail, this.localSize);
    return both;
  }

  /** The indices that are, or are not, in `other` too. */
  #filter(other: IndexList, shared: boolean): IS {
    const theirs = this.#operand(other).toSorted();
    let next = 0;
    const keeps = (index: number): boolean => {
      while (theirs[next] < index) next++;
      return (theirs[next] === index) === shared;
    };
    return this.#derive(distinct(this.indices.toSorted()).filter(keeps));
  }

  #derive(array: Float64Array, comm = this.comm): IS {
    return new IS(this.context, { array, comm });
  }
}
