import { Halo, type Layout } from '@resolvent/core';
import { pick, placesWhere } from './lists.js';

/** R, which takes a global vector to its entries at this rank's list of indices. All of it is collective. */
export class Restriction {
  readonly #halo: Halo;

  /** A negative index stands for none. */
  constructor(
    private readonly layout: Layout,
    readonly indices: Float64Array,
  ) {
    const places = placesWhere(indices.length, (k) => indices[k] >= 0);
    this.#halo = new Halo(layout, pick(indices, places), 1, { places, length: indices.length });
  }

  /** local = R global */
  restrict(global: Float64Array, local: Float64Array = new Float64Array(this.indices.length)): Float64Array {
    this.#halo.beginForward(global, local).wait();
    return local;
  }

  /** global = the sum over the ranks of R^T local */
  assemble(
    local: Float64Array,
    global: Float64Array = new Float64Array(this.layout.localSize),
  ): Float64Array {
    this.#halo.beginReverse(local, global.fill(0), 'add').wait();
    return global;
  }

  /** The global vector whose restriction is `local`, on which the ranks must agree. */
  join(local: Float64Array, global: Float64Array = new Float64Array(this.layout.localSize)): Float64Array {
    this.#halo.beginReverse(local, global, 'insert').wait();
    return global;
  }
}

/** Collective. 1 for each of this rank's global indices that any rank lists, and 0 for the others. */
export const marksOf = (layout: Layout, listed: Float64Array): Float64Array =>
  new Restriction(layout, listed).join(new Float64Array(listed.length).fill(1));
