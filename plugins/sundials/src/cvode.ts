import {
  ResolventError,
  StepFailure,
  type ControllerCommonSettings,
  type TSMethod,
  type TSRun,
  type Vec,
} from '@resolvent/core';
import type { Handle } from '@resolvent/native';
import { COUNTS, REPORT, type SundialsAddon } from './addon.js';
import { HIGHEST_ORDERS, type SundialsSettings } from './options.js';
import { Problem } from './problem.js';

/** CVODE's flags for a failure of Newton's method, and of the set-up and the solve of its linear systems. */
const SOLVER_FAILURES = [-4, -6, -7];

/** Stands for no stop time, which CVODE cannot be told once it has had one. */
const NEVER = 1e300;

/**
 * CVODE (Hindmarsh and others, 2005). It takes a step under its own control, and core then sees that step through its
 * dense output, which has the order of the method. So an event shortens a step without taking it again.
 */
export class Cvode implements TSMethod {
  readonly hasHiddenMemory = true;
  readonly #cvode: Handle;
  readonly #problem: Problem;
  readonly #report = new Float64Array(REPORT.counts + COUNTS.length);
  /** The state that CVODE's history ends on, unless that is void. */
  readonly #known: Vec;
  readonly #change: Vec;
  #hasHistory = false;
  /** Whether the step under way has been compared with that history. */
  #isJoined = false;

  constructor(
    private readonly addon: SundialsAddon,
    private readonly run: TSRun,
    private readonly settings: SundialsSettings,
  ) {
    const {
      scheme,
      maxord = HIGHEST_ORDERS[scheme],
      useDense,
      absoluteTolerance,
      relativeTolerance,
    } = settings;
    const { localSize, size, comm } = run.u;
    const { atol, rtol, atols, rtols } = run.settings;
    const absolute = atols?.array ?? Float64Array.of(absoluteTolerance ?? atol);
    const relative = rtols?.array ?? Float64Array.of(relativeTolerance ?? rtol);
    this.#problem = new Problem(run);
    [this.#known, this.#change] = run.vectors(2);
    this.#cvode = comm.agree(() => {
      const cvode = addon.create(
        localSize,
        size || 1,
        comm.size > 1,
        scheme === 'adams',
        maxord,
        useDense,
        absolute,
        relative,
      );
      if (!useDense)
        addon.useGmres(
          cvode,
          settings.maxl,
          settings.gramschmidtType === 'classical',
          settings.linearTolerance,
        );
      return cvode;
    });
  }

  get order(): number {
    return Math.max(this.#report[REPORT.order], 1) + 1;
  }

  /** The length that CVODE means to try next. */
  get nextStep(): number {
    return Math.abs(this.#report[REPORT.nextStep]);
  }

  limitSteps({ dtMin, dtMax, clip, scaleSolveFailed }: ControllerCommonSettings): void {
    const { mindt = dtMin, maxdt = dtMax } = this.settings;
    const { maxReject } = this.run.settings;
    if (mindt > maxdt)
      throw new ResolventError(
        'INVALID_OPTION',
        `The shortest step, ${mindt}, is longer than the longest, ${maxdt}.`,
      );
    const attempts = Math.min(maxReject < 0 ? Infinity : maxReject + 1, 2 ** 31 - 1);
    this.addon.limitSteps(this.#cvode, mindt, maxdt, clip[0], clip[1], scaleSolveFailed, attempts);
  }

  lead(reach: number): number {
    const { t, direction } = this.run;
    const stop = Number.isFinite(reach) ? t + reach : direction * NEVER;
    this.#join();
    // A part of its last step is left if core has cut that short.
    if (!this.#isBeyond(t)) this.#stepTowards(stop);
    return this.#time === stop ? reach : direction * Math.max(direction * (this.#time - t), 0);
  }

  step(): void {
    const { t, h, end, direction } = this.run;
    // Only a step of a given length, from `ts.advance`, comes here unled.
    if (!this.#isJoined) {
      this.#join();
      for (let before = NaN; direction * (t + h - this.#time) > 0;) {
        if (this.#time === before)
          throw new StepFailure('DIVERGED_STEP_REJECTED', `CVODE does not get past time ${before}.`, true);
        before = this.#time;
        this.#stepTowards(t + h);
      }
    }
    this.interpolate(1, end);
  }

  embedded(into: Vec): undefined {
    this.addon.localError(this.#cvode, into.array);
    into.aypx(-1, this.run.end);
  }

  interpolate(x: number, into: Vec): void {
    const time = this.run.t + x * this.run.h;
    if (!this.addon.stateAt(this.#cvode, time, into.array))
      throw new ResolventError(
        'UNSUPPORTED',
        `TS type sundials knows the state only within CVODE's last step, and not at time ${time}.`,
      );
  }

  accept(): void {
    this.#known.copyFrom(this.run.end);
    this.#isJoined = false;
  }

  restart(): void {
    this.#hasHistory = this.#isJoined = false;
  }

  describe(): string[] {
    return [`last order ${this.#report[REPORT.order]}`];
  }

  dispose(): void {
    this.#cvode.dispose();
  }

  get #time(): number {
    return this.#report[REPORT.time];
  }

  #isBeyond(t: number): boolean {
    return this.run.direction * (this.#time - t) > 4 * Number.EPSILON * Math.abs(t);
  }

  /** CVODE keeps a state of its own, and would not see a change that an observer has made to the run's. */
  #join(): void {
    const { t, start, dt } = this.run;
    this.#isJoined = true;
    if (this.#hasHistory && this.#change.waxpy(-1, start, this.#known).norm('infinity') === 0) return;
    this.addon.startFrom(this.#cvode, t, start.array, dt);
    this.#known.copyFrom(start);
    this.#report.fill(0)[REPORT.time] = t;
    this.#hasHistory = true;
  }

  #stepTowards(stop: number): void {
    const { counts, settings } = this.run;
    const report = this.#report;
    const before = COUNTS.map((name, k) => counts[name] - report[REPORT.counts + k]);
    this.#problem.complaint = undefined;
    // An exception leaves CVODE in the middle of a step.
    this.restart();
    const flag = this.addon.step(this.#cvode, stop, report, ...this.#problem.arguments);
    COUNTS.forEach((name, k) => (counts[name] = before[k] + report[REPORT.counts + k]));
    if (flag < 0) throw this.#failure(flag);
    if (settings.maxSnesFailures > 0 && counts.failedSolves >= settings.maxSnesFailures)
      throw new StepFailure(
        'DIVERGED_NONLINEAR_SOLVE',
        `Newton's method has failed ${counts.failedSolves} times. See -${this.run.ts.prefix}ts_max_snes_failures.`,
        true,
      );
    this.#hasHistory = this.#isJoined = true;
  }

  #failure(flag: number): StepFailure {
    const message = this.addon.lastMessage(this.#cvode);
    const complaint = this.run.u.comm.firstValue(this.#problem.complaint);
    const cause = /ewt/i.test(message)
      ? `An unknown that is zero has no absolute tolerance. See -${this.run.ts.prefix}ts_atol.`
      : [`CVODE reports: ${message}`, complaint].join(' ').trim();
    const reason = SOLVER_FAILURES.includes(flag) ? 'DIVERGED_NONLINEAR_SOLVE' : 'DIVERGED_STEP_REJECTED';
    return new StepFailure(reason, cause, true);
  }
}
