import type { Comm, Mat } from '@resolvent/core';
import { discard } from '@resolvent/native';
import type { Plan } from './plan.js';

/** What a plan is made for: an operation, the patterns of some matrices, and this rank's lists of indices. */
export interface Purpose {
  readonly operation: string;
  readonly operands: readonly Mat[];
  readonly lists?: readonly Float64Array[];
}

const bytesOf = (list: Float64Array): Buffer => Buffer.from(list.buffer, list.byteOffset, list.byteLength);

/** A purpose as it stood when a plan was made. It keeps no matrix alive. */
class Stamp {
  readonly #operation: string;
  /** The pattern version of each. A WeakRef would pin its matrix until the event loop turns. */
  readonly #operands: WeakMap<Mat, number>[];
  readonly #lists: Buffer[];

  constructor({ operation, operands, lists = [] }: Purpose) {
    this.#operation = operation;
    this.#operands = operands.map((mat) => new WeakMap([[mat, mat.patternVersion]]));
    this.#lists = lists.map((list) => bytesOf(list.slice()));
  }

  serves({ operation, operands, lists = [] }: Purpose): boolean {
    // A type that takes no entries may show those of other matrices, which change out of its sight.
    const isUnchanged = (mat: Mat, k: number): boolean =>
      this.#operands[k].get(mat) === mat.patternVersion && mat.has('assembly');
    return (
      operation === this.#operation &&
      operands.every(isUnchanged) &&
      lists.length === this.#lists.length &&
      lists.every((list, k) => this.#lists[k].equals(bytesOf(list)))
    );
  }
}

/** The last few plans that were made for one object. */
export class PlanCache<Planned extends object> {
  #entries: { stamp: Stamp; planned: Planned }[] = [];

  constructor(private readonly capacity = 1) {}

  /** The cache that a matrix keeps under a key, until it is disposed. */
  static of<Planned extends object>(holder: Mat, key: symbol, capacity?: number): PlanCache<Planned> {
    const cache = holder.attachment<PlanCache<Planned>>(key) ?? new PlanCache(capacity);
    holder.attach(key, cache);
    return cache;
  }

  /** Collective. The plan that serves this purpose on every rank, if there is one. */
  find(comm: Comm, purpose: Purpose): Planned | undefined {
    const serving = Float64Array.from({ length: this.capacity }, (_, k) =>
      Number(this.#entries[k]?.stamp.serves(purpose) ?? false),
    );
    return this.#entries[comm.allreduce(serving, 'min').indexOf(1)]?.planned;
  }

  /** Collective. The same, or else a new one, which is kept. */
  get(comm: Comm, purpose: Purpose, make: () => Planned): Planned {
    const found = this.find(comm, purpose);
    if (found) return found;
    this.#entries = this.#entries.slice(0, this.capacity - 1);
    const planned = make();
    this.#entries.unshift({ stamp: new Stamp(purpose), planned });
    return planned;
  }

  clear(): void {
    this.#entries = [];
  }
}

/** Collective. Replaces the whole of C by the rows of a plan. A plan that is `spent` loses its pattern. */
export function setRows(C: Mat, { pattern, columns, values }: Plan, after: 'kept' | 'spent'): void {
  const { kernels, layout, size } = columns;
  const fresh = values();
  function renamed(): Int32Array | Float64Array {
    if (layout.size >= 2 ** 31) return kernels.gather(columns.indices(), pattern.columns);
    const names = new Int32Array(columns.indices());
    return kernels.rename(names, after === 'spent' ? pattern.columns : pattern.columns.slice());
  }
  const global = size === layout.size ? pattern.columns : renamed();
  C.setRows({ rowPointers: pattern.rowPointers, columns: global, values: fresh });
  discard(fresh);
  if (global !== pattern.columns) discard(global);
  if (after === 'spent') discard(pattern.columns);
}

/** Collective. Replaces the values of C, and frees the array. */
export function setValues(C: Mat, values: Float64Array): void {
  C.setStoredValues(values);
  discard(values);
}

/** Fills a matrix from a plan, time and again: with values alone, for as long as it has just the plan's pattern. */
export class Filler {
  #filled: { mat: Mat; patternVersion: number } | undefined;

  constructor(readonly plan: Plan) {}

  /** Collective. */
  fill(C: Mat): void {
    const { plan } = this;
    const isIntact =
      this.#filled?.mat === C && this.#filled.patternVersion === C.patternVersion && C.isAssembled;
    if (!C.comm.any(!isIntact)) return setValues(C, plan.values());
    setRows(C, plan, 'kept');
    // A type may store more than it is given, such as whole blocks.
    const isExact = C.entryCount === C.comm.sum(plan.pattern.columns.length);
    this.#filled = isExact ? { mat: C, patternVersion: C.patternVersion } : undefined;
  }
}

/**
 * Collective. Changes a matrix that is made of others by way of a plain copy. Its parts then get whole rows, which
 * they can check against their symmetry, where single entries would pass unseen.
 */
export function changeThroughCopy(A: Mat, change: (copy: Mat) => void): void {
  using copy = A.convert('aij', { symmetric: false });
  change(copy);
  A.setRows(copy.getRows());
}
