import type { ControllerCommonSettings, Verdict } from './controller.js';
import { verdictText } from './monitors.js';
import { StepFailure } from './result.js';
import type { TSRun } from './run.js';
import type { Schedule } from './schedule.js';
import type { TimeSystem } from './system.js';

/** The number next to a time, or nearly so, in a direction. */
const beside = (time: number, direction: number): number =>
  time + direction * Math.max(Math.abs(time) * Number.EPSILON, Number.MIN_VALUE);

/** Attempts a step until it stands. All of it is collective. */
export class Attempts {
  /** How many steps must still not grow, and the time of the last jump that was landed on. */
  readonly memory = Float64Array.of(0, NaN);
  #hasWarned = false;

  constructor(
    private readonly run: TSRun,
    private readonly system: TimeSystem,
    private readonly schedule: Schedule,
    private readonly settings: ControllerCommonSettings,
  ) {}

  /** The step that the next attempt takes. */
  next(rejections = 0): number {
    const { time, dt, controller } = this.run;
    return this.schedule.fit(time, dt, this.settings.dtMax, rejections > 0 || controller.isBinding === true);
  }

  /** Makes a length the proposal for the next step. */
  propose(length: number): void {
    const { dtMin, dtMax } = this.settings;
    this.run.dt = this.run.direction * Math.min(Math.max(length, dtMin), dtMax);
  }

  /** Where a step of h from the present ends: exactly on a landing, if it is meant to. */
  endOf(h: number): number {
    const { time } = this.run;
    const landing = this.schedule.landings.next;
    return h === landing - time ? landing : time + h;
  }

  /** One attempt, with no judgement. */
  take(h: number): void {
    this.#open(h);
    this.run.h = h;
    this.run.method.step();
  }

  /** Readies the run for an attempt that goes no further than h. */
  #open(h: number): void {
    const { run } = this;
    const { u, velocity, time, direction } = run;
    if (run.start !== u) [run.start, run.end] = [u, run.start];
    if (run.startVelocity !== velocity) [run.startVelocity, run.endVelocity] = [velocity, run.startVelocity];
    run.t = time;
    run.attempts++;
    const jump = this.schedule.jumps.next;
    const from = time === this.memory[1] ? beside(time, direction) : -direction * Infinity;
    const to = Number.isFinite(h) && this.endOf(h) === jump ? beside(jump, -direction) : direction * Infinity;
    run.earliest = Math.min(from, to);
    run.latest = Math.max(from, to);
  }

  /** The step that a method takes under its own control, if it has that. */
  #lead(): number | undefined {
    const { run } = this;
    if (!run.method.lead) return undefined;
    const way = this.schedule.landings.next - run.time;
    this.#open(way);
    run.h = this.next();
    try {
      return run.method.lead(way);
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
      const domainError = run.ts.comm.firstValue(this.system.lastDomainError);
      throw domainError ? new StepFailure(error.reason, `${error.message} ${domainError}`, true) : error;
    }
  }

  /** `finish` is called on an attempt that the controller accepts, and may fail too. Throws a StepFailure on giving up. */
  untilAccepted(finish: () => void): void {
    const { run, settings, memory } = this;
    this.system.lastDomainError = undefined;
    for (let rejections = 0; ; rejections++) {
      const h = (rejections === 0 ? this.#lead() : undefined) ?? this.next(rejections);
      const way = this.schedule.landings.next - run.time;
      run.fittedWay = h === way || h === way / 2 ? way : Infinity;
      let failure: StepFailure | undefined;
      try {
        if (run.time + h === run.time) throw this.#tooShort(h);
        this.take(h);
        const verdict = this.#judge(rejections);
        if (verdict.accept) finish();
        this.propose(memory[0] > 0 ? Math.min(verdict.dt, Math.abs(run.dt)) : verdict.dt);
        if (verdict.accept) return void (memory[0] = Math.max(memory[0] - 1, 0));
      } catch (error) {
        if (!(error instanceof StepFailure) || error.isFinal) throw error;
        failure = error;
        run.report(settings.monitor, () => `${this.#heading()} failed: ${error.message}`);
        this.propose(Math.abs(h) * settings.scaleSolveFailed);
        memory[0] = settings.timeStepIncreaseDelay;
      }
      this.#countRejection(rejections + 1, failure, Math.abs(h) <= settings.dtMin);
    }
  }

  #judge(rejections: number): Verdict {
    const { run, settings } = this;
    const { controller } = run;
    if (!Number.isFinite(run.end.norm('infinity'))) throw this.#notFinite();
    let verdict = controller.judge(rejections);
    if (Number.isNaN(verdict.dt)) throw this.#notFinite();
    if (!verdict.accept && (settings.alwaysAccept || this.#isShortest()))
      verdict = { accept: true, dt: verdict.dt };
    if (settings.monitor)
      run.report(settings.monitor, () => `${this.#heading()} ${verdictText(run, verdict)}`);
    return verdict;
  }

  #isShortest(): boolean {
    const { ts, h, t } = this.run;
    if (Math.abs(h) > this.settings.dtMin * (1 + 1e-8)) return false;
    if (!this.#hasWarned)
      ts.context.warn(
        `At time ${t} a step misses the tolerances, but -${ts.prefix}ts_adapt_dt_min allows no shorter one.`,
        ts.comm,
      );
    return (this.#hasWarned = true);
  }

  #heading(): string {
    const { ts, steps } = this.run;
    return `      TSAdapt ${ts.controllerType} ${ts.type} step ${String(steps).padStart(3)}`;
  }

  #countRejection(rejections: number, failure: StepFailure | undefined, isShortest: boolean): void {
    const { counts, settings, ts, h } = this.run;
    const { maxReject, maxSnesFailures } = settings;
    const cause = failure?.message ?? 'Its error was too large.';
    counts.rejections++;
    if (
      failure?.reason === 'DIVERGED_NONLINEAR_SOLVE' &&
      ++counts.failedSolves >= maxSnesFailures &&
      maxSnesFailures > 0
    )
      throw new StepFailure(
        failure.reason,
        `${cause} Try a shorter -${ts.prefix}ts_dt, or -${ts.prefix}ts_max_snes_failures -1 to have the step shortened.`,
      );
    if (failure && isShortest)
      throw new StepFailure(failure.reason, `The shortest step, ${h}, has failed. ${cause}`);
    if (maxReject >= 0 && rejections > maxReject)
      throw new StepFailure(
        'DIVERGED_STEP_REJECTED',
        `A step was rejected ${rejections} times, last with a length of ${h}. ${cause} See -${ts.prefix}ts_max_reject.`,
      );
  }

  #tooShort(h: number): StepFailure {
    const detail = `The step has shrunk to ${h}, which does not advance the time. The solution may blow up here.`;
    return new StepFailure('DIVERGED_STEP_REJECTED', detail, true);
  }

  /** Without step control, only a domain error earns a shorter attempt: an unstable scheme should be reported. */
  #notFinite(): StepFailure {
    const { ts, h } = this.run;
    const domainError = ts.comm.firstValue(this.system.lastDomainError);
    const detail = `A step of ${h} gave a state that is not finite. A callback gave NaN, or the step is too long to be stable.`;
    return new StepFailure('DIVERGED_STEP_REJECTED', domainError ?? detail, !domainError && !ts.isAdaptive);
  }
}
