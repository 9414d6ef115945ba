import type { Execution } from '@resolvent/core';
import {
  Nonzeros,
  Triangle,
  vectorKernels,
  type IncompleteFactors,
  type SumsRequest,
} from '@resolvent/native';

type Entries = Float64Array;

/** Substitution with (I + L) D (I + U), in the factors' own numbering. Any x may be its b. */
export class Solves {
  readonly #nonzeros: Nonzeros;
  readonly #lower: Triangle;
  /** Absent where it is the transpose of L, and L can stand in for it at full speed. */
  readonly #upper: Triangle | undefined;
  readonly #inversePivots: Entries;
  #leftRoots: Entries | undefined;
  #rightRoots: Entries | undefined;

  /** Takes over the storage of `earlier`, whose factors had the same pattern. It overwrites the values of these. */
  constructor(
    private readonly execution: Execution,
    { entries: stored, inversePivots }: IncompleteFactors,
    private readonly isSymmetric: boolean,
    earlier?: Solves,
  ) {
    this.#nonzeros = earlier ? earlier.#nonzeros : new Nonzeros();
    const { count } = this.#nonzeros;
    const entries = this.#nonzeros.keepValuesIn(stored);
    const kept = count === this.#nonzeros.count ? earlier : undefined;
    this.#lower = kept ? kept.#lower : new Triangle(execution, entries, 'lower');
    if (kept) this.#upper = kept.#upper;
    else if (!isSymmetric || this.#lower.storage !== 'diagonals')
      this.#upper = new Triangle(execution, entries, 'upper');
    this.#inversePivots = inversePivots;
    this.#lower.setValues(entries);
    this.#upper?.setValues(entries, inversePivots);
  }

  get flops(): number {
    return (
      2 * (this.#lower.entryCount + (this.#upper ?? this.#lower).entryCount) + this.#inversePivots.length
    );
  }

  /** What a solve moves: both triangles, the pivots, and a vector in and out of each sweep. */
  get bytes(): number {
    return this.#lower.bytes + (this.#upper ?? this.#lower).bytes + 5 * this.#inversePivots.byteLength;
  }

  get storage(): string {
    return this.#lower.storage;
  }

  solve(b: Entries, x: Entries): void {
    this.#lower.solve(1, b, x);
    this.#backward(this.#inversePivots, x, x);
  }

  /** r += alpha q, and then solves for z. */
  updateAndSolve(alpha: number, q: Entries, z: Entries, sums: SumsRequest): void {
    this.#lower.updateAndSolve(1, sums.r, alpha, q, z);
    this.#backward(this.#inversePivots, z, z, sums);
  }

  solveTransposed(b: Entries, x: Entries): void {
    if (this.isSymmetric || !this.#upper) return this.solve(b, x);
    this.#upper.solveTransposed(1, b, x);
    this.#lower.solveTransposed(this.#inversePivots, x, x);
  }

  /** x = |D|^-1/2 (I + L)^-1 b */
  solveLeftHalf(b: Entries, x: Entries): void {
    this.#lower.solve(1, b, x);
    this.#leftRoots ??= this.#inversePivots.map((d) => Math.sqrt(Math.abs(d)));
    vectorKernels(this.execution, x.length).pointwiseMult(x, this.#leftRoots, x);
  }

  /** x = (I + U)^-1 D^-1 |D|^1/2 b */
  solveRightHalf(b: Entries, x: Entries): void {
    this.#rightRoots ??= this.#inversePivots.map((d) => Math.sign(d) * Math.sqrt(Math.abs(d)));
    this.#backward(this.#rightRoots, b, x);
  }

  discard(): void {
    this.#lower.discard();
    this.#upper?.discard();
  }

  #backward(weights: Entries, b: Entries, x: Entries, sums?: SumsRequest): void {
    if (this.#upper) this.#upper.solve(weights, b, x, sums);
    else this.#lower.solveTransposed(weights, b, x, sums);
  }
}
