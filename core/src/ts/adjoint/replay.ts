import { assertWroteInPlace } from '../../vec/callback.js';
import type { Vec } from '../../vec/vec.js';
import { TSRun, type RunParts } from '../run.js';
import type { RecordedStep, Recording } from './recording.js';
import type { TrajectoryReplay, TrajectoryStep } from './trajectory.js';

/** A step that is taken again may miss its first result by this much, for the tolerances of its solves. */
const DRIFT = 1e-5;

/** Takes recorded steps again, in a run of its own, so that the caller's run and state stay as they are. */
export class Replay implements TrajectoryReplay {
  readonly run: TSRun;
  readonly vectors: readonly Vec[];
  recomputations = 0;
  /** Is called when the modes change, and with them the equations. */
  onSwitch: (() => void) | undefined;

  readonly #modes: Float64Array | undefined;
  readonly #finalModes: Float64Array | undefined;
  #later: Vec | undefined;
  #hasWarned = false;

  constructor(
    private readonly parts: RunParts,
    private readonly forward: TSRun,
    private readonly recording: Recording,
  ) {
    const { configuration } = parts;
    const common = { ...configuration.common, equationType: forward.equationType };
    const run = new TSRun(
      { ...parts, configuration: { ...configuration, common } },
      forward.u.duplicate(),
      undefined,
    );
    run.method = configuration.type.create(run, configuration.settings);
    this.run = run;
    this.vectors = [run.u, ...run.vectors(recording.width - 1)];
    this.#modes = run.ts.problem.events?.modes;
    this.#finalModes = this.#modes?.slice();
  }

  /**
   * Makes a step the present one, where the last was the one after it, and returns its stages. `run.end` is its end too, if
   * `needsEnd` or an event ends it.
   */
  recall(index: number, needsEnd: boolean): readonly Vec[] {
    const { run, recording } = this;
    const { events } = recording.steps[index];
    const isEndKnown = run.method.isEndTheStage && !events && index < recording.steps.length - 1;
    const end = isEndKnown ? (this.#later ??= run.vector()).copyFrom(run.u) : undefined;
    const hasStages = recording.trajectory.recall(index, this) && recording.width > 1;
    if (end) {
      this.#enter(index);
      return [run.end.copyFrom(end)];
    }
    if (hasStages && !events && !needsEnd) {
      this.#enter(index);
      return this.vectors.slice(1);
    }
    this.#take(index);
    return run.method.stages ?? [];
  }

  advance(index: number): TrajectoryStep {
    const { run } = this;
    const step = this.#take(index);
    run.u.swap(run.end);
    if (step.events) this.jump(step, step.time, run.u);
    return {
      index,
      time: step.t,
      vectors: [run.end, ...(run.method.stages ?? [])].slice(0, this.vectors.length),
    };
  }

  /** Has the handler change u as at the end of the present step. The modes stay those of the step. */
  jump({ events = [], modes }: RecordedStep, time: number, u: Vec): void {
    const evaluation = { u, velocity: undefined, isReplay: true };
    assertWroteInPlace(
      this.run.ts.problem.events?.handler?.(time, u.array, [...events], evaluation),
      u.array,
    );
    if (modes) this.#modes?.set(modes);
  }

  [Symbol.dispose](): void {
    this.#switchTo(this.#finalModes);
    this.parts.system.counts = this.forward.counts;
    this.run.dispose();
    this.run.u.dispose();
  }

  #enter(index: number): RecordedStep {
    const { run } = this;
    const step = this.recording.steps[index];
    ({ t: run.t, h: run.h, earliest: run.earliest, latest: run.latest } = step);
    [run.time, run.steps] = [step.t, index];
    this.#switchTo(step.modes);
    return step;
  }

  /** Finds the stages and the end of a step, from the state. */
  #take(index: number): RecordedStep {
    const { run } = this;
    const step = this.#enter(index);
    run.attempts++;
    run.method.restart?.();
    run.method.step();
    this.recomputations++;
    if (!this.#hasWarned && !(Math.abs(run.end.norm() - step.norm) <= DRIFT * step.norm)) this.#warn(step);
    return step;
  }

  #switchTo(modes: Float64Array | undefined): void {
    if (!modes?.some((mode, k) => !Object.is(mode, this.#modes?.[k]))) return;
    this.#modes?.set(modes);
    this.parts.system.forget();
    this.parts.solver().forget();
    this.onSwitch?.();
  }

  #warn({ t }: RecordedStep): void {
    const { context, comm } = this.run.ts;
    context.warn(
      `The step from time ${t} gives another state than it did in the run, so the gradient may be wrong. ` +
        'Leave the parameters as they were, and keep what events change in "events.modes".',
      comm,
    );
    this.#hasWarned = true;
  }
}
