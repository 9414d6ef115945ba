import {
  declareOptions,
  definePC,
  type Mat,
  type PC,
  type PCMethod,
  type Settings,
  type SplitSystem,
  type Vec,
} from '@resolvent/core';
import { vectorKernels } from '@resolvent/native';
import { Coupling } from './coupling.js';
import { Relaxation } from './relaxation.js';

const options = declareOptions({
  omega: { type: 'real', default: 1, above: 0, below: 2, help: 'The relaxation factor' },
  noDiagonalScaling: {
    type: 'boolean',
    default: false,
    help: 'Leave out the diagonal between the two triangular solves',
  },
});

/**
 * SSOR at half the cost (Eisenstat, 1981). With E = D / omega, it is B = (E + U)^-1 M (E + L)^-1, where
 * M = (2 - omega) E. Since A = (E + L) + (E + U) - M + O, where O joins the ranks,
 *
 *     (E + L)^-1 A (E + U)^-1 v = t + (E + L)^-1 (v - M t + O t),  with t = (E + U)^-1 v.
 *
 * So a method that iterates on that operator never multiplies by A.
 */
class Eisenstat implements PCMethod {
  #sweeps!: Relaxation;
  #coupling: Coupling | undefined;
  readonly #work: Vec;
  /** M^-1, as a matrix for Jacobi to invert. */
  readonly #inverseMiddle: Mat;
  readonly #split: SplitSystem;

  constructor(
    private readonly pc: PC,
    private readonly settings: Settings<typeof options>,
  ) {
    const { context, matrix } = pc;
    const { scale } = vectorKernels(context.execution, matrix.rowLayout.localSize);
    const shell = { type: 'shell', rows: matrix.rowLayout, ignoreOptions: true };
    const getDiagonal = (d: Float64Array): void => scale(d, 1 / (2 - settings.omega), this.#sweeps.weights);
    this.#work = matrix.createVec();
    this.#inverseMiddle = context.createMat({
      ...shell,
      getDiagonal,
      mult: (x: Float64Array, y: Float64Array) => {
        getDiagonal(y);
        vectorKernels(context.execution, y.length).pointwiseMult(y, x, y);
      },
    });
    this.#split = {
      operator: context.createMat({
        ...shell,
        mult: (_v: Float64Array, _y: Float64Array, { x, y }: { x: Vec; y: Vec }) => this.#mult(x, y),
        multTranspose: (_v: Float64Array, _y: Float64Array, { x, y }: { x: Vec; y: Vec }) => {
          pc.matrix.multTranspose(this.#solveTransposed('lower', x, this.#work), y);
          this.#solveTransposed('upper', y, y);
        },
      }),
      preconditioner: context.createPC({
        type: settings.noDiagonalScaling ? 'none' : 'jacobi',
        operator: this.#inverseMiddle,
        comm: pc.comm,
        ignoreOptions: true,
      }),
      left: (b, c) => this.#sweeps.lower.solve(this.#sweeps.weights, b.array, c.array),
      right: (u, x) => this.#sweeps.upper.solve(this.#sweeps.weights, u.array, x.array),
      rightInverse: (x, u) => {
        const [{ upper, weights }, entries] = [this.#sweeps, u.array];
        upper.mult(x.array, entries);
        for (let i = 0; i < entries.length; i++) entries[i] /= weights[i];
      },
    };
  }

  setUp({ samePattern }: { readonly samePattern: boolean }): void {
    const { pc, settings } = this;
    this.#coupling = pc.comm.size > 1 ? new Coupling(pc.matrix) : undefined;
    this.#inverseMiddle.markChanged();
    if (!samePattern) this.#sweeps?.discard();
    this.#sweeps = new Relaxation(pc, pc.matrix, settings, samePattern ? this.#sweeps : undefined);
  }

  apply(x: Vec, y: Vec): void {
    this.#split.left(x, this.#work);
    this.#split.preconditioner.apply(this.#work, y);
    this.#split.right(y, y);
  }

  applyTranspose(x: Vec, y: Vec): void {
    this.#split.preconditioner.apply(this.#solveTransposed('upper', x, this.#work), y);
    this.#solveTransposed('lower', y, y);
  }

  splitSystem(): SplitSystem {
    return this.#split;
  }

  dispose(): void {
    const { operator, preconditioner } = this.#split;
    for (const part of [operator, preconditioner, this.#inverseMiddle, this.#work]) part.dispose();
    this.#sweeps?.discard();
  }

  #mult(v: Vec, product: Vec): void {
    const y = product.array;
    const { lower, upper, weights } = this.#sweeps;
    upper.solve(weights, v.array, y);
    const side = this.#coupling?.addTo(v, 1, product) ?? v.array;
    lower.solveAdd(weights, side, this.settings.omega - 2, this.#work.array, y);
    this.pc.context.log.addFlops(
      2 * (lower.entryCount + upper.entryCount) + 5 * y.length,
      lower.bytes + upper.bytes + 8 * y.byteLength,
    );
  }

  #solveTransposed(side: 'lower' | 'upper', b: Vec, x: Vec): Vec {
    const { array } = x;
    this.#sweeps[side].solveTransposed(1, b.array, array);
    vectorKernels(this.pc.context.execution, array.length).pointwiseMult(array, this.#sweeps.weights, array);
    return x;
  }
}

export const eisenstat = definePC({
  name: 'eisenstat',
  summary: "SSOR within each rank, at half the cost by Eisenstat's trick",
  options,
  create: (pc, settings) => new Eisenstat(pc, settings),
});
