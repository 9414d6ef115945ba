import {
  adaptationOptions,
  declareOptions,
  definePC,
  invalid,
  Mat,
  objectOption,
  ResolventError,
  type Adaptation,
  type DM,
  type Interpolations,
  type KSPSettings,
  type PC,
  type Settings,
  type Vec,
} from '@resolvent/core';
import { Galerkin } from './galerkin.js';
import type { Grid, MGLevel } from './level.js';
import { directSolver, Multigrid, SMOOTHING, type Hierarchy } from './multigrid.js';
import { cycleOptions } from './options.js';

const MATRICES = ['operator', 'matrix', 'interpolation', 'restriction'] as const;
const KEYS = [...MATRICES, 'residual', 'smoother', 'upSmoother'];

const options = declareOptions({
  levels: {
    type: 'integer',
    min: 1,
    help: "The number of levels; by default those given, or one more than the DM's refinements",
  },
  galerkin: {
    type: 'choice',
    choices: ['both', 'pmat', 'mat', 'none'],
    bare: 'both',
    synonyms: { true: 'both', 1: 'both', false: 'none', 0: 'none' },
    help: 'Which coarse matrices are R A P; by default those that nothing else supplies, or with adaptation both',
  },
  hierarchy: objectOption<readonly MGLevel[]>('The matrices and smoothers of each level, from the coarsest'),
  ...cycleOptions,
  ...adaptationOptions,
});

function assertLevel(level: MGLevel, k: number): void {
  if (typeof level !== 'object' || level === null) invalid(`Level ${k} of "hierarchy" must be an object.`);
  const stray = Object.keys(level).find((key) => !KEYS.includes(key));
  if (stray) invalid(`Level ${k} of "hierarchy" has no setting "${stray}". It has: ${KEYS.join(', ')}.`);
  const other = MATRICES.find((key) => !(level[key] === undefined || level[key] instanceof Mat));
  if (other) invalid(`The ${other} of level ${k} must be a Mat.`);
  if (level.residual !== undefined && typeof level.residual !== 'function')
    invalid(`The residual of level ${k} must be a function.`);
  if (k === 0 && (level.interpolation ?? level.restriction))
    invalid('Level 0 is the coarsest, and has no transfers. They belong to the finer of their two levels.');
}

/** Throws unless the transfers of level k have its layout on their fine side, or that of level k - 1 on the other. */
function assertFit(
  { interpolation, restriction }: MGLevel,
  k: number,
  side: 'fine' | 'coarse',
  A: Mat,
): void {
  const [ofP, ofR] =
    side === 'fine' ? (['rowLayout', 'columnLayout'] as const) : (['columnLayout', 'rowLayout'] as const);
  for (const [name, layout] of Object.entries({
    interpolation: interpolation?.[ofP],
    restriction: restriction?.[ofR],
  })) {
    if (!layout || layout.matches(A.rowLayout)) continue;
    throw new ResolventError(
      'SIZE_MISMATCH',
      `The ${name} of level ${k} has ${layout} unknowns on its ${side} side, but the operator there has ${A.rowLayout}.`,
    );
  }
}

function isAdaptive({
  adaptInterp,
  adaptInterpCoarseSpace: space,
  adaptInterpVectors,
}: Settings<typeof options>): boolean {
  return space === undefined ? adaptInterp || adaptInterpVectors !== undefined : space !== 'none';
}

/** Grids from the user, and where the user is silent, from the solver's DM. */
class GivenHierarchy implements Hierarchy {
  readonly #given: readonly MGLevel[];
  readonly #count: number;
  #owned: { dispose(): void }[] = [];
  /** From the finest level down. */
  #updates: (() => void)[] = [];
  #adaptation: Adaptation | undefined;

  constructor(
    private readonly pc: PC,
    private readonly settings: Settings<typeof options>,
  ) {
    const { hierarchy = [], levels } = settings;
    if (!Array.isArray(hierarchy)) invalid('"hierarchy" must be an array of levels, from the coarsest.');
    hierarchy.forEach(assertLevel);
    this.#count = levels ?? (hierarchy.length || (pc.dm?.refinements ?? 0) + 1);
    // Fewer levels than were given are the finest of them.
    const skipped = hierarchy.length - this.#count;
    this.#given = Array.from({ length: this.#count }, (_, k) => hierarchy[k + skipped] ?? {});
  }

