import type { KSP } from '../ksp/ksp.js';
import type { KSPResult } from '../ksp/result.js';
import type { SNESResult } from '../snes/result.js';
import type { SNES } from '../snes/snes.js';
import type { TSResult } from '../ts/result.js';
import type { TS } from '../ts/ts.js';
import type { Context } from './context.js';

export type WatchedSolver = KSP | SNES | TS;

export type WatchedResult = KSPResult | SNESResult | TSResult;

/** What a solve knows anyway after an iteration or a time step, so that watching adds no arithmetic to it. */
export interface WatchedStep {
  /** The iterations or steps that are complete. */
  readonly count: number;
  /** Of a KSP or a SNES that tests one. */
  readonly residualNorm?: number;
  /** Of a TS: the time that it has reached, and the step that took it there. */
  readonly time?: number;
  readonly dt?: number;
}

/** Follows one solve. Its hooks are called on every rank of the solver. */
export interface SolveWatch {
  /** A solver that tests no norm, such as a smoother, may skip it. */
  step?(step: WatchedStep): void;
  /**
   * Asked after each step, and when a SNES fails. True ends the solve with DIVERGED_USER, or a TS's with
   * CONVERGED_USER. All the solver's ranks must give the same answer.
   */
  stops?(): boolean;
  /** There is no result if the solve threw `error`, or if a TS's run was given up between steps. */
  end?(result: WatchedResult | undefined, error?: unknown): void;
}

/** Called as each solve begins. `outer` is the solver in whose work that happens, if any. */
export type SolveWatcher = (
  solver: WatchedSolver,
  outer: WatchedSolver | undefined,
) => SolveWatch | undefined;

/** The watchers of one context. */
export class Watchers {
  static readonly #ofContexts = new WeakMap<Context, Watchers>();

  readonly all = new Set<SolveWatcher>();
  #atWork: WatchedSolver | undefined;

  static of(context: Context): Watchers {
    const watchers = this.#ofContexts.get(context) ?? new Watchers();
    this.#ofContexts.set(context, watchers);
    return watchers;
  }

  /** One watch that stands for all, of a solve that begins now. */
  begin(solver: WatchedSolver): Required<SolveWatch> {
    const watches = [...this.all].flatMap((watcher) => watcher(solver, this.#atWork) ?? []);
    return {
      step: (step) => watches.forEach((watch) => watch.step?.(step)),
      stops: () => watches.some((watch) => watch.stops?.()),
      end: (result, error) => watches.forEach((watch) => watch.end?.(result, error)),
    };
  }

  /** Runs `work`, in which `solver` is the outer one of all that solve. */
  within<Value>(solver: WatchedSolver, watch: SolveWatch | undefined, work: () => Value): Value {
    const outer = this.#atWork;
    this.#atWork = solver;
    try {
      return work();
    } catch (error) {
      watch?.end?.(undefined, error);
      throw error;
    } finally {
      this.#atWork = outer;
    }
  }

  /** Runs a whole solve, under watch if anybody watches. */
  around<Result extends WatchedResult>(
    solver: WatchedSolver,
    solve: (watch?: Required<SolveWatch>) => Result,
  ): Result {
    if (this.all.size === 0) return solve();
    const watch = this.begin(solver);
    const result = this.within(solver, watch, () => solve(watch));
    watch.end(result);
    return result;
  }
}

/** Shows `watcher` every solve by a KSP, a SNES or a TS of the context, inner ones too, until the result is disposed. */
export function watchSolves(context: Context, watcher: SolveWatcher): Disposable {
  const { all } = Watchers.of(context);
  all.add(watcher);
  return { [Symbol.dispose]: () => void all.delete(watcher) };
}
