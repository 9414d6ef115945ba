import type { TSCommonSettings } from './options.js';

/** A step is stretched by up to this factor to land, so that no sliver is left. */
const STRETCH = 1.01;

/** The same where the length of a step is binding: this much is rounding in the sum of the steps. */
const SLACK = 1 + 1e-9;

/** Times in the order of a run, of which some have been passed. */
class TimeList {
  readonly #times: number[];
  #next = 0;

  constructor(
    times: readonly number[],
    private readonly direction: number,
  ) {
    this.#times = [...new Set(times)].sort((a, b) => direction * (a - b));
  }

  /** The first that has not been passed. */
  get next(): number {
    return this.#next < this.#times.length ? this.#times[this.#next] : this.direction * Infinity;
  }

  includes(time: number): boolean {
    return this.#times.includes(time);
  }

  /** Passes the next time, if it is no later than this one. */
  take(time: number): number | undefined {
    return this.direction * (this.next - time) <= 0 ? this.#times[this.#next++] : undefined;
  }

  /** Passes just the times before this one, and with `inclusive` the time itself. */
  seek(time: number, inclusive: boolean): void {
    const ahead = this.#times.findIndex(
      (each) => this.direction * (each - time) > 0 || (each === time && !inclusive),
    );
    this.#next = ahead < 0 ? this.#times.length : ahead;
  }
}

/** The times that a run must land on, or give its state at. */
export class Schedule {
  readonly end: number;
  readonly landings: TimeList;
  readonly jumps: TimeList;
  readonly outputs: TimeList;

  constructor(settings: TSCommonSettings, direction: number) {
    const { maxTime, exactFinalTime, stopTimes = [], outputTimes = [], timeSpan = [] } = settings;
    this.end = maxTime ?? direction * Infinity;
    const last = exactFinalTime === 'matchstep' && Number.isFinite(this.end) ? [this.end] : [];
    this.landings = new TimeList([...stopTimes, ...timeSpan, ...last], direction);
    this.jumps = new TimeList(stopTimes, direction);
    this.outputs = new TimeList([...outputTimes, ...timeSpan], direction);
  }

  /** Makes `time` the present. */
  seek(time: number, isOutputDone: boolean): void {
    this.landings.seek(time, true);
    this.jumps.seek(time, true);
    this.outputs.seek(time, isOutputDone);
  }

  /**
   * The step to take from `time` in place of dt: to the next landing if that is near, or half the way if a sliver would
   * be left. No step is longer than `longest`, and one that `isBinding` changes only to land.
   */
  fit(time: number, dt: number, longest: number, isBinding: boolean): number {
    const way = this.landings.next - time;
    const [length, distance] = [Math.abs(dt), Math.abs(way)];
    if (distance <= Math.min(length * (isBinding ? SLACK : STRETCH), longest * SLACK)) return way;
    return !isBinding && distance * SLACK < 2 * length ? way / 2 : dt;
  }
}
