import { addon, NativeError } from '../addon.js';

type Entries = Float64Array;

/** What a kernel is given of a triangle. It trusts the arrays, so they never leave this folder. */
export type TriangleArguments = [execution: number, index: Uint8Array, values: Entries, weights: Entries];
type Sweep<Operands extends unknown[]> = (...args: [...TriangleArguments, ...Operands]) => void;

interface Kernels {
  triangleSolve: Sweep<
    [transposed: boolean, weights: Entries, scale: number, b: Entries, x: Entries, sums: Entries, r: Entries]
  >;
  triangleUpdateAndSolve: Sweep<
    [weights: Entries, scale: number, r: Entries, alpha: number, q: Entries, z: Entries]
  >;
  triangleRelax: Sweep<[weights: Entries, b: Entries, keep: number, t: Entries, x: Entries]>;
  triangleSolveAdd: Sweep<[weights: Entries, b: Entries, keep: number, work: Entries, x: Entries]>;
  triangleMult: Sweep<[x: Entries, y: Entries]>;
}

/** A diagonal matrix W: its entries, or the one number that they all are. */
type Weights = Entries | number;

/** Asks a solve to set `sums` to (r . r, r . x, x . x) on its way. */
export interface SumsRequest {
  readonly sums: Entries;
  readonly r: Entries;
}

/** Ends when the memory of a triangle goes to another, whose indices a sweep would then follow. */
export interface Lease {
  hasEnded: boolean;
}

export const NONE = new Float64Array(0);
const NO_SUMS: SumsRequest = { sums: NONE, r: NONE };

const entriesOf = (weights: Weights): Entries => (typeof weights === 'number' ? NONE : weights);
const scaleOf = (weights: Weights): number => (typeof weights === 'number' ? weights : 1);

/** A strictly triangular matrix T, stored for fast substitution with I + T. `Triangles` makes them. */
export class Triangle {
  readonly #kernels = addon<Kernels>();
  readonly #lease: Lease;
  readonly #execution: number;
  readonly #index: Uint8Array;
  readonly #values: Entries;
  readonly #weights: Entries;
  readonly #makeTranspose: (() => Triangle) | undefined;
  #transpose: Triangle | undefined;

  /** `bytes` is what a sweep reads of it. Without `makeTranspose`, a transposed solve is the slower. */
  constructor(
    lease: Lease,
    args: TriangleArguments,
    readonly entryCount: number,
    readonly bytes: number,
    makeTranspose?: () => Triangle,
  ) {
    [this.#execution, this.#index, this.#values, this.#weights] = args;
    this.#lease = lease;
    this.#makeTranspose = makeTranspose;
  }

  get #liveKernels(): Kernels {
    if (this.#lease.hasEnded)
      throw new NativeError('WRONG_STATE', 'The triangle has been replaced or discarded.');
    return this.#kernels;
  }

  /** x = (I + T)^-1 W b, where x may be b. */
  solve(weights: Weights, b: Entries, x: Entries, sums?: SumsRequest): void {
    this.#solve(false, weights, b, x, sums);
  }

  /** x = (I + T)^-T W b, where x may be b. */
  solveTransposed(weights: Weights, b: Entries, x: Entries, sums?: SumsRequest): void {
    if (!this.#lease.hasEnded) this.#transpose ??= this.#makeTranspose?.();
    if (this.#transpose) this.#transpose.solve(weights, b, x, sums);
    else this.#solve(true, weights, b, x, sums);
  }

  /** r += alpha q, then z = (I + T)^-1 W r, where z may be q. */
  updateAndSolve(weights: Weights, r: Entries, alpha: number, q: Entries, z: Entries): void {
    this.#liveKernels.triangleUpdateAndSolve(
      this.#execution,
      this.#index,
      this.#values,
      this.#weights,
      entriesOf(weights),
      scaleOf(weights),
      r,
      alpha,
      q,
      z,
    );
  }

  /** t = W b + keep x - t, then x = (I + T)^-1 t. */
  relax(weights: Entries, b: Entries, keep: number, t: Entries, x: Entries): void {
    this.#liveKernels.triangleRelax(
      this.#execution,
      this.#index,
      this.#values,
      this.#weights,
      weights,
      b,
      keep,
      t,
      x,
    );
  }

  /** x += (I + T)^-1 (W b + keep x), by way of `work`, which may be b. */
  solveAdd(weights: Entries, b: Entries, keep: number, work: Entries, x: Entries): void {
    this.#liveKernels.triangleSolveAdd(
      this.#execution,
      this.#index,
      this.#values,
      this.#weights,
      weights,
      b,
      keep,
      work,
      x,
    );
  }

  /** y = (I + T) x, where y must not overlap x. */
  mult(x: Entries, y: Entries): void {
    this.#liveKernels.triangleMult(this.#execution, this.#index, this.#values, this.#weights, x, y);
  }

  #solve(transposed: boolean, weights: Weights, b: Entries, x: Entries, { sums, r } = NO_SUMS): void {
    this.#liveKernels.triangleSolve(
      this.#execution,
      this.#index,
      this.#values,
      this.#weights,
      transposed,
      entriesOf(weights),
      scaleOf(weights),
      b,
      x,
      sums,
      r,
    );
  }
}
