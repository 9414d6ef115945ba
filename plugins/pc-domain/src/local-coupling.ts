import type { Mat, PC, SubMatrixIndices, Vec } from '@resolvent/core';
import { distinct, placesIn, type Subdomain } from './subdomain.js';

/** Turns a sweep over one rank's subdomains into block Gauss-Seidel, with no communication. */
export class LocalCoupling {
  readonly #requests: SubMatrixIndices[];
  readonly #places: Int32Array[];
  /** The sum of the corrections so far, on the union of the subdomains. In a transposed sweep, A^T times that. */
  readonly #sum: Vec;
  /** The rows of each subdomain, and the columns of that union. */
  #strips: readonly Mat[] | undefined;

  constructor(
    private readonly pc: PC,
    subdomains: readonly Subdomain[],
  ) {
    const union = distinct(subdomains.map(({ indices }) => indices));
    this.#requests = subdomains.map(({ indices }) => ({ rows: indices, columns: union }));
    this.#places = subdomains.map(({ indices }) => placesIn(union, indices));
    this.#sum = pc.context.createVec({ comm: pc.context.self, size: union.length, ignoreOptions: true });
  }

  /** Collective. */
  fill(): void {
    this.#strips = this.pc.matrix.gatherSubMatrices(this.#requests, { into: this.#strips });
  }

  beginSweep(): void {
    this.#sum.fill(0);
  }

  subtractEarlier(block: number, b: Vec, transpose: boolean): void {
    if (!transpose) return void this.#strips?.[block].residual(b, this.#sum, b);
    const [places, sum, values] = [this.#places[block], this.#sum.array, b.array];
    for (let k = 0; k < places.length; k++) values[k] -= sum[places[k]];
  }

  record(block: number, correction: Vec, transpose: boolean): void {
    if (transpose) return void this.#strips?.[block].multTransposeAdd(correction, this.#sum, this.#sum);
    const [places, sum, values] = [this.#places[block], this.#sum.array, correction.array];
    for (let k = 0; k < places.length; k++) sum[places[k]] += values[k];
  }

  dispose(): void {
    for (const owned of [this.#sum, ...(this.#strips ?? [])]) owned.dispose();
  }
}
