import { ResolventError, type Mat, type PC } from '@resolvent/core';
import { allocate, discard, Nonzeros, Triangle, vectorKernels, type SumsRequest } from '@resolvent/native';

type Entries = Float64Array;

export type Direction = 'forward' | 'backward' | 'symmetric';

interface RelaxationSettings {
  readonly omega: number;
  readonly diagonalShift?: number;
}

/** omega / (D + shift). A zero on the diagonal fails, naming its global row. */
function weightsOf(pc: PC, matrix: Mat, { omega, diagonalShift: shift = 0 }: RelaxationSettings): Entries {
  using vector = matrix.getDiagonal();
  const diagonal = vector.array;
  const weights = allocate(Float64Array, diagonal.length);
  for (let i = 0; i < weights.length; i++) {
    weights[i] = omega / (diagonal[i] + shift);
    if (Number.isFinite(weights[i]) && weights[i] !== 0) continue;
    throw new ResolventError(
      'PC_FAILED',
      `PC type ${pc.type} divides by the diagonal, which is ${diagonal[i] + shift} in row ${matrix.ownership.start + i}. ` +
        `Try -${pc.prefix}pc_type sor with -${pc.prefix}pc_sor_diagonal_shift, or -${pc.prefix}pc_type jacobi.`,
    );
  }
  return weights;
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
  readonly #nonzeros: Nonzeros;
  #lastSide: Entries | undefined;

  /** Takes over the storage of `earlier`, which was made for a matrix of the same pattern. */
  constructor(
    private readonly pc: PC,
    matrix: Mat,
    settings: RelaxationSettings,
    earlier?: Relaxation,
  ) {
    this.weights = weightsOf(pc, matrix, settings);
    this.#omega = settings.omega;
    this.#nonzeros = earlier ? earlier.#nonzeros : new Nonzeros();
    const { count } = this.#nonzeros;
    const copy = matrix.getDiagonalBlock();
    const block = this.#nonzeros.keepIn(copy);
    const kept = count === this.#nonzeros.count ? earlier : undefined;
    this.lower = kept?.lower ?? new Triangle(pc.context.execution, block, 'lower');
    this.upper = kept?.upper ?? new Triangle(pc.context.execution, block, 'upper');
    this.lower.setValues(block, this.weights);
    this.upper.setValues(block, this.weights);
    discard(copy.rowPointers, copy.columns, copy.values);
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
    const { length, byteLength } = this.weights;
    this.pc.context.log.addFlops(2 * triangle.entryCount + length, triangle.bytes + 3 * byteLength);
    return triangle;
  }
}
