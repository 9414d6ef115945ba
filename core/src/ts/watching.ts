import { Watchers, type SolveWatch } from '../context/watchers.js';
import type { TSResult } from './result.js';
import type { TSRun } from './run.js';
import type { TS } from './ts.js';

/** Shows a TS to the watchers of its context. A solve lasts from the first of some steps until the run stops. */
export class WatchedSteps {
  readonly #watchers: Watchers;
  #watch: Required<SolveWatch> | undefined;

  constructor(private readonly ts: TS) {
    this.#watchers = Watchers.of(ts.context);
  }

  /** Begins a solve, unless one is under way. */
  open(): void {
    if (this.#watchers.all.size > 0) this.#watch ??= this.#watchers.begin(this.ts);
  }

  during<Value>(work: () => Value): Value {
    if (this.#watchers.all.size === 0) return work();
    return this.#watchers.within(this.ts, this, work);
  }

  /** Reports a step that stands. Returns whether the run is to stop. */
  stepped({ steps, time, h }: TSRun): boolean {
    if (!this.#watch) return false;
    this.#watch.step({ count: steps, time, dt: h });
    return this.#watch.stops();
  }

  /** With neither a result nor an error, the run was given up. */
  end(result?: TSResult, error?: unknown): void {
    const watch = this.#watch;
    this.#watch = undefined;
    watch?.end(result, error);
  }
}
