import {
  codeOf,
  definePC,
  describeSettings,
  invalidOption,
  messageOf,
  objectOption,
  ResolventError,
  ResolventObject,
  showValue,
  type PC,
  type PCMethod,
  type Selection,
  type SettingsOf,
  type Vec,
} from '@resolvent/core';
import { loadHypre } from './addon.js';
import type { ads } from './ads.js';
import type { ams } from './ams.js';
import type { boomeramg } from './boomeramg.js';
import type { euclid, parasails, pilut } from './incomplete.js';
import { hypreKind, type HypreType } from './kind.js';
import { assertPivots, nudged } from './pivots.js';
import { Solver } from './solver.js';

/** One of hypre's methods, and its settings. */
export type HypreSettings =
  | ({ readonly type?: 'boomeramg' } & SettingsOf<typeof boomeramg>)
  | ({ readonly type: 'ams' } & SettingsOf<typeof ams>)
  | ({ readonly type: 'ads' } & SettingsOf<typeof ads>)
  | ({ readonly type: 'euclid' } & SettingsOf<typeof euclid>)
  | ({ readonly type: 'pilut' } & SettingsOf<typeof pilut>)
  | ({ readonly type: 'parasails' } & SettingsOf<typeof parasails>);

class Hypre implements PCMethod {
  readonly #type: HypreType;
  readonly #settings: Selection<HypreType, never>['settings'];
  readonly #shares: Disposable[];
  #solver: Solver | undefined;

  constructor(
    private readonly pc: PC,
    given: HypreSettings,
  ) {
    const { context, prefix, ignoreOptions } = pc;
    if (typeof given !== 'object' || Array.isArray(given))
      invalidOption(
        `The setting "method" is ${showValue(given)}, but must be an object, such as { type: 'ams' }.`,
      );
    const request = { prefix, ignoreOptions, layers: [given], defaultType: 'boomeramg' };
    ({ type: this.#type, settings: this.#settings } = context.select(hypreKind, request));
    pc.comm.agree(loadHypre);
    // They are read again at each set-up.
    const objects = Object.values(this.#settings)
      .flat()
      .filter((value) => value instanceof ResolventObject);
    this.#shares = objects.map((object) => object.share());
  }

  setUp({ samePattern }: { samePattern: boolean }): void {
    const { context, prefix, matrix } = this.pc;
    const { name, method } = this.#type;
    const isFirst = !(samePattern && this.#solver?.plan.refresh);
    if (isFirst) {
      this.#discardSolver();
      const plan = this.#type.plan(matrix, this.#settings, (flag) => `-${prefix}pc_hypre_${name}_${flag}`);
      this.#solver = new Solver(context, method, plan);
    }
    const solver = this.#solver as Solver;
    try {
      const isEuclid = method === 'Euclid';
      using copy =
        (isEuclid || solver.plan.smoothsByEuclid) && matrix.comm.size > 1 ? nudged(matrix) : undefined;
      solver.setUp(copy ?? matrix, isFirst);
      // A cycle may rightly magnify as much as a tiny pivot does.
      if (copy && isEuclid) assertPivots(matrix, (x, y) => solver.apply(x, y, false));
    } catch (error) {
      this.#discardSolver();
      throw error;
    }
  }

  apply(x: Vec, y: Vec): void {
    this.#apply(x, y, false);
  }

  applyTranspose(x: Vec, y: Vec): void {
    const { transposeObstacle = `-${this.pc.prefix}pc_hypre_type` } = (this.#solver as Solver).plan;
    if (transposeObstacle || !loadHypre().canTranspose())
      throw new ResolventError(
        'MISSING_CAPABILITY',
        `PC type hypre has no applyTranspose with this ${transposeObstacle || 'release of hypre'}.`,
      );
    this.#apply(x, y, true);
  }

  describe(): string[] {
    return [`hypre type: ${this.#type.name}`, ...describeSettings(this.#type.options, this.#settings)];
  }

  dispose(): void {
    this.#discardSolver();
    for (const share of this.#shares) share[Symbol.dispose]();
  }

  #apply(x: Vec, y: Vec, isTransposed: boolean): void {
    try {
      this.#solver?.apply(x.array, y.array, isTransposed);
    } catch (error) {
      if (codeOf(error) !== 'PC_FAILED') throw error;
      this.pc.fail(
        `${messageOf(error).trim()} A coarse matrix may be singular: attach the null space, if there is one.`,
      );
    }
  }

  #discardSolver(): void {
    this.#solver?.dispose();
    this.#solver = undefined;
  }
}

export const hypre = definePC({
  name: 'hypre',
  summary: 'The preconditioners of hypre, if it is installed: see -pc_hypre_type',
  options: { method: objectOption<HypreSettings>('The type among those of hypre, and its settings') },
  create: (pc, { method }) => new Hypre(pc, method ?? {}),
});
