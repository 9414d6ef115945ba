import { ResolventError, showValue } from '@resolvent/registry';
import type { DM } from '../dm/dm.js';
import { assertBlockSize } from '../is/blocks.js';
import type { Comm } from './comm.js';

/** The indices from `start` up to, but not including, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A global size, to be split evenly; or each rank's own size; or an existing layout. */
export type LayoutSpec = number | { readonly local: number; readonly global?: number } | Layout;

const LARGEST_LOCAL_SIZE = 2 ** 31 - 2;

let layoutCount = 0;

/** V8 holds a number read from a Float64Array as a double, and loops that start from one do slow arithmetic. */
const asInteger = (index: number): number => (index === (index | 0) ? index | 0 : index);

function assertSize(size: unknown, what: string, blockSize: number): asserts size is number {
  if (typeof size !== 'number' || !Number.isSafeInteger(size) || size < 0) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${what} must be a whole number >= 0, not ${showValue(size)}.`,
    );
  }
  if (size % blockSize !== 0)
    throw new ResolventError(
      'SIZE_MISMATCH',
      `${what}, ${size}, is not a multiple of the block size, ${blockSize}.`,
    );
}

/** Share `part` of `count` items cut into `parts`: the first shares take one more each, until none is left over. */
export function evenShare(count: number, parts: number, part: number): Range {
  const boundary = (k: number): number => k * Math.floor(count / parts) + Math.min(k, count % parts);
  return { start: boundary(part), end: boundary(part + 1) };
}

/** How the indices 0 to size - 1 are dealt to the ranks, in contiguous ranges. This rank's is `start` to `end`. */
export class Layout implements Range {
  readonly size: number;
  readonly localSize: number;
  readonly start: number;
  readonly end: number;
  /** @experimental The DM whose unknowns these are, if any. Viewers write vectors of this layout in its natural order. */
  dm: DM | undefined;
  /** Shared with the layouts that it has been found to match, since a comparison reads every rank's range. */
  #sameAs = layoutCount++;

  private constructor(
    readonly comm: Comm,
    private readonly boundaries: Float64Array,
    /** Indices come in groups of this many, which no boundary cuts. */
    readonly blockSize: number,
  ) {
    this.size = asInteger(boundaries[comm.size]);
    this.start = asInteger(boundaries[comm.rank]);
    this.end = asInteger(boundaries[comm.rank + 1]);
    this.localSize = asInteger(this.end - this.start);
    for (let rank = 0; rank < comm.size; rank++) {
      const size = boundaries[rank + 1] - boundaries[rank];
      assertSize(size, `The local size on rank ${rank}`, blockSize);
      if (size > LARGEST_LOCAL_SIZE) {
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `One rank cannot own ${size} indices: the limit is ${LARGEST_LOCAL_SIZE}. Use more ranks.`,
        );
      }
    }
  }

  /** Collective when given local sizes. */
  static create(comm: Comm, spec: LayoutSpec, blockSize?: number): Layout {
    if (blockSize !== undefined) assertBlockSize(blockSize);
    if (spec instanceof Layout) {
      return (blockSize ?? spec.blockSize) === spec.blockSize
        ? spec
        : new Layout(spec.comm, spec.boundaries, blockSize ?? 1);
    }
    blockSize ??= 1;
    const boundaries = new Float64Array(comm.size + 1);
    if (typeof spec === 'object' && spec !== null) {
      comm.agree(() => assertSize(spec.local, 'A local size', 1));
      comm
        .allgather(Float64Array.of(spec.local))
        .forEach(([size], rank) => (boundaries[rank + 1] = boundaries[rank] + size));
      if ((spec.global ?? boundaries[comm.size]) !== boundaries[comm.size]) {
        throw new ResolventError(
          'SIZE_MISMATCH',
          `The local sizes add up to ${boundaries[comm.size]}, not to the global size ${spec.global}.`,
        );
      }
    } else {
      assertSize(spec, 'A size', blockSize);
      for (let rank = 0; rank < comm.size; rank++)
        boundaries[rank + 1] = blockSize * evenShare(spec / blockSize, comm.size, rank).end;
    }
    return new Layout(comm, boundaries, blockSize);
  }

  /** The layout in which each rank has its indices of each of these, one after another. */
  static stack(layouts: readonly Layout[]): Layout {
    const [{ comm, boundaries }] = layouts;
    if (layouts.some((layout) => layout.comm.size !== comm.size))
      throw new ResolventError('INVALID_ARGUMENT', 'All the parts must be on the same ranks.');
    const sums = boundaries.map((_, rank) =>
      layouts.reduce((sum, layout) => sum + layout.boundaries[rank], 0),
    );
    return new Layout(comm, sums, 1);
  }

  /** The layout with `factor` indices, a block, for each of these. */
  times(factor: number): Layout {
    assertBlockSize(factor);
    return new Layout(
      this.comm,
      this.boundaries.map((boundary) => boundary * factor),
      factor,
    );
  }

  /** The layout with one index for each block. */
  ofBlocks(): Layout {
    return new Layout(
      this.comm,
      this.boundaries.map((boundary) => boundary / this.blockSize),
      1,
    );
  }

  /** @internal The same ranges, for indices that stand for something else. */
  withoutDM(): Layout {
    return new Layout(this.comm, this.boundaries, this.blockSize);
  }

  rangeOf(rank: number): Range {
    return { start: this.boundaries[rank], end: this.boundaries[rank + 1] };
  }

  owns(index: number): boolean {
    return index >= this.start && index < this.end;
  }

  /** Whether `index` is one of the global indices. */
  contains(index: number): boolean {
    return Number.isInteger(index) && index >= 0 && index < this.size;
  }

  /** Throws unless `index` is one of the global indices. `what` names it: "Row". */
  assertContains(index: number, what = 'Index'): void {
    if (!this.contains(index)) {
      throw new ResolventError(
        'INDEX_OUT_OF_RANGE',
        `${what} ${showValue(index)} is out of range: it must be a whole number from 0 to ${this.size - 1}.`,
      );
    }
  }

  ownerOf(index: number): number {
    this.assertContains(index);
    let [low, high] = [0, this.comm.size - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (index < this.boundaries[middle + 1]) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Whether each rank owns the same indices in both. All ranks find the same answer. */
  matches(other: Layout): boolean {
    return this.#sameAs === other.#sameAs || this.#compare(other);
  }

  toString(): string {
    return this.comm.size === 1
      ? `${this.size}`
      : `${this.size} (${this.localSize} on rank ${this.comm.rank})`;
  }

  #compare(other: Layout): boolean {
    const [mine, theirs] = [this.boundaries, other.boundaries];
    if (mine.length !== theirs.length || this.start !== other.start || this.end !== other.end) return false;
    for (let rank = 1; mine !== theirs && rank < mine.length; rank++)
      if (mine[rank] !== theirs[rank]) return false;
    this.#sameAs = other.#sameAs = Math.min(this.#sameAs, other.#sameAs);
    return true;
  }
}
