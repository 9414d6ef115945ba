import { ResolventError } from '@resolvent/registry';
import type { Vec } from '../vec/vec.js';
import { Attempts } from './attempts.js';
import type { TSCheckpoint } from './checkpoints.js';
import { EventLocator } from './event-locator.js';
import { estimateFirstStep } from './first-step.js';
import { Quadrature } from './integrals.js';
import { Interpolant } from './interpolant.js';
import { checkRhsJacobian } from './jacobian-checks.js';
import type { TSMonitor, TSObserver } from './monitors.js';
import {
  resultOf,
  StepFailure,
  type TSEvent,
  type TSOutput,
  type TSReason,
  type TSResult,
} from './result.js';
import { TSRun, type RunParts } from './run.js';
import { Schedule } from './schedule.js';
import { assertFits, fits, type Memories, type TSSnapshot } from './snapshot.js';
import type { TimeSystem } from './system.js';

const NOTHING = new Float64Array(0);
const NO_EVENTS: readonly number[] = [];

/** Drives a run from step to step: control, events, output and monitors. All of it is collective. */
export class Stepper {
  readonly run: TSRun;
  /** Why the run has stopped, if it has. */
  reason: TSReason | undefined;
  /** Whether the last step can be interpolated. */
  hasStep = false;
  readonly outputs: TSOutput[] = [];
  readonly events: TSEvent[] = [];

  readonly #system: TimeSystem;
  readonly #schedule: Schedule;
  readonly #attempts: Attempts;
  readonly #interpolant: Interpolant;
  readonly #locator: EventLocator | undefined;
  readonly #quadrature: Quadrature | undefined;
  readonly #monitors: readonly TSMonitor[];
  #failure: string | undefined;
  #occurred = NO_EVENTS;
  #work: Vec | undefined;

  constructor(
    parts: RunParts,
    u: Vec,
    velocity: Vec | undefined,
    private readonly observers: readonly TSObserver[],
  ) {
    const { ts, system, configuration } = parts;
    const { type, settings, adapt, common, monitors } = configuration;
    const run = (this.run = new TSRun(parts, u, velocity));
    this.#system = system;
    this.#monitors = monitors;
    run.method = type.create(run, settings);
    if (adapt.type.needsEstimate && !run.method.embedded)
      throw new ResolventError(
        'UNSUPPORTED',
        `The controller ${adapt.type.name} needs an estimate of the error, which this scheme of ` +
          `TS type ${type.name} does not make. Choose another, or -${ts.prefix}ts_adapt_type none.`,
      );
    run.controller = adapt.type.create(run, adapt.settings, adapt.common);
    this.#schedule = new Schedule(common, run.direction);
    this.#attempts = new Attempts(run, system, this.#schedule, adapt.common);
    this.#interpolant = new Interpolant(run);
    const { events, integrals } = ts.problem;
    this.#quadrature = integrals && new Quadrature(run, integrals, this.#interpolant);
    this.#locator = events && new EventLocator(run, events, this.#interpolant, (h) => this.#attempts.take(h));
  }

