import { addon } from './addon.js';
import { csrArguments, type Csr, type CsrArguments } from './csr.js';
import { encodeExecution, type Execution } from './execution.js';
import { allocate, discard } from './memory.js';

type Entries = Float64Array;
type Arrays = [index: Uint8Array, values: Entries];
type Sweep<Operands extends unknown[]> = (...args: [execution: number, ...Arrays, ...Operands]) => void;
type WeightArguments = [weights: Entries, scale: number];
type SumArguments = [sums: Entries, r: Entries];

interface Kernels {
  planTriangle(
    ...args: [execution: number, ...CsrArguments, isUpper: boolean]
  ): Pick<Triangle, 'entryCount' | 'storage'> & { index: Uint8Array; valueCount: number };
  triangleSetValues: Sweep<[...CsrArguments, weights: Entries]>;
  triangleSolve: Sweep<[transposed: boolean, ...WeightArguments, b: Entries, x: Entries, ...SumArguments]>;
  triangleUpdateAndSolve: Sweep<[...WeightArguments, r: Entries, alpha: number, q: Entries, z: Entries]>;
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

const NONE = new Float64Array(0);
const NO_SUMS: SumsRequest = { sums: NONE, r: NONE };

const weightArguments = (weights: Weights): WeightArguments =>
  typeof weights === 'number' ? [NONE, weights] : [weights, 1];

/** A strictly triangular matrix T of fixed pattern, stored for fast substitution with I + T. */
export class Triangle {
  readonly entryCount: number;
  /** A transposed solve is as fast as a plain one with diagonals, and slower with slices. */
  readonly storage: 'diagonals' | 'slices';

  readonly #kernels = addon<Kernels>();
  readonly #execution: number;
  // Kernels trust these two arrays, so they never leave the object.
  readonly #arrays: Arrays;

  /** Takes the pattern of one side of a square matrix. The values are zero until they are set. */
  constructor(execution: Execution, pattern: Csr, side: 'lower' | 'upper') {
    this.#execution = encodeExecution(execution);
    const { index, entryCount, valueCount, storage } = this.#kernels.planTriangle(
      this.#execution,
      ...csrArguments(pattern),
      side === 'upper',
    );
    this.#arrays = [index, allocate(Float64Array, valueCount)];
    this.storage = storage;
    this.entryCount = entryCount;
  }

  /** The memory that its entries take. */
  get bytes(): number {
    return this.#arrays[0].byteLength + this.#arrays[1].byteLength;
  }

  /** Takes T from a matrix of the same pattern, with each row multiplied by its weight. */
  setValues(matrix: Csr, weights: Entries = NONE): void {
    this.#kernels.triangleSetValues(this.#execution, ...this.#arrays, ...csrArguments(matrix), weights);
  }

  /** x = (I + T)^-1 W b, where x may be b. */
  solve(weights: Weights, b: Entries, x: Entries, sums?: SumsRequest): void {
    this.#solve(false, weights, b, x, sums);
  }

  /** x = (I + T)^-T W b, where x may be b. */
  solveTransposed(weights: Weights, b: Entries, x: Entries, sums?: SumsRequest): void {
    this.#solve(true, weights, b, x, sums);
  }

  /** r += alpha q, then z = (I + T)^-1 W r, where z may be q. */
  updateAndSolve(weights: Weights, r: Entries, alpha: number, q: Entries, z: Entries): void {
    const operands = [...weightArguments(weights), r, alpha, q, z] as const;
    this.#kernels.triangleUpdateAndSolve(this.#execution, ...this.#arrays, ...operands);
  }

  /** t = W b + keep x - t, then x = (I + T)^-1 t. */
  relax(weights: Entries, b: Entries, keep: number, t: Entries, x: Entries): void {
    this.#kernels.triangleRelax(this.#execution, ...this.#arrays, weights, b, keep, t, x);
  }

  /** x += (I + T)^-1 (W b + keep x), by way of `work`, which may be b. */
  solveAdd(weights: Entries, b: Entries, keep: number, work: Entries, x: Entries): void {
    this.#kernels.triangleSolveAdd(this.#execution, ...this.#arrays, weights, b, keep, work, x);
  }

  /** y = (I + T) x, where y must not overlap x. */
  mult(x: Entries, y: Entries): void {
    this.#kernels.triangleMult(this.#execution, ...this.#arrays, x, y);
  }

  /** Frees the values now, where the garbage collector would wait. They are lost. */
  discard(): void {
    discard(this.#arrays[1]);
  }

  #solve(transposed: boolean, weights: Weights, b: Entries, x: Entries, { sums, r } = NO_SUMS): void {
    const operands = [transposed, ...weightArguments(weights), b, x, sums, r] as const;
    this.#kernels.triangleSolve(this.#execution, ...this.#arrays, ...operands);
  }
}
