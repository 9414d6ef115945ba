import { ResolventError, type Mat, type PC } from '@resolvent/core';
import {
  allocate,
  discard,
  invertDiagonal,
  PackedMatrix,
  Triangles,
  vectorKernels,
  type SumsRequest,
  type Triangle,
} from '@resolvent/native';

type Entries = Float64Array;

export type Direction = 'forward' | 'backward' | 'symmetric';

interface RelaxationSettings {
  readonly omega: number;
  readonly diagonalShift?: number;
}

/**
 * Sweeps of successive over-relaxation on a rank's own block of a matrix, L + D + U. With W = omega D^-1, a
 * forward sweep solves (I + W L) x' = W b + (2 - omega) x - (I + W U) x, and a backward one swaps L and U. The
 * last term is the right-hand side of the opposite sweep, so sweeps that alternate read one triangle each.
 */
export class Relaxation {
  /** W L and W U. */
  readonly lower: Triangle;
  readonly upper: Triangle;
  readonly weights: Entries;
  readonly #omega: number;
  readonly #triangles: Triangles;
  #lastSide: Entries | undefined;

  /** Takes over the storage of `earlier`, which was made for a matrix of the same size. */
  constructor(
    private readonly pc: PC,
    matrix: Mat,
    { omega, diagonalShift: shift = 0 }: RelaxationSettings,
    earlier?: Relaxation,
  ) {
    const { execution } = pc.context;
    const stored = matrix.shareDiagonalBlock();
    const block =
      stored instanceof PackedMatrix ? stored : new PackedMatrix(execution, matrix.getDiagonalBlock());
    this.#omega = omega;
    this.weights = earlier?.weights ?? allocate(Float64Array, block.rowCount);
    this.#lastSide = earlier && earlier.#lastSide;
    this.#triangles = earlier ? earlier.#triangles : new Triangles(execution, [block.rowCount]);

    block.diagonal(this.weights);
    const failedRow = invertDiagonal(this.weights, omega, shift);
    if (failedRow >= 0) {
      throw new ResolventError(
        'PC_FAILED',
        `PC type ${pc.type} divides by the diagonal, which is ${this.weights[failedRow] + shift} in row ${matrix.ownership.start + failedRow}. ` +
          `Try -${pc.prefix}pc_type sor with -${pc.prefix}pc_sor_diagonal_shift, or -${pc.prefix}pc_type jacobi.`,
      );
    }
    this.#triangles.take(block, this.weights, this.weights);
    ({ lower: this.lower, upper: this.upper } = this.#triangles);
    if (block !== stored) block.discard();
  }

  /** Lets go of the matrix, and frees the rest now. */
  discard(): void {
    this.#triangles.discard();
    discard(this.weights);
  }

  sweep(direction: Direction, count: number, b: Entries, x: Entries, zeroGuess: boolean): void {
    const [{ lower, upper }, omega] = [this, this.#omega];
    if (zeroGuess && count === 1) {
      this.#use(direction === 'backward' ? upper : lower).solve(this.weights, b, x);
      if (direction === 'symmetric') this.#use(upper).solve(2 - omega, x, x);
      return;
    }
    const side = (this.#lastSide ??= allocate(Float64Array, x.length));
    const [first, second] = direction === 'backward' ? [upper, lower] : [lower, upper];
    const { fill } = vectorKernels(this.pc.context.execution, x.length);
    for (let done = 0; done < count; done++) {
      if (done === 0 && zeroGuess) for (const vector of [x, side]) fill(vector, 0);
      else if (done === 0 || direction !== 'symmetric') this.#use(second).mult(x, side);
      this.#use(first).relax(this.weights, b, 2 - omega, side, x);
      if (direction === 'symmetric') this.#use(second).relax(this.weights, b, 2 - omega, side, x);
    }
  }

  /** r += alpha q, and z is then one symmetric sweep from zero. */
  updateAndSweep(alpha: number, q: Entries, z: Entries, sums: SumsRequest): void {
    this.#use(this.lower).updateAndSolve(this.weights, sums.r, alpha, q, z);
    this.#use(this.upper).solve(2 - this.#omega, z, z, sums);
  }

  /** Logs one pass over a triangle. */
  #use(triangle: Triangle): Triangle {
    const { log } = this.pc.context;
    const { length, byteLength } = this.weights;
    if (log.enabled) log.addFlops(2 * triangle.entryCount + length, triangle.bytes + 3 * byteLength);
    return triangle;
  }
}
