import type { Mat } from '@resolvent/core';
import type { Grid } from './level.js';

/** R A P, which can follow the values of A. The plan for that takes memory, so it is made when first needed. */
export class Galerkin {
  readonly product: Mat;
  readonly #transposedRestriction: Mat | undefined;

  constructor(
    private readonly A: Mat,
    private readonly transfers: Pick<Grid, 'interpolation' | 'restriction'>,
  ) {
    if (!transfers.interpolation) this.#transposedRestriction = transfers.restriction?.transpose();
    this.product = this.#multiply({ keepPlan: false });
  }

  update(): void {
    if (this.#transposedRestriction)
      this.transfers.restriction?.transpose({ into: this.#transposedRestriction });
    this.#multiply({ into: this.product });
  }

  dispose(): void {
    this.product.dispose();
    this.#transposedRestriction?.dispose();
  }

  #multiply(settings: { into?: Mat; keepPlan?: boolean }): Mat {
    const { interpolation: P, restriction: R } = this.transfers;
    if (P && R) return this.A.rap(R, P, settings);
    return this.A.ptap((P ?? this.#transposedRestriction) as Mat, settings);
  }
}
