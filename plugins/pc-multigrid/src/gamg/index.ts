import { definePC, type KSP, type KSPSettings, type Mat, type PC, type Vec } from '@resolvent/core';
import type { Grid } from '../level.js';
import { directSolver, Multigrid, SMOOTHING, type Hierarchy } from '../multigrid.js';
import { aggregate } from './aggregation.js';
import { splitAndInterpolate } from './classical.js';
import { axesOf, triangulate } from './geometric.js';
import { constantModes, givenModes, nodeSizeOf } from './modes.js';
import { gamgOptions, type GamgSettings } from './options.js';
import { Stage, type Traits } from './stage.js';
import type { Transfer } from './transfer.js';

/** A level that will not coarsen is factored up to this size, and only smoothed beyond it. */
const MOST_TO_FACTOR = 3000;
/** Two steps of Chebyshev do best on the spectrum above this share of its top. */
const SMOOTHED_FROM = 1 / 6;

/**
 * A coarse function with no energy leaves a row of zeros, or of rounding errors: it spans a floating piece of the domain,
 * or its aggregate has too few nodes to tell the modes apart. Such rows get a diagonal of the size of the fine one.
 */
function mendEmptyRows(coarse: Mat, P: Transfer, fineDiagonal: Vec): Mat {
  using additions = coarse.createVec();
  using diagonal = coarse.getDiagonal(additions.scratch());
  P.multTranspose(fineDiagonal, additions);
  const [sizes, entries] = [additions.abs().array, diagonal.abs().array];
  for (let i = 0; i < sizes.length; i++)
    sizes[i] = entries[i] <= 4 * Number.EPSILON * sizes[i] ? sizes[i] || 1 : 0;
  return additions.norm('infinity') > 0 ? coarse.setDiagonal(additions, 'add') : coarse;
}

/** P^T A P, as a new matrix. */
function coarseMatrix({ A, nodes, rows, diagonal }: Stage, P: Transfer): Mat {
  const { context, rowLayout, symmetric } = A;
  const coarse = context.createMat({ rows: P.layout, columns: P.layout, symmetric, ignoreOptions: true });
  P.project(A, coarse, rows.nodeSize === P.nodeSize ? [nodes, rows] : undefined);
  using fineDiagonal = context.createVec({ size: rowLayout, array: diagonal, ignoreOptions: true });
  return mendEmptyRows(coarse, P, fineDiagonal);
}

/** Whether a preconditioner divides by the diagonal of its matrix. */
function isPlainJacobi(pc: PC): boolean {
  const weights = pc.diagonal();
  if (!weights) return false;
  using ones = pc.matrix.getDiagonal(weights.scratch());
  return ones.pointwiseMult(ones, weights).shift(-1).norm('infinity') < 1e-12;
}

interface Tier {
  readonly A: Mat;
  /** Of a level that is smoothed. */
  readonly traits?: Traits;
  /** From the next coarser level, whose matrix is `coarse`. */
  readonly P?: Transfer;
  readonly coarse?: Mat;
}

/** Grids made from the entries of the matrix alone. */
class AlgebraicHierarchy implements Hierarchy {
  #tiers: Tier[] = [];

  constructor(
    private readonly pc: PC,
    private readonly settings: GamgSettings,
  ) {}

  build(): Grid<Transfer>[] {
    const { pc, settings } = this;
    const { coarsening, coordinates } = settings;
    let A = pc.matrix;
    let modes = coarsening === 'agg' ? givenModes(A, coordinates) : undefined;
    let axes: readonly Vec[] = coarsening === 'geo' ? axesOf(pc, coordinates) : [];
    const isConstant = !modes;
    for (let depth = 0; depth + 1 < settings.levels && A.rowCount > settings.coarseEqLimit; depth++) {
      const nodeSize = modes?.height ?? (coarsening === 'agg' ? nodeSizeOf(A) : 1);
      using stage = new Stage(pc, A, nodeSize, depth, settings);
      const isLast = depth + 2 === settings.levels;
      const coarser = {
        agg: () =>
          aggregate(stage, modes ?? constantModes(A.rowLayout.localSize, nodeSize), isConstant, isLast),
        classical: () => splitAndInterpolate(stage, isLast),
        geo: () => triangulate(stage, axes, isLast),
      }[coarsening]();
      for (const axis of axes) axis.dispose();
      if (!coarser) {
        if (A.rowCount <= MOST_TO_FACTOR) break;
        this.#tiers.unshift({ A, traits: stage.traits });
        return this.#grids();
      }
      const coarse = coarseMatrix(stage, coarser.P);
      this.#tiers.unshift({ A, traits: stage.traits, P: coarser.P, coarse });
      [A, modes, axes] = [coarse, coarser.modes, coarser.axes ?? []];
    }
    for (const axis of axes) axis.dispose();
    this.#tiers.unshift({ A });
    return this.#grids();
  }

  refresh(): boolean {
    if (!this.settings.reuseInterpolation) return false;
    for (const { A, P, coarse } of this.#tiers.toReversed()) {
      if (!P || !coarse) continue;
      if (coarse.symmetric !== A.symmetric) return false;
      P.project(A, coarse);
      using diagonal = A.getDiagonal();
      mendEmptyRows(coarse, P, diagonal);
    }
    return true;
  }

  defaults(level: number): KSPSettings {
    const { A, traits } = this.#tiers[level];
    if (traits?.isConvective) return { type: 'richardson', ...SMOOTHING, pc: { type: 'sor' } };
    if (traits)
      return { type: 'chebyshev', esteigLower: SMOOTHED_FROM, ...SMOOTHING, pc: { type: 'jacobi' } };
    const { end } = A.rowLayout.rangeOf(0);
    if (end < A.rowCount) return directSolver(A.comm, true);
    return { type: 'preonly', pc: { type: 'bjacobi', sub: directSolver(A.context.self, true) } };
  }

  tune(level: number, solver: KSP): void {
    const { A, traits } = this.#tiers[level];
    const isServed = this.settings.useSaEsteig && solver.type === 'chebyshev' && solver.operator === A;
    if (traits && isServed && isPlainJacobi(solver.pc))
      solver.configure<string>({ type: 'chebyshev', estimates: traits.eigenvalues() });
  }

  dispose(): void {
    for (const { P, coarse } of this.#tiers.splice(0)) {
      P?.dispose();
      coarse?.dispose();
    }
  }

  #grids(): Grid<Transfer>[] {
    const { pc, settings } = this;
    return this.#tiers.map(({ A, P }) => ({
      operator: A === pc.matrix && settings.useAmat ? pc.operator : A,
      matrix: A,
      interpolation: P,
    }));
  }
}

export const gamg = definePC({
  name: 'gamg',
  summary: 'Algebraic multigrid: smoothed or plain aggregation, classical coarsening, or triangulation',
  options: gamgOptions,
  create: (pc, settings) => new Multigrid(pc, settings, new AlgebraicHierarchy(pc, settings)),
});
