import { widthOf, type PC, type Vec } from '@resolvent/core';
import { BlockSolvers, type InnerSolverSettings } from './block-solvers.js';
import type { Decomposition } from './rebuilt.js';
import { indicesIn, withoutOverlap } from './subdomain.js';

/**
 * Every rank solves the whole system, and keeps its own part of the solution. The right-hand side is put together by a
 * sum, in log p rounds, where a halo would take a message from each of the p ranks.
 */
export class Copies implements Decomposition {
  readonly #solvers: BlockSolvers;
  readonly #b: Vec;
  readonly #x: Vec;

  constructor(
    private readonly pc: PC,
    inner: InnerSolverSettings,
  ) {
    const { rowCount, scalar } = pc.matrix;
    const whole = withoutOverlap(pc.context.self, indicesIn({ start: 0, end: rowCount }));
    this.#solvers = new BlockSolvers(pc, [whole], inner);
    [this.#b] = this.#solvers.vectorsOver(new Float64Array(widthOf(scalar) * rowCount));
    this.#x = this.#b.duplicate();
  }

  setUp(): void {
    this.#solvers.setUp();
  }

  apply(x: Vec, y: Vec, transpose: boolean): void {
    const first = widthOf(x.scalar) * x.ownership.start;
    this.#b.fill(0).array.set(x.array, first);
    this.pc.comm.allreduce(this.#b.array);
    this.#solvers.solve(0, this.#b, this.#x, transpose);
    y.array.set(this.#x.array.subarray(first, first + y.array.length));
  }

  describe(): string[] {
    return [`a copy on each rank, with ${this.#b.size} unknowns`];
  }

  dispose(): void {
    for (const owned of [this.#solvers, this.#b, this.#x]) owned.dispose();
  }
}
