import type { KSP, KSPSettings, Mat, PC, Vec } from '@resolvent/core';

/** What the cycle asks of an interpolation. */
export type Interpolation = Pick<Mat, 'mult' | 'multAdd' | 'multTranspose'>;

/** What the user gives for one level. The finest takes its matrices from the solver unless it has its own. */
export interface MGLevel {
  readonly operator?: Mat;
  /** What the smoother's preconditioner is built from. */
  readonly matrix?: Mat;
  /** From the next coarser level to this one. If one of the two is missing, it is the other's transpose. */
  readonly interpolation?: Mat;
  readonly restriction?: Mat;
  /** r = b - A x */
  readonly residual?: (b: Vec, x: Vec, r: Vec) => void;
  readonly smoother?: KSPSettings;
  readonly upSmoother?: KSPSettings;
}

/** A level whose matrices are all known. */
export interface Grid<Transfer extends Interpolation = Mat> extends Omit<MGLevel, 'interpolation'> {
  readonly operator: Mat;
  readonly matrix: Mat;
  readonly interpolation?: Transfer;
}

/** A grid at work. On the coarsest, both solvers are the coarse solver. */
export class Level {
  #vectors: Partial<Record<'b' | 'x' | 'r' | 'step', Vec>> = {};

  constructor(
    private readonly pc: PC,
    readonly grid: Grid<Interpolation>,
    readonly down: KSP,
    readonly up: KSP,
    readonly coarser: Level | undefined,
  ) {}

  /** The right-hand side that the next finer level hands down. */
  get b(): Vec {
    return (this.#vectors.b ??= this.grid.operator.createVec());
  }

  /** The solution that it takes back. */
  get x(): Vec {
    return (this.#vectors.x ??= this.grid.operator.createVec());
  }

  /** Improves x, or with no guess overwrites it. */
  smooth(solver: KSP, b: Vec, x: Vec, fromGuess: boolean, transpose: boolean): void {
    if (!fromGuess || solver.takesGuess) return this.pc.innerSolve(solver, b, x, { fromGuess, transpose });
    const step = (this.#vectors.step ??= x.scratch());
    this.pc.innerSolve(solver, this.residual(b, x, transpose), step, { transpose });
    x.axpy(1, step);
  }

  /** In a vector that the next call overwrites. */
  residual(b: Vec, x: Vec, transpose: boolean): Vec {
    const { operator, residual } = this.grid;
    const r = (this.#vectors.r ??= b.scratch());
    if (transpose) {
      operator.multTranspose(x, r);
      r.aypx(-1, b);
    } else if (residual) residual(b, x, r);
    else operator.residual(b, x, r);
    return r;
  }

  restrict(r: Vec, coarse: Vec, transpose: boolean): void {
    const { interpolation, restriction } = this.grid;
    if (restriction && !(transpose && interpolation)) restriction.mult(r, coarse);
    else interpolation?.multTranspose(r, coarse);
  }

  /** Adds the interpolated coarse vector to x, or else overwrites x with it. */
  interpolate(coarse: Vec, x: Vec, add: boolean, transpose: boolean): void {
    const { interpolation, restriction } = this.grid;
    if (interpolation && !(transpose && restriction)) {
      if (add) interpolation.multAdd(coarse, x, x);
      else interpolation.mult(coarse, x);
    } else if (add) restriction?.multTransposeAdd(coarse, x, x);
    else restriction?.multTranspose(coarse, x);
  }

  dispose(): void {
    for (const owned of [this.down, this.up, ...Object.values(this.#vectors)]) owned.dispose();
  }
}
