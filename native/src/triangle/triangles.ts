import { addon } from '../addon.js';
import { encodeExecution, type Execution } from '../execution.js';
import {
  ruleArguments,
  type PivotOutcome,
  type PivotRule,
  type RuleArguments,
} from '../incomplete/pivots.js';
import { leaveSpare, takeSpare } from '../spares.js';
import { arraysOf, arraysToChangeOf, PackedMatrix } from '../sparse/packed.js';
import { NONE, Triangle, type Lease } from './triangle.js';
import { Views } from './views.js';

type Entries = Float64Array;
type Source = [execution: number, index: Uint8Array, values: Entries, ends: Int32Array];
type Target = [lower: Uint8Array, upper: Uint8Array, store: Entries, isFresh: boolean, sizes: Entries];
type Pivoting = [isSymmetric: boolean, inversePivots: Entries, ...RuleArguments, failure: Entries];

interface Kernels {
  factoringChangesSides(index: Uint8Array, isSymmetric: boolean): boolean;
  factorDiagonals(...args: [...Source, ...Pivoting]): void;
  planSlices(
    index: Uint8Array,
    ends: Int32Array,
  ): { lower: Uint8Array; upper: Uint8Array; storeLength: number };
  sliceMatrix(...args: [...Source, ...Target, lowerWeights: Entries, upperWeights: Entries]): boolean;
  factorIntoSlices(...args: [...Source, ...Target, ...Pivoting]): boolean;
  invertDiagonal(diagonal: Entries, omega: number, shift: number): number;
}

interface Slices {
  readonly lower: Uint8Array;
  readonly upper: Uint8Array;
  readonly store: Entries;
  /** Of the matrices that the store has room for. */
  readonly entryCount: number;
}

/** Sets each d to omega / (d + shift). Stops at the first for which that is zero or not finite, and returns its place; or -1. */
export function invertDiagonal(diagonal: Entries, omega: number, shift: number): number {
  return addon<Kernels>().invertDiagonal(diagonal, omega, shift);
}

/**
 * The two triangles of a square matrix L + D + U, or of its incomplete factors. A stencil's are swept within the
 * matrix's own storage, of which they hold a share. Any others are copied into slices, whose layout later matrices reuse.
 */
export class Triangles {
  /** They are new after each `take` or `factor`, and the earlier ones refuse to work. */
  lower!: Triangle;
  upper!: Triangle;

  readonly #kernels = addon<Kernels>();
  readonly #execution: number;
  readonly #ends: Int32Array;
  readonly #sizes = new Float64Array(4);
  readonly #failure = new Float64Array(2);
  #lease: Lease = { hasEnded: false };
  #share: PackedMatrix | undefined;
  #views: Views | undefined;
  #slices: Slices | undefined;
  /** All that the factors in hand depend on, so that the same are not made again. */
  #factored: unknown[] | undefined;

  /** Only the diagonal blocks that end at the rows `ends` are kept, and each can have a thread. */
  constructor(
    private readonly execution: Execution,
    ends: readonly number[],
  ) {
    this.#execution = encodeExecution(execution);
    this.#ends = new Int32Array(ends);
  }

  get storage(): 'diagonals' | 'slices' {
    return this.#views ? 'diagonals' : 'slices';
  }

