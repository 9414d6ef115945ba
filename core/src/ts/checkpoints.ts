import { existsSync } from 'node:fs';
import { ResolventError, showValue } from '@resolvent/registry';
import { invalid } from '../checks.js';
import { Vec } from '../vec/vec.js';
import type { Configuration } from './configuration.js';
import { describeSettings } from '../description.js';
import type { TSObserver } from './monitors.js';
import type { TSEvent, TSOutput, TSReason, TSResult } from './result.js';
import type { TSRun } from './run.js';
import type { TSSnapshot } from './snapshot.js';
import type { Stepper } from './stepper.js';

/** The name under which a plugin provides `CheckpointFiles`. */
export const CHECKPOINT_FILES = 'checkpoint_files';

/** A snapshot, with what the run has found so far and what tells it from other runs. */
export interface TSCheckpoint extends TSSnapshot {
  /** The type, the settings of the type, and the controller. */
  readonly method: Readonly<Record<string, unknown>>;
  /** Which run of its TS it is, counting from 1; its first time; and the norms of its initial state, parameters and any velocity. */
  readonly origin: readonly number[];
  /** Why the run has ended, if no later limit can change that. */
  readonly reason?: TSReason;
  readonly events: readonly TSEvent[];
  readonly outputs: readonly TSOutput[];
}

/** Both are collective. */
export interface CheckpointFiles {
  /** Replaces the file in one move, or leaves it as it was. */
  write(file: string, checkpoint: TSCheckpoint): void;
  /** Its vectors are new, and laid out like the one given. */
  read(file: string, like: Vec): TSCheckpoint;
}

const PASSING_REASONS: readonly unknown[] = ['CONVERGED_TIME', 'CONVERGED_ITS', 'CONVERGED_USER'];

/** A norm may differ by this much on other ranks. */
const ROUNDING = 1e-10;

/** The settings that are words, numbers and switches: a file can hold no others. */
function methodOf({ type, settings, adapt }: Configuration): TSCheckpoint['method'] {
  const plain = Object.entries(settings).filter(
    ([key, value]) =>
      typeof value !== 'object' && describeSettings(type.options, { [key]: value }).length > 0,
  );
  return { ...Object.fromEntries(plain), type: type.name, controller: adapt.type.name };
}

const normOf = (values: Vec | Float64Array = new Float64Array(0)): number =>
  values instanceof Vec ? values.norm() : values.reduce((norm, value) => Math.hypot(norm, value), 0);

function assertSavable({ ts, method }: TSRun): void {
  if (!method.hasHiddenMemory) return;
  throw new ResolventError(
    'UNSUPPORTED',
    `TS type ${ts.type} has no checkpoints, since its history cannot be saved. Use one of Resolvent's own methods, such as bdf.`,
  );
}

/** Writes and reads the checkpoints of one TS. All of it is collective. */
export class Checkpoints implements TSObserver {
  #runs = 0;
  #origin: readonly number[] = [];
  /** The files that this TS has written or gone on from. It may replace them, and its later runs start afresh. */
  readonly #ownFiles = new Set<string | undefined>([undefined]);
  #last = { steps: NaN, clock: 0 };

  constructor(private readonly current: () => { stepper: Stepper; configuration: Configuration }) {}

