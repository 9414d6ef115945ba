import type { Comm, KSP, KSPSettings, Mat, PC } from '@resolvent/core';

const LEVEL = Symbol('the level of bddc that a coarse matrix belongs to');

/** A place in multilevel BDDC. The inner solvers of all levels belong to the finest PC, as their prefixes say. */
export class Level {
  private constructor(
    private readonly finest: PC,
    readonly depth: number,
  ) {}

  static of(pc: PC): Level {
    return pc.matrix.attachment<Level>(LEVEL) ?? new Level(pc, 0);
  }

  /** Makes a matrix that of the next level. */
  handDown(coarse: Mat): void {
    coarse.attach(LEVEL, new Level(this.finest, this.depth + 1));
  }

  /** `stem` is the prefix on the finest level. On the next, `pc_bddc_coarse_` becomes `pc_bddc_coarse_l1_`. */
  prefixOf(stem: string): string {
    return this.finest.prefix + this.#suffixed(stem);
  }

  createKSP(stem: string, comm: Comm, defaults: KSPSettings, settings?: KSPSettings): KSP {
    return this.finest.createKSP({ prefix: this.#suffixed(stem), comm, defaults, settings });
  }

  #suffixed(stem: string): string {
    return this.depth === 0 ? stem : `${stem}l${this.depth}_`;
  }
}

/** Mended pivots give a solution of a singular system that has one. */
export const factorization = (seemsDefinite: boolean, isSingular: boolean): KSPSettings['pc'] => ({
  type: seemsDefinite ? 'cholesky' : 'lu',
  ...(isSingular && { shiftType: 'inblocks' }),
});