  /** Takes L and U, with each row multiplied by its weight, if there are any. The weights must not change afterwards. */
  take(matrix: PackedMatrix, lowerWeights: Entries = NONE, upperWeights: Entries = NONE): void {
    const views = this.#viewsFor(matrix);
    if (views) {
      const share = (this.#share = new PackedMatrix(this.execution, matrix));
      this.lower = views.of(this.#lease, share, 'lower', false, lowerWeights, false);
      this.upper = views.of(this.#lease, share, 'upper', false, upperWeights, false);
    } else {
      this.#slice(matrix, (...args) => this.#kernels.sliceMatrix(...args, lowerWeights, upperWeights));
    }
  }

  /**
   * Takes the factors of ILU(0), (I + L) D (I + U), and sets `inversePivots` to the inverse of D. They must not change
   * afterwards. Of a symmetric matrix only the upper values are read, but it may fail unless its pattern is symmetric.
   */
  factor(matrix: PackedMatrix, isSymmetric: boolean, rule: PivotRule, inversePivots: Entries): PivotOutcome {
    const kernels = this.#kernels;
    const pivoting: Pivoting = [isSymmetric, inversePivots, ...ruleArguments(rule), this.#failure];
    const task = [matrix.revision, ...pivoting];
    if (matrix.revision > 0 && this.#factored?.every((part, k) => part === task[k])) return this.#outcome;
    const views = this.#viewsFor(matrix);
    if (views) {
      const share = (this.#share = new PackedMatrix(this.execution, matrix));
      const changesSides = kernels.factoringChangesSides(arraysOf(share)[0], isSymmetric);
      const [index, values] = changesSides ? arraysToChangeOf(share) : arraysOf(share);
      kernels.factorDiagonals(this.#execution, index, values, this.#ends, ...pivoting);
      this.lower = views.of(
        this.#lease,
        share,
        isSymmetric ? 'upper' : 'lower',
        isSymmetric,
        inversePivots,
        true,
      );
      this.upper = views.of(this.#lease, share, 'upper', false, inversePivots, false);
    } else {
      this.#slice(matrix, (...args) => kernels.factorIntoSlices(...args, ...pivoting));
    }
    if (this.#outcome.failedRow >= 0) this.discard();
    else this.#factored = task;
    return this.#outcome;
  }

  /** Frees the values now, where the garbage collector would wait. They are lost. */
  discard(): void {
    this.#endLease();
    this.#share?.discard();
    if (this.#slices) leaveSpare(this.#slices.store);
    this.#share = this.#slices = this.#factored = undefined;
  }

  #endLease(): void {
    this.#lease.hasEnded = true;
    this.#lease = { hasEnded: false };
  }

  get #outcome(): PivotOutcome {
    return { failedRow: this.#failure[0], pivot: this.#failure[1] };
  }

  /** Lets go of what this matrix cannot reuse. There are no views if it needs slices. */
  #viewsFor(matrix: PackedMatrix): Views | undefined {
    this.#endLease();
    this.#factored = undefined;
    if (this.#views?.pattern !== matrix.pattern)
      this.#views = Views.suit(matrix) ? new Views(this.#execution, this.#ends, matrix.pattern) : undefined;
    if (this.#views || this.#slices?.entryCount !== matrix.entryCount) this.discard();
    return this.#views;
  }

  /** `fill` returns false if a layout that was kept lacks a place for some entry. */
  #slice(matrix: PackedMatrix, fill: (...args: [...Source, ...Target]) => boolean): void {
    const [execution, sizes, [index, values]] = [this.#execution, this.#sizes, arraysOf(matrix)];
    const earlier = this.#slices;
    const slices = earlier ?? this.#plan(matrix);
    const { lower, upper, store } = slices;
    // If a kernel throws, the layout is not whole.
    this.#slices = undefined;
    if (!earlier || !fill(execution, index, values, this.#ends, lower, upper, store, false, sizes))
      fill(execution, index, values, this.#ends, lower, upper, store, true, sizes);
    this.#slices = slices;
    this.lower = new Triangle(this.#lease, [execution, lower, store, NONE], sizes[0], sizes[2]);
    this.upper = new Triangle(this.#lease, [execution, upper, store, NONE], sizes[1], sizes[3]);
  }

  #plan(matrix: PackedMatrix): Slices {
    const { lower, upper, storeLength } = this.#kernels.planSlices(arraysOf(matrix)[0], this.#ends);
    return { lower, upper, store: takeSpare(storeLength), entryCount: matrix.entryCount };
  }
}