  /** Notes a new run. Returns the checkpoint that the settings ask it to go on from, if any. */
  open(run: TSRun): TSCheckpoint | undefined {
    const { restart, checkpoint, checkpointResume } = run.settings;
    if ((restart ?? checkpoint) !== undefined) assertSavable(run);
    const origin = [this.#runs + 1, run.time, run.u.norm(), normOf(run.ts.problem.parameters?.values)];
    if (run.velocity) origin.push(run.velocity.norm());
    this.#last.steps = NaN;
    const { checkpointInterval, checkpointSeconds } = run.settings;
    if (
      checkpoint === undefined &&
      (checkpointResume || (checkpointInterval ?? checkpointSeconds) !== undefined)
    )
      throw new ResolventError(
        'INVALID_OPTION',
        `Checkpoints need a file: -${run.ts.prefix}ts_checkpoint FILE.`,
      );
    const resumes = checkpointResume && !this.#ownFiles.has(checkpoint) && this.#exists(checkpoint as string);
    const file = resumes ? checkpoint : restart;
    const found = this.#ownFiles.has(file)
      ? undefined
      : this.#read(file as string, restart ? undefined : origin);
    this.#ownFiles.add(file).add(restart);
    this.#origin = found?.origin ?? origin;
    this.#runs++;
    return found;
  }

  write(file: string): void {
    if (typeof file !== 'string') invalid(`Expected the name of a file, not ${showValue(file)}.`);
    const { stepper, configuration } = this.current();
    const { run, events, outputs, reason } = stepper;
    assertSavable(run);
    const isFinal = reason?.startsWith('CONVERGED') && !PASSING_REASONS.includes(reason);
    const snapshot = stepper.save();
    try {
      run.ts.context.service<CheckpointFiles>(CHECKPOINT_FILES).write(file, {
        ...snapshot,
        method: methodOf(configuration),
        origin: this.#origin,
        reason: isFinal ? reason : undefined,
        events,
        outputs,
      });
    } finally {
      for (const vec of snapshot.vectors) vec.dispose();
    }
  }

  /** A file that cannot be written should not be found out hours later. */
  begin(run: TSRun): void {
    const { checkpoint: file, checkpointOverwrite } = run.settings;
    if (!this.#ownFiles.has(file) && !checkpointOverwrite && this.#exists(file as string)) {
      const option = `-${run.ts.prefix}ts_checkpoint`;
      throw new ResolventError(
        'FILE_ACCESS',
        `${file} exists. To go on from it, use ${option}_resume; to replace it, ${option}_overwrite.`,
      );
    }
    if (!this.current().stepper.reason?.startsWith('DIVERGED')) this.#keep(run);
  }

  settled(run: TSRun): void {
    const { checkpointInterval: steps, checkpointSeconds: seconds = steps ? undefined : 60 } = run.settings;
    const isLate = seconds !== undefined && run.u.comm.any(Date.now() - this.#last.clock >= 1000 * seconds);
    if (isLate || (steps && run.steps % steps === 0)) this.#keep(run);
  }

  end(run: TSRun, { converged }: TSResult): void {
    if (converged && run.steps !== this.#last.steps) this.#keep(run);
  }

  /** With an `origin`, the file must be of a run that began alike. */
  #read(file: string, origin: readonly number[] | undefined): TSCheckpoint {
    const { stepper, configuration } = this.current();
    const { ts, u } = stepper.run;
    const found = ts.context.service<CheckpointFiles>(CHECKPOINT_FILES).read(file, u);
    const refuse = (cause: string): never => invalid(`${file} is the checkpoint of another run: ${cause}`);
    const method = methodOf(configuration);
    for (const key of ['type', ...Object.keys({ ...found.method, ...method })]) {
      if (/tol$/i.test(key)) continue;
      // A setting that is newer than the file counts as its default.
      const saved = found.method[key] ?? configuration.type.options?.[key]?.default;
      const [there, here] = [saved, method[key]].map((value) => JSON.stringify(value) ?? 'unset');
      if (there !== here) refuse(`its ${key} is ${there}, and this one's is ${here}.`);
    }
    if (!stepper.fits(found))
      refuse('it has other events, modes or integrals, or its method has other settings.');
    const [, methodMemory] = found.numbers;
    if (stepper.run.method.memory?.accepts?.(methodMemory) === false)
      throw new ResolventError(
        'FILE_FORMAT',
        `The checkpoint is damaged. ${file}: ${ts.type} cannot have such a memory.`,
      );
    if (found.dt * stepper.run.direction < 0) refuse('it goes the other way in time.');
    if (origin?.some((value, k) => !(Math.abs(value - found.origin[k]) <= ROUNDING * Math.abs(value))))
      refuse(
        'it began at another time or state, with other parameters, or after another number of runs. ' +
          `To go on from it anyway, use -${ts.prefix}ts_restart.`,
      );
    return found;
  }

  #keep({ settings, steps }: TSRun): void {
    this.write(settings.checkpoint as string);
    this.#ownFiles.add(settings.checkpoint);
    this.#last = { steps, clock: Date.now() };
  }

  #exists(file: string): boolean {
    const { comm } = this.current().stepper.run.u;
    return comm.any(comm.rank === 0 && existsSync(file));
  }
}