  build(): Grid[] {
    const { pc, settings } = this;
    this.#dropGrids();
    if (isAdaptive(settings) && this.#count > 1)
      this.#adaptation ??= pc.context.service<Interpolations>('interpolations').adaptation(pc, settings);
    const finest = this.#given[this.#count - 1];
    const operator = finest.operator ?? (this.settings.useAmat ? pc.operator : pc.matrix);
    const grids: Grid[] = [{ ...finest, operator, matrix: finest.matrix ?? finest.operator ?? pc.matrix }];
    const needsDM = this.#given.map((level, k) => k > 0 && !level.interpolation && !level.restriction);
    const usesDM = needsDM.includes(true) || pc.computeOperator !== undefined;
    for (let k = this.#count - 1, dm = usesDM ? pc.dm : undefined; k > 0; k--) {
      const coarseDM = dm && this.#own(dm.coarsen());
      if (needsDM[k]) grids[0] = { ...grids[0], interpolation: this.#interpolation(k, coarseDM, dm) };
      assertFit(grids[0], k, 'fine', grids[0].operator);
      if (this.#adaptation) grids[0] = this.#adapted(grids[0], this.#adaptation, grids.length === 1);
      grids.unshift({ ...this.#given[k - 1], ...this.#coarseMatrices(k - 1, grids[0], coarseDM) });
      assertFit(grids[1], k, 'coarse', grids[0].operator);
      dm = coarseDM;
    }
    return grids;
  }

  improve(cycle: (b: Vec, x: Vec) => void): boolean {
    return this.#adaptation?.improve(cycle) ?? false;
  }

  refresh(): boolean {
    if (this.#adaptation) return false;
    for (const update of this.#updates) update();
    return true;
  }

  defaults(_: number, isCoarseSolver: boolean): KSPSettings {
    const { pc } = this;
    if (isCoarseSolver)
      return directSolver(pc.comm, (pc.operator.nullSpace ?? pc.matrix.nullSpace) !== undefined);
    return { type: 'chebyshev', ...SMOOTHING, pc: { type: 'sor' } };
  }

  dispose(): void {
    this.#dropGrids();
    this.#adaptation?.dispose();
    this.#adaptation = undefined;
  }

  /** The restriction is then the transpose of the new interpolation. */
  #adapted({ restriction, ...grid }: Grid, adaptation: Adaptation, isFinest: boolean): Grid {
    const P = grid.interpolation ?? this.#own((restriction as Mat).transpose());
    return { ...grid, interpolation: this.#own(adaptation.fit(P, isFinest)) };
  }

  #dropGrids(): void {
    for (const owned of this.#owned.splice(0)) owned.dispose();
    this.#updates = [];
  }

  #own<Owned extends { dispose(): void }>(owned: Owned): Owned {
    this.#owned.push(owned);
    return owned;
  }

  #interpolation(k: number, coarse: DM | undefined, fine: DM | undefined): Mat {
    if (coarse && fine) return this.#own(coarse.createInterpolation(fine));
    throw new ResolventError(
      'WRONG_STATE',
      `PC type mg has no interpolation to level ${k}. Give the solver a "dm", or mg a "hierarchy"; ` +
        `or use -${this.pc.prefix}pc_type gamg, which needs only the matrix.`,
    );
  }

  #coarseMatrices(k: number, fine: Grid, dm: DM | undefined): Pick<Grid, 'operator' | 'matrix'> {
    const { galerkin = this.#adaptation && 'both' } = this.settings;
    const given = this.#given[k];
    const products = new Map<Mat, Mat>();
    const product = (A: Mat): Mat => {
      if (!products.has(A)) products.set(A, this.#product(A, fine));
      return products.get(A) as Mat;
    };
    const supplied =
      galerkin === 'both' ? undefined : (given.operator ?? given.matrix ?? this.#discretised(dm));
    if (!supplied && galerkin === 'none')
      throw new ResolventError(
        'WRONG_STATE',
        `PC type mg has no operator for level ${k}. ` +
          `Give the solver a "computeOperator", give the level one, or use -${this.pc.prefix}pc_mg_galerkin.`,
      );
    // A matrix-free operator has no product, and that of its matrix stands in.
    const operator =
      supplied && galerkin !== 'mat'
        ? supplied
        : product(fine.operator.has('getRows') ? fine.operator : fine.matrix);
    return {
      operator,
      matrix: supplied && galerkin !== 'pmat' ? (given.matrix ?? supplied) : product(fine.matrix),
    };
  }

  #product(A: Mat, transfers: Grid): Mat {
    const galerkin = this.#own(new Galerkin(A, transfers));
    this.#updates.push(() => galerkin.update());
    return galerkin.product;
  }

  #discretised(dm: DM | undefined): Mat | undefined {
    const { computeOperator } = this.pc;
    if (!dm || !computeOperator) return undefined;
    const A = this.#own(dm.createMat());
    computeOperator(dm, A);
    this.#updates.push(() => computeOperator(dm, A.zeroEntries()));
    return A;
  }
}

export const mg = definePC({
  name: 'mg',
  summary: "Multigrid, on the coarsenings of a DM or on the user's levels",
  options,
  create: (pc, settings) => new Multigrid(pc, settings, new GivenHierarchy(pc, settings)),
});
