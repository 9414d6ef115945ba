import type { Mat, Vec } from '@resolvent/core';
import { pick } from '../support/lists.js';
import { localMat, localVec } from '../support/sparse.js';
import type { LocalSolver, LocalSystem } from './local-solver.js';
import type { Subdomain } from './subdomain.js';

/**
 * S = A_GG - A_GI A_II^-1 A_IG: a subdomain's matrix, as its interface G sees it once the interior I is eliminated by
 * Dirichlet problems. Nothing here is collective.
 */
export class SchurComplement implements Disposable {
  readonly #IG: Mat;
  readonly #GI: Mat;
  readonly #GG: Mat;
  readonly #inside: Vec;
  readonly #input: Vec;
  readonly #output: Vec;

  /** `interior` lists the unknowns to eliminate. Any others that are off the interface are held at zero. */
  constructor(
    subdomain: Subdomain,
    private readonly dirichlet: LocalSolver,
    { modes = [], ...traits }: Pick<LocalSystem, 'modes' | 'corrects' | 'isSingular'> = {},
    interior: Int32Array = subdomain.interior,
  ) {
    const { context, interface: gamma } = subdomain;
    dirichlet.setUp(subdomain, {
      A: subdomain.block(interior),
      indices: pick(subdomain.indices, interior),
      modes: modes.map((mode) => pick(mode, interior)),
      ...traits,
    });
    this.#IG = localMat(context, subdomain.block(interior, gamma));
    this.#GI = localMat(context, subdomain.block(gamma, interior));
    this.#GG = localMat(context, subdomain.block(gamma));
    this.#inside = localVec(context, interior.length);
    [this.#input, this.#output] = [localVec(context, gamma.length), localVec(context, gamma.length)];
  }

  /** S u, in a new array. Lumped, it is only A_GG u. */
  apply(u: Float64Array, { transpose = false, lumped = false } = {}): Float64Array {
    const through = lumped ? undefined : this.#toInterface(this.#interiorResponse(u, transpose), transpose);
    this.#input.array.set(u);
    this.#GG[transpose ? 'multTranspose' : 'mult'](this.#input, this.#output);
    return this.#output.array.map((value, k) => value - (through?.[k] ?? 0));
  }

  /** Replaces f_I by A_II^-1 f_I, and returns the load A_GI A_II^-1 f_I that this puts on the interface. */
  condense(interior: Float64Array, transpose: boolean): Float64Array {
    return this.#toInterface(this.dirichlet.solve(interior, interior, transpose), transpose);
  }

  /** Adds to the interior the harmonic extension of u, which is -A_II^-1 A_IG u. */
  extend(u: Float64Array, interior: Float64Array, transpose: boolean): void {
    if (u.length === 0) return;
    const response = this.#interiorResponse(u, transpose);
    for (let k = 0; k < interior.length; k++) interior[k] -= response[k];
  }

  [Symbol.dispose](): void {
    for (const owned of [this.#IG, this.#GI, this.#GG, this.#inside, this.#input, this.#output])
      owned.dispose();
  }

  /** A_II^-1 A_IG u, until the next call. */
  #interiorResponse(u: Float64Array, transpose: boolean): Float64Array {
    const { array } = this.#inside;
    this.#input.array.set(u);
    if (transpose) this.#GI.multTranspose(this.#input, this.#inside);
    else this.#IG.mult(this.#input, this.#inside);
    return this.dirichlet.solve(array, array, transpose);
  }

  /** A_GI v, in a new array. */
  #toInterface(v: Float64Array, transpose: boolean): Float64Array {
    if (v !== this.#inside.array) this.#inside.array.set(v);
    if (transpose) this.#IG.multTranspose(this.#inside, this.#output);
    else this.#GI.mult(this.#inside, this.#output);
    return this.#output.array.slice();
  }
}
