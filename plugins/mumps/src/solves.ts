import { consecutive, Halo } from '@resolvent/core';
import { failureOf } from './failures.js';
import type { Instance } from './instance.js';
import type { MumpsSettings } from './options.js';

const part = (vectors: Float64Array, count: number, k: number): Float64Array =>
  vectors.subarray((k * vectors.length) / count, ((k + 1) * vectors.length) / count);

/** Moves vectors between their owners and the ranks where MUMPS wants them. All is collective. */
export class Solves {
  /** MUMPS refines, and estimates errors, only for one vector at a time that lies on rank 0. */
  readonly #singly: boolean;
  readonly #centralized: boolean;
  /** From the owners to where the solution is left, which follows the pivots. Index 1 is for the transpose. */
  #routes: ({ halo: Halo; length: number } | undefined)[] = [];

  constructor(
    private readonly instance: Instance,
    { icntl10, icntl11, icntl20 }: MumpsSettings,
  ) {
    this.#singly = Boolean(icntl10 || icntl11);
    this.#centralized = this.#singly || icntl20 === 0;
  }

  forgetPivots(): void {
    this.#routes = [];
  }

  solve(transposed: boolean, b: Float64Array, x: Float64Array, count: number): void {
    this.instance.setControl(9, transposed ? 0 : 1);
    if (this.#singly && count > 1)
      for (let k = 0; k < count; k++) this.solve(transposed, part(b, count, k), part(x, count, k), 1);
    else if (this.instance.pc.comm.size === 1) this.#solveWhole(b, x, count);
    else if (this.#centralized) this.#solveOnRoot(b, x, count);
    else this.#solveDistributed(transposed, b, x, count);
  }

  #run(distributed: boolean, b: Float64Array, count: number): void {
    const { kernels, handle, pc } = this.instance;
    pc.comm.agree(() => kernels.setRightSides(handle, distributed, b, count));
    if (this.instance.run('solve') < 0) throw failureOf(this.instance);
  }

  #solveWhole(b: Float64Array, x: Float64Array, count: number): void {
    this.#run(false, b, count);
    this.instance.kernels.takeSolutions(this.instance.handle, x);
  }

  #solveOnRoot(b: Float64Array, x: Float64Array, count: number): void {
    const { comm, matrix } = this.instance.pc;
    const { halo, length } = (this.#routes[0] ??= this.#routeTo(
      consecutive(Int32Array, comm.rank === 0 ? matrix.rowCount : 0),
    ));
    const whole = new Float64Array(length * count);
    for (let k = 0; k < count; k++) halo.beginForward(part(b, count, k), part(whole, count, k)).wait();
    this.#solveWhole(whole, whole, count);
    for (let k = 0; k < count; k++)
      halo.beginReverse(part(whole, count, k), part(x, count, k), 'insert').wait();
  }

  #solveDistributed(transposed: boolean, b: Float64Array, x: Float64Array, count: number): void {
    const { kernels, handle } = this.instance;
    this.#run(true, b, count);
    const { halo, length } = (this.#routes[Number(transposed)] ??= this.#routeTo(
      kernels.solutionRows(handle).rows,
    ));
    const found = new Float64Array(length * count);
    kernels.takeSolutions(handle, found);
    for (let k = 0; k < count; k++)
      halo.beginReverse(part(found, count, k), part(x, count, k), 'insert').wait();
  }

  #routeTo(rows: Int32Array): { halo: Halo; length: number } {
    return { halo: new Halo(this.instance.pc.matrix.rowLayout, rows), length: rows.length };
  }
}
