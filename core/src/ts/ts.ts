import { ResolventError, type SettingsLayer } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { assertNumber, invalid } from '../checks.js';
import { sameChoice } from '../configuration.js';
import type { Context } from '../context/context.js';
import { ConvergenceError } from '../ksp/result.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import type { SNES } from '../snes/snes.js';
import { Vec } from '../vec/vec.js';
import type { AdjointResult, Cost } from './adjoint/problem.js';
import { Recording } from './adjoint/recording.js';
import { adjointOf } from './adjoint/sweep.js';
import { Checkpoints } from './checkpoints.js';
import {
  assertBounded,
  configurationOf,
  NO_LAYERS,
  withSettings,
  type Configuration,
  type Layers,
} from './configuration.js';
import { describeTS } from './description.js';
import type { TSSettings } from './kind.js';
import { viewOutcome, type TSObserver } from './monitors.js';
import type { TSCommonSettings } from './options.js';
import { assertInitialValues, assertTimeProblem, MATRICES, type TimeProblem } from './problem.js';
import { globalErrorOf, stateAt } from './queries.js';
import type { TSResult } from './result.js';
import type { RunParts, TSRun } from './run.js';
import type { TSSnapshot } from './snapshot.js';
import { StageSolver } from './stage-solver.js';
import { Stepper } from './stepper.js';
import { TimeSystem } from './system.js';
import { WatchedSteps } from './watching.js';

/** What a run starts from, besides the state. */
export interface InitialValues {
  /** In a problem of second order, u'. It is advanced in place too. */
  readonly velocity?: Vec;
}

/** The settings that the solver of the stages is made from. */
const SOLVER_SETTINGS = ['snes', 'fdColor', 'problemType', 'constantJacobian'];