  /** Readies the first step. `earlier` is the run that this one goes on from, if any. */
  begin(earlier?: Stepper, snapshot?: TSSnapshot): void {
    const { run } = this;
    const { settings, u, velocity } = run;
    if (earlier) this.#takeOver(earlier);
    this.#seek(earlier !== undefined);
    this.#failing(() => {
      if (!Number.isFinite(u.norm('infinity') + (velocity?.norm('infinity') ?? 0)))
        throw new StepFailure('DIVERGED_STEP_REJECTED', 'The initial state is not finite.');
      this.restart();
      if (snapshot) return this.restore(snapshot);
      const span = Math.abs(this.#schedule.end - run.time);
      const estimates = !earlier && settings.estimateDt && run.ts.isAdaptive && span > 0;
      if (estimates) this.#attempts.propose(estimateFirstStep(run, span));
      this.#consultController();
      this.#giveOutputs(run.time);
    });
    for (const observer of this.observers) observer.begin?.(run);
    if (!earlier) this.#monitor();
    this.reason ??= this.#limit();
  }

  /** In place of `begin`: goes on from a checkpoint, and takes its vectors over. */
  beginFrom(checkpoint: TSCheckpoint): void {
    this.restore(checkpoint);
    for (const vec of checkpoint.vectors) vec.dispose();
    this.#inherit(checkpoint);
    this.reason = checkpoint.reason ?? this.reason;
    for (const observer of this.observers) observer.begin?.(this.run);
  }

  /** Takes one step that stands, or fails. */
  step(): void {
    const { run, observers } = this;
    const { method, settings } = run;
    try {
      for (const observer of observers) observer.beforeStep?.(run);
      if (settings.rhsJacobianTestMult || settings.rhsJacobianTestMultTranspose)
        checkRhsJacobian(run, this.#system);
      if (method.chooseStep) this.#attempts.propose(Math.abs(method.chooseStep()));
      const span = run.ts.context.log.begin('TSStep', run.ts);
      try {
        this.hasStep = false;
        this.#attempts.untilAccepted(this.#locateEvents);
        this.#locator?.accept();
        this.#commit();
      } finally {
        span?.end();
      }
      this.#finishStep();
    } catch (error) {
      return this.#fail(error);
    }
    this.reason ??= method.converged?.() ?? this.#limit();
    for (const observer of observers) observer.settled?.(run);
  }

  /** Takes a step of just this length, with no control, events, output, monitors or observers. */
  advance(h: number): void {
    this.#attempts.take(h);
    this.#commit();
    this.run.method.accept?.();
    if (this.#passLandings()) this.#forget();
  }

  interpolate(time: number, into: Vec, velocity?: Vec): Vec {
    const { t, h, time: end } = this.run;
    return this.#interpolant.at(time === end ? 1 : (time - t) / h, into, velocity);
  }

  /** The state or the problem has jumped. */
  restart(occurred = NO_EVENTS): void {
    this.#forget();
    this.#locator?.restart(occurred);
  }

  /** Lets a run that has stopped go on, unless it is at a limit. */
  reopen(): void {
    this.#failure = undefined;
    this.reason = this.#limit();
  }

  save(): TSSnapshot {
    const { time, steps, dt, counts } = this.run;
    const { numbers, vectors } = this.#memories();
    const copies = { numbers: numbers.map((part) => [...part]), vectors: vectors.map((vec) => vec.clone()) };
    return { time, steps, dt, counts: { ...counts }, ...copies };
  }

  fits(snapshot: TSSnapshot): boolean {
    return fits(snapshot, this.#memories());
  }

  restore(snapshot: TSSnapshot): void {
    const { run } = this;
    this.#forget();
    const memories = this.#memories();
    assertFits(snapshot, memories);
    memories.vectors.forEach((vec, k) => vec.copyFrom(snapshot.vectors[k]));
    memories.numbers.forEach((part, k) => part.set(snapshot.numbers[k]));
    ({ time: run.time, steps: run.steps, dt: run.dt } = snapshot);
    Object.assign(run.counts, snapshot.counts);
    this.#seek(true);
    this.reopen();
  }

  finish(): TSResult {
    const { run, outputs, events } = this;
    const result = resultOf(
      run,
      this.reason as TSReason,
      { outputs: [...outputs], events: [...events], integrals: [...(this.#quadrature?.totals ?? [])] },
      this.#failure,
    );
    for (const observer of this.observers) observer.end?.(run, result);
    return result;
  }

  readonly #locateEvents = (): void => {
    if (!this.#locator) return;
    const { t, h, settings } = this.run;
    const reach = settings.exactFinalTime === 'interpolate' ? Math.min(1, (this.#schedule.end - t) / h) : 1;
    this.#occurred = this.#locator.locate(reach);
  };

  #commit(): void {
    const { run } = this;
    const { u, velocity, end, endVelocity } = run;
    u.swap(end);
    [run.start, run.end] = [end, u];
    if (velocity && endVelocity)
      [run.startVelocity, run.endVelocity] = [endVelocity, velocity.swap(endVelocity)];
    run.time = this.#attempts.endOf(run.h);
    run.steps++;
    this.hasStep = true;
  }

  #finishStep(): void {
    const { run, observers } = this;
    const { end } = this.#schedule;
    const isPast = run.settings.exactFinalTime === 'interpolate' && run.direction * (run.time - end) > 0;
    this.#giveOutputs(isPast ? end : run.time);
    this.#quadrature?.add(isPast ? (end - run.t) / run.h : 1);
    run.method.accept?.();
    for (const observer of observers) observer.afterStep?.(run);
    const isAtJump = this.#passLandings();
    if (this.#occurred.length > 0) this.#handleEvents(this.#occurred);
    else if (isAtJump && !isPast) this.restart();
    this.#consultController();
    this.#monitor();
    if (!isPast) return;
    using velocity = run.velocity?.duplicate();
    run.u.copyFrom(this.interpolate(end, (this.#work ??= run.vector()), velocity));
    if (velocity) run.velocity?.copyFrom(velocity);
    run.time = end;
    this.#seek(true);
    this.restart();
  }

  #handleEvents(indices: readonly number[]): void {
    const { run } = this;
    const { time } = run;
    for (const index of indices) {
      this.events.push({ index, time });
      run.report(run.settings.eventMonitor, () => `TSEvent: Event ${index} zero crossing at time ${time}`);
    }
    if (this.#locator?.handle(indices)) this.reason = 'CONVERGED_EVENT';
    this.restart(indices);
    for (const observer of this.observers) observer.afterEvents?.(run, indices);
  }

  /** Returns whether the problem may jump at the present time. */
  #passLandings(): boolean {
    const { time } = this.run;
    const { landings, jumps } = this.#schedule;
    landings.take(time);
    if (jumps.take(time) === undefined) return false;
    this.#attempts.memory[1] = time;
    return true;
  }

  #giveOutputs(until: number): void {
    const { run } = this;
    const { outputs } = this.#schedule;
    for (let time = outputs.take(until); time !== undefined; time = outputs.take(until)) {
      const { onOutput } = run.settings;
      const u = onOutput ? (this.#work ??= run.vector()) : run.u.duplicate();
      if (time === run.time) u.copyFrom(run.u);
      else this.interpolate(time, u);
      if (onOutput) onOutput(time, u);
      else this.outputs.push({ time, u });
    }
  }

  #consultController(): void {
    const { controller } = this.run;
    if (controller.chooseStep) this.#attempts.propose(controller.chooseStep());
  }

  #monitor(): void {
    if (this.#system.dm) this.#system.dm.time = this.run.time;
    if (this.#monitors.length === 0) return;
    const { ts, steps: step, time, u } = this.run;
    const progress = { ts, step, time, dt: this.#attempts.next(), u };
    for (const monitor of this.#monitors) monitor(progress);
  }

  #limit(): TSReason | undefined {
    const { time, steps, direction, settings } = this.run;
    if (direction * (time - this.#schedule.end) >= 0) return 'CONVERGED_TIME';
    return steps >= (settings.maxSteps ?? Infinity) ? 'CONVERGED_ITS' : undefined;
  }

  #forget(): void {
    this.hasStep = false;
    this.#system.forget();
    this.run.method.restart?.();
    this.run.controller.restart?.();
  }

  #seek(isOutputDone: boolean): void {
    const { run } = this;
    run.t = run.time;
    this.#schedule.seek(run.time, isOutputDone);
    if (this.#schedule.jumps.includes(run.time)) this.#attempts.memory[1] = run.time;
  }

  #takeOver(earlier: Stepper): void {
    const { run } = this;
    const from = earlier.run;
    [run.time, run.steps] = [from.time, from.steps];
    if (run.settings.dt === from.settings.dt) run.dt = from.dt;
    Object.assign(run.counts, from.counts);
    if (from.method.globalError) run.method.globalError?.estimate.copyFrom(from.method.globalError.estimate);
    this.#quadrature?.totals.set(earlier.#quadrature?.totals ?? []);
    this.#inherit(earlier);
  }

  #inherit({ outputs, events }: Pick<TSResult, 'outputs' | 'events'>): void {
    for (const output of outputs) this.outputs.push(output);
    for (const event of events) this.events.push(event);
  }

  #memories(): Memories {
    const { ts, u, velocity, method, controller } = this.run;
    const { numbers = NOTHING, vectors = [] } = method.memory ?? {};
    return {
      numbers: [
        this.#attempts.memory,
        numbers,
        controller.memory ?? NOTHING,
        this.#locator?.memory ?? NOTHING,
        ts.problem.events?.modes ?? NOTHING,
        this.#quadrature?.totals ?? NOTHING,
      ],
      vectors: [u, ...(velocity ? [velocity] : []), ...vectors],
    };
  }

  #failing(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    if (!(error instanceof StepFailure)) throw error;
    this.reason = error.reason;
    this.#failure = error.message;
  }
}
