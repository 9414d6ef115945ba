import type { Execution } from '@resolvent/core';
import { vectorKernels, type SumsRequest, type Triangles } from '@resolvent/native';

type Entries = Float64Array;

/** Substitution with (I + L) D (I + U), in the factors' own numbering. Any x may be its b. */
export class Solves {
  readonly flops: number;
  /** What a solve moves: both triangles, the pivots, and a vector in and out of each sweep. */
  readonly bytes: number;
  #leftRoots: Entries | undefined;
  #rightRoots: Entries | undefined;

  constructor(
    private readonly execution: Execution,
    private readonly triangles: Triangles,
    private readonly inversePivots: Entries,
    private readonly isSymmetric: boolean,
  ) {
    const { lower, upper } = triangles;
    this.flops = 2 * (lower.entryCount + upper.entryCount) + inversePivots.length;
    this.bytes = lower.bytes + upper.bytes + 5 * inversePivots.byteLength;
  }

  solve(b: Entries, x: Entries): void {
    this.triangles.lower.solve(1, b, x);
    this.triangles.upper.solve(this.inversePivots, x, x);
  }

  /** r += alpha q, and then solves for z. */
  updateAndSolve(alpha: number, q: Entries, z: Entries, sums: SumsRequest): void {
    this.triangles.lower.updateAndSolve(1, sums.r, alpha, q, z);
    this.triangles.upper.solve(this.inversePivots, z, z, sums);
  }

  solveTransposed(b: Entries, x: Entries): void {
    if (this.isSymmetric) return this.solve(b, x);
    this.triangles.upper.solveTransposed(1, b, x);
    this.triangles.lower.solveTransposed(this.inversePivots, x, x);
  }

  /** x = |D|^-1/2 (I + L)^-1 b */
  solveLeftHalf(b: Entries, x: Entries): void {
    this.triangles.lower.solve(1, b, x);
    this.#leftRoots ??= this.inversePivots.map((d) => Math.sqrt(Math.abs(d)));
    vectorKernels(this.execution, x.length).pointwiseMult(x, this.#leftRoots, x);
  }

  /** x = (I + U)^-1 D^-1 |D|^1/2 b */
  solveRightHalf(b: Entries, x: Entries): void {
    this.#rightRoots ??= this.inversePivots.map((d) => Math.sign(d) * Math.sqrt(Math.abs(d)));
    this.triangles.upper.solve(this.#rightRoots, b, x);
  }
}
