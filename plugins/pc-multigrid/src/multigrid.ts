import { type Comm, type KSP, type KSPSettings, type PC, type PCMethod, type Vec } from '@resolvent/core';
import { cycleOf } from './cycles.js';
import { Level, type Grid, type Interpolation } from './level.js';
import type { CycleSettings } from './options.js';

/** Where the grids come from. All lists start at the coarsest. */
export interface Hierarchy {
  /** Collective. */
  build(): Grid<Interpolation>[];
  /** Collective. Brings the same grids up to date, after a change of values alone. Returns whether it could. */
  refresh(): boolean;
  /** Collective. Learns from the cycle that has been built. Returns whether it is to be built again. */
  improve?(cycle: (b: Vec, x: Vec) => void): boolean;
  /** What a level's solver is, unless the user says otherwise. */
  defaults(level: number, isCoarseSolver: boolean): KSPSettings;
  /** Collective. Called before each set-up of a level's solver. */
  tune?(level: number, solver: KSP): void;
  /** Lets go of the grids. */
  dispose(): void;
}

/** A smoother takes its steps, and tests nothing. */
export const SMOOTHING = { maxIt: 2, normType: 'none', convergenceTest: 'skip' } as const;

/** An exact solve on every rank. If the matrix may be singular, zero pivots are replaced. */
export function directSolver(comm: Comm, mayBeSingular: boolean): KSPSettings {
  const lu = { type: 'preonly', pc: { type: 'lu', shiftType: mayBeSingular ? 'inblocks' : undefined } };
  return comm.size === 1 ? lu : { type: 'preonly', pc: { type: 'redundant', solver: lu } };
}

/** The solvers on the grids of a hierarchy, and the cycle through them. */
export class Multigrid implements PCMethod {
  readonly readsOperator: boolean;
  readonly #cycle: ReturnType<typeof cycleOf>;
  #levels: Level[] = [];

  constructor(
    private readonly pc: PC,
    private readonly settings: CycleSettings,
    private readonly hierarchy: Hierarchy,
  ) {
    this.readsOperator = settings.useAmat;
    this.#cycle = cycleOf(settings);
  }

  setUp({ samePattern }: { readonly samePattern: boolean }): void {
    const { hierarchy } = this;
    if (samePattern && hierarchy.refresh()) return this.#setUpSolvers();
    this.dispose();
    do {
      this.#dropLevels();
      hierarchy.build().forEach((grid, k, { length }) => this.#addLevel(grid, k === 0 && length > 1));
      this.#setUpSolvers();
    } while (hierarchy.improve?.((b, x) => this.apply(b, x)));
  }

  apply(b: Vec, x: Vec): void {
    this.#cycle(this.#levels[this.#levels.length - 1], b, x, false);
  }

  applyTranspose(b: Vec, x: Vec): void {
    this.#cycle(this.#levels[this.#levels.length - 1], b, x, true);
  }

  describe(): string[] {
    const matrices = this.#levels.map(({ grid }) => grid.matrix);
    const complexity = (sizes: number[]): string =>
      (sizes.reduce((sum, size) => sum + size) / sizes[sizes.length - 1])
        .toFixed(3)
        .replace('NaN', 'unknown');
    const [rows, entries] = [matrices.map((A) => A.rowCount), matrices.map((A) => A.entryCount ?? NaN)];
    return [
      `levels=${matrices.length}, grid complexity ${complexity(rows)}, operator complexity ${complexity(entries)}`,
      ...matrices.map(({ rowLayout, comm, entryCount = 'not stored' }, k) => {
        const ranges = Array.from({ length: comm.size }, (_, rank) => rowLayout.rangeOf(rank));
        const ranks = ranges.filter(({ start, end }) => end > start).length;
        return `level ${k}: rows=${rows[k]}, entries=${entryCount}, ranks=${ranks}`;
      }),
    ];
  }

  dispose(): void {
    this.#dropLevels();
    this.hierarchy.dispose();
  }

  #dropLevels(): void {
    for (const level of this.#levels.splice(0)) level.dispose();
  }

  #setUpSolvers(): void {
    this.#levels.forEach(({ down, up }, k) => {
      for (const solver of new Set([down, up])) {
        this.hierarchy.tune?.(k, solver);
        solver.setUp();
      }
    });
  }

  #addLevel(grid: Grid<Interpolation>, isCoarse: boolean): void {
    const { smoother, upSmoother, coarse, distinctSmoothup } = this.settings;
    const k = this.#levels.length;
    const defaults = this.hierarchy.defaults(k, isCoarse);
    const solver = (prefix: string, ...given: (KSPSettings | undefined)[]): KSP =>
      this.pc
        .createKSP({ prefix, defaults, settings: given.filter((layer) => layer !== undefined) })
        .setOperator(grid.operator, grid.matrix);
    const down = solver(
      isCoarse ? 'mg_coarse_' : `mg_levels_${k}_`,
      isCoarse ? coarse : smoother,
      grid.smoother,
    );
    const isDistinct = k > 0 && (distinctSmoothup || upSmoother || grid.upSmoother);
    const up = isDistinct ? solver(`mg_levels_${k}_up_`, upSmoother ?? smoother, grid.upSmoother) : down;
    this.#levels.push(new Level(this.pc, grid, down, up, this.#levels[k - 1]));
  }
}