/** A time stepper for F(t, u, u') = G(t, u). Its operations are collective. */
export class TS extends ResolventObject {
  /** The solvers around it. */
  readonly depth = 0;
  #layers: Layers;
  #configuration: Configuration;
  readonly #shares: Disposable[];
  readonly #observers: TSObserver[] = [];
  #system: TimeSystem | undefined;
  #solver: StageSolver | undefined;
  #stepper: Stepper | undefined;
  /** The run that is to go on under new settings. */
  #pending: { readonly earlier: Stepper; keepsMemory: boolean } | undefined;
  #isBusy = false;
  readonly #watched = new WatchedSteps(this);
  #recording: Recording | undefined;
  readonly #checkpoints = new Checkpoints(() => ({
    stepper: this.#atHand(),
    configuration: this.#configuration,
  }));

  constructor(
    context: Context,
    identity: ObjectSettings,
    readonly problem: TimeProblem,
    settings: SettingsLayer,
  ) {
    assertTimeProblem(problem);
    const parts = [problem.dm, ...MATRICES.map((name) => problem[name])].filter((part) => part !== undefined);
    super(context, 'TS', { ...identity, comm: parts[0]?.comm ?? identity.comm });
    this.#layers = withSettings(NO_LAYERS, settings);
    this.#configuration = configurationOf(this, this.#layers);
    this.#shares = parts.map((part) => part.share());
  }

  get type(): string {
    return this.#configuration.type.name;
  }

  get controllerType(): string {
    return this.#configuration.adapt.type.name;
  }

  /** Whether the steps follow an estimate of the error. */
  get isAdaptive(): boolean {
    return this.#configuration.adapt.type.needsEstimate === true;
  }

  /** The tolerances and other settings in force that all types share. */
  get settings(): TSCommonSettings {
    return this.#configuration.common;
  }

  /** The solver of the stages. It exists once a run has started. A small system that is asked for it leaves the light path. */
  get snes(): SNES {
    const solver = this.#stageSolver();
    solver.small = undefined;
    return solver.snes;
  }

  /** The run under way, or the last: its time, its steps, its method. */
  get run(): TSRun {
    return this.#started().run;
  }

  /** Adds to the settings given so far. Options still override them. A run under way goes on with the new ones. */
  configure<Type extends string = string>(settings: TSSettings<Type>): this {
    this.#assertIdle();
    const layers = withSettings(this.#layers, settings);
    const [before, after] = [this.#configuration, configurationOf(this, layers)];
    const keepsMethod = sameChoice(before, after) && before.isImex === after.isImex;
    if (!keepsMethod || SOLVER_SETTINGS.some((key) => key in settings)) this.#discardSolver();
    [this.#layers, this.#configuration] = [layers, after];
    if (this.#recording && !keepsMethod) this.#recording.fault ??= 'its method was changed';
    const earlier = this.#stepper;
    if (earlier) this.#pending ??= { earlier, keepsMemory: true };
    if (this.#pending) this.#pending.keepsMemory &&= keepsMethod && sameChoice(before.adapt, after.adapt);
    return this;
  }

  /** Has the hooks of an object called in every run from the next on, until the result is disposed. */
  observe(observer: TSObserver): Disposable {
    this.#observers.push(observer);
    return {
      [Symbol.dispose]: () => {
        if (this.#observers.includes(observer)) this.#observers.splice(this.#observers.indexOf(observer), 1);
      },
    };
  }

  /**
   * Advances u in place, from `initTime` until there is a reason to stop. Throws a ConvergenceError if a step fails,
   * unless `errorIfStepFails` is false.
   */
  solve(u: Vec, initial?: InitialValues): TSResult {
    assertBounded(this);
    return this.start(u, initial).#complete();
  }

  /** Begins a run from u at `initTime`, for `step` or `resume`. */
  start(u: Vec, initial: InitialValues = {}): this {
    this.#assertIdle();
    if (initial instanceof Vec) invalid('The velocity is named: solve(u, { velocity }).');
    const { velocity } = initial;
    this.#enter(u, velocity);
    this.#watched.end();
    this.#stepper?.run.dispose();
    this.#stepper = this.#pending = undefined;
    this.#solver?.forget();
    this.#recording?.dispose();
    const { trajectory, adapt } = this.#configuration;
    this.#recording = trajectory && new Recording(trajectory, adapt.common.dtMax);
    this.#busy(() => this.#begin(this.#createStepper(u, velocity)));
    return this;
  }

  /** Takes one step, unless the run has stopped. Returns the result once it has. */
  step(): TSResult | undefined {
    const stepper = this.#current();
    if (!stepper.reason) {
      this.#watched.open();
      this.#busy(() => this.#step(stepper));
    }
    return stepper.reason && this.#finish(stepper);
  }

  /** Goes on to the end from where the run stands: after single steps, a stop, or a later `maxTime`. */
  resume(): TSResult {
    assertBounded(this);
    this.#current().reopen();
    return this.#complete();
  }

  /** From a monitor or another callback, on all ranks: ends the run after this step, with CONVERGED_USER. */
  stop(): void {
    this.#started().reason ??= 'CONVERGED_USER';
  }

  /** Says that the state or the problem has been changed between steps, so that nothing is carried over. */
  restart(): void {
    this.#solver?.forget();
    this.#atHand().restart();
  }

  /** The state at a time within the last step. */
  interpolate(time: number, into: Vec = this.run.u.duplicate()): Vec {
    return stateAt(this.#started(), time, into);
  }

  /** An estimate of the true solution less the state, from a method that carries one, such as glee. */
  globalError(into: Vec = this.run.u.duplicate()): Vec {
    return into.copyFrom(globalErrorOf(this.run).estimate);
  }

  /** The second solution of such a method, from which it has the estimate. */
  auxiliarySolution(into: Vec = this.run.u.duplicate()): Vec {
    const { estimate, auxiliaryWeight } = globalErrorOf(this.run);
    return into.waxpy(auxiliaryWeight, estimate, this.run.u);
  }

  /** A copy of all that the run needs to go on from here. */
  save(): TSSnapshot {
    return this.#atHand().save();
  }

  /** Saves the run to a file, from which the setting `restart` goes on. An older file is replaced in one move. */
  writeCheckpoint(file: string): void {
    this.#checkpoints.write(file);
  }

  /** Takes the run that has been started to where a snapshot was taken. */
  restore(snapshot: TSSnapshot): this {
    this.#atHand().restore(snapshot);
    if (this.#recording) this.#recording.fault ??= 'it was taken to a snapshot';
    return this;
  }

  /** For replaying a run: a step of just this length, with no control, events, output, monitors or observers. */
  advance(h: number): this {
    assertNumber(h, 'The step');
    const stepper = this.#current();
    this.#busy(() => stepper.advance(h));
    if (this.#recording) this.#recording.fault ??= 'it has steps by "advance"';
    return this;
  }

  /** The gradients of costs of the run so far, by the discrete adjoint. It leaves the run and its state as they are. */
  adjoint(costs: readonly Cost[]): AdjointResult {
    const { run, reason } = this.#current();
    const recording = this.#recording;
    if (!recording)
      throw new ResolventError(
        'WRONG_STATE',
        `An adjoint needs the trajectory. Before the run, give "trajectory" or -${this.prefix}ts_save_trajectory.`,
      );
    if (reason?.startsWith('DIVERGED')) recording.fault ??= `it has failed with ${reason}`;
    return this.#busy(() => adjointOf(this.#runParts(), run, recording, costs));
  }

  protected override details(): string[] {
    return describeTS(this.#configuration, this.#stepper?.run, this.#solver?.small !== undefined);
  }

  protected override parts(): ResolventObject[] {
    return this.#solver ? [this.#solver.snes] : [];
  }

  protected release(): void {
    this.#watched.end();
    this.#discardSolver();
    this.#stepper?.run.dispose();
    this.#system?.dispose();
    this.#recording?.dispose();
    for (const share of this.#shares) share[Symbol.dispose]();
  }

  #assertIdle(): void {
    this.assertUsable();
    if (this.#isBusy)
      throw new ResolventError('WRONG_STATE', 'A TS cannot be used or changed from inside its own step.');
  }

  #busy<Value>(work: () => Value): Value {
    this.#isBusy = true;
    try {
      return this.#watched.during(work);
    } catch (error) {
      MissingCapabilityError.nameUser(error, this);
      throw error;
    } finally {
      this.#isBusy = false;
    }
  }

  #started(): Stepper {
    this.assertUsable();
    if (this.#stepper) return this.#stepper;
    throw new ResolventError('WRONG_STATE', 'There is no run yet: call solve(u) or start(u) first.');
  }

  /** The stepper, under the settings in force. */
  #current(): Stepper {
    this.#assertIdle();
    if (!this.#pending) return this.#started();
    const { earlier, keepsMemory } = this.#pending;
    const next = this.#createStepper(earlier.run.u, earlier.run.velocity);
    const snapshot =
      keepsMemory && next.run.settings.dt === earlier.run.settings.dt ? earlier.save() : undefined;
    [this.#stepper, this.#pending] = [next, undefined];
    this.#busy(() => next.begin(earlier, snapshot));
    for (const part of [earlier.run, ...(snapshot?.vectors ?? [])]) part.dispose();
    return next;
  }

  /** The same, but also from inside a step. */
  #atHand(): Stepper {
    return this.#isBusy ? this.#started() : this.#current();
  }

  #runParts(): RunParts {
    const [configuration, system] = [this.#configuration, this.#system as TimeSystem];
    return { ts: this, configuration, system, solver: () => this.#stageSolver() };
  }

  #createStepper(u: Vec, velocity: Vec | undefined): Stepper {
    const { observers = [], checkpoint } = this.settings;
    // A trajectory has each step before an observer can change it, and a checkpoint afterwards.
    const all = [
      this.#recording ?? [],
      observers,
      this.#observers,
      checkpoint === undefined ? [] : this.#checkpoints,
    ];
    return new Stepper(this.#runParts(), u, velocity, all.flat());
  }

  #begin(stepper: Stepper): void {
    this.#stepper = stepper;
    try {
      const checkpoint = this.#checkpoints.open(stepper.run);
      if (checkpoint) stepper.beginFrom(checkpoint);
      else stepper.begin();
    } catch (error) {
      this.#stepper = undefined;
      throw error;
    }
  }

  /** Gets ready for a user's state. With no DM and no matrix, the problem takes its size from it. */
  #enter(u: Vec, velocity: Vec | undefined): void {
    const { problem } = this;
    assertInitialValues(this, u, velocity);
    if (this.#system && !this.comm.any(!this.#system.like.layout.matches(u.layout))) return;
    this.#discardSolver();
    this.#system?.dispose();
    this.#system = new TimeSystem(problem, u.duplicate(), problem.dm);
  }

  #stageSolver(): StageSolver {
    if (!this.#system) this.#started();
    return (this.#solver ??= new StageSolver(this, this.#system as TimeSystem, this.#configuration));
  }

  #discardSolver(): void {
    this.#solver?.dispose();
    this.#solver = undefined;
  }

  #complete(): TSResult {
    const stepper = this.#current();
    this.#watched.open();
    this.#busy(() => {
      while (!stepper.reason) this.#step(stepper);
    });
    return this.#finish(stepper);
  }

  #step(stepper: Stepper): void {
    const { run } = stepper;
    const before = run.steps;
    stepper.step();
    if (run.steps !== before && this.#watched.stepped(run)) stepper.reason ??= 'CONVERGED_USER';
  }

  #finish(stepper: Stepper): TSResult {
    const result = stepper.finish();
    this.#watched.end(result);
    viewOutcome(stepper.run, result);
    if (result.converged || !this.settings.errorIfStepFails) return result;
    throw new ConvergenceError(result);
  }
}
