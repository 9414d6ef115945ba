import {
  formatGeneral,
  ResolventError,
  Vec,
  type Adaptation,
  type AdaptationSettings,
  type Mat,
  type PC,
} from '@resolvent/core';
import { LowestModes } from './eigenvectors.js';
import { functionsOf } from './functions.js';
import { fitted } from './weights.js';

const EIGENVECTORS = 8;
/** The cycle is rebuilt at most so often, each time after so many steps of the eigensolver. */
const [ROUNDS, STEPS] = [3, 8];
/** The relative change of the eigenvalues at which they have settled. */
const SETTLED = 1e-3;

/** Collective. Takes a vector to the coarse nodes: its value where P copies a node, and elsewhere its mean under P^T. */
function sampler(P: Mat): Disposable & { sample(v: Vec): Vec } {
  const { rowPointers, values } = P.getLocalRows();
  const [copies, work] = [P.createVec(), P.createVec()];
  const [copyCounts, totals, means] = [0, 1, 2].map(() => P.createVec('columns'));
  const isCopy = (i: number): boolean =>
    rowPointers[i + 1] === rowPointers[i] + 1 && values[rowPointers[i]] === 1;
  copies.array.forEach((_, i, entries) => (entries[i] = Number(isCopy(i))));
  P.multTranspose(copies, copyCounts);
  P.multTranspose(work.fill(1), totals);
  return {
    sample(v) {
      const coarse = means.duplicate();
      P.multTranspose(work.pointwiseMult(copies, v), coarse);
      P.multTranspose(v, means);
      const { array } = coarse.pointwiseDivide(coarse, copyCounts);
      means
        .pointwiseDivide(means, totals)
        .array.forEach((mean, j) => copyCounts.array[j] === 0 && (array[j] = mean));
      return coarse;
    },
    [Symbol.dispose]: () => [copies, work, copyCounts, totals, means].forEach((v) => v.dispose()),
  };
}

/**
 * Bootstrap multigrid (Brandt, Brannick, Kahl and Livshits, 2011), on given grids. Each row of an interpolation is fitted
 * to test vectors by weighted least squares. If those are eigenvectors, each better cycle finds better ones.
 */
export class Bootstrap implements Adaptation {
  readonly #modes: LowestModes | undefined;
  /** The weighted test vectors of the finest level, and of the level that is fitted next. */
  #finest: Vec[] = [];
  #current: Vec[] = [];
  #rounds = 0;

  constructor(
    private readonly pc: PC,
    private readonly settings: AdaptationSettings,
  ) {
    const {
      adaptInterpCoarseSpace: space = 'polynomial',
      adaptInterpN: count,
      adaptInterpVectors: given,
    } = settings;
    if (given !== undefined) {
      if (!Array.isArray(given) || given.length === 0)
        throw new ResolventError(
          'INVALID_ARGUMENT',
          '"adaptInterpVectors" must be an array of one vector or more.',
        );
      for (const v of given) Vec.arrayOf(v, pc.matrix.rowLayout, 'A test vector');
      this.#finest = given.map((v: Vec) => v.clone());
    } else if (space === 'polynomial' || space === 'harmonic') this.#finest = functionsOf(pc, space, count);
    else
      this.#modes = new LowestModes(
        pc.matrix,
        count ?? EIGENVECTORS,
        space === 'eigenvector' ? 'identity' : 'diagonal',
      );
  }

  improve(cycle: (b: Vec, x: Vec) => void): boolean {
    const modes = this.#modes;
    if (!modes || this.#rounds === ROUNDS) return false;
    let steps = 0;
    while (steps < STEPS && this.#step(modes, cycle) > SETTLED) steps++;
    if (this.#rounds++ > 0 && steps === 0) return false;
    for (const v of this.#finest) v.dispose();
    // The less energy a vector has, the better the coarse levels must represent it. A null vector has none at all.
    const floor = 1e-4 * modes.values[modes.values.length - 1];
    this.#finest = modes.vectors.map((v, k) =>
      v.clone().scale(1 / Math.sqrt(Math.max(Math.abs(modes.values[k]), floor) || 1)),
    );
    return true;
  }

  fit(P: Mat, isFinest: boolean): Mat {
    if (this.#finest.length === 0) return P.clone();
    const fine = isFinest ? this.#finest.map((v) => v.clone()) : this.#current.splice(0);
    for (const v of this.#current) v.dispose();
    using coarseNodes = sampler(P);
    this.#current = fine.map((v) => coarseNodes.sample(v));
    const result = fitted(P, fine, this.#current);
    for (const v of fine) v.dispose();
    return result;
  }

  dispose(): void {
    for (const owned of [...this.#finest, ...this.#current, this.#modes]) owned?.dispose();
  }

  #step(modes: LowestModes, cycle: (b: Vec, x: Vec) => void): number {
    const change = modes.step(cycle);
    const { context, comm } = this.pc;
    if (this.settings.mespMonitor)
      context.print(
        `  Round ${this.#rounds} eigenvalues: ${modes.values.map((value) => formatGeneral(value)).join(' ')}`,
        comm,
      );
    return change;
  }
}
