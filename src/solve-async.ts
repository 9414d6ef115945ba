import { fileURLToPath } from 'node:url';
import type { Worker } from 'node:worker_threads';
import { messageOf, planThreads, ResolventError, showValue, type KSPSettings } from '@resolvent/core';
import { errorOf } from './async/errors.js';
import type { News, Report, SolveProgress } from './async/messages.js';
import { parcelOf, type Parcel } from './async/parcel.js';
import { Pool, type Client } from './async/pool.js';
import { assertSystem, type MatrixArrays, type Solution, type SolveSettings } from './solve.js';

export type AsyncSolveSettings<Type extends string = 'gmres', PCType extends string = string> = KSPSettings<
  Type,
  PCType
> &
  Pick<SolveSettings, 'options' | 'guess' | 'threads' | 'output'> & {
    /** Package names, paths or file URLs. A plugin's value cannot pass between threads. */
    readonly plugins?: readonly (string | URL)[];
    /** Called in this thread, for each iteration in turn. If it throws, the solve ends with that error. */
    readonly onProgress?: (progress: SolveProgress) => void;
    /** Ends the solve, and rejects its promise at once with the signal's reason. */
    readonly signal?: AbortSignal;
    /** Moves each typed array that fills its buffer, and so leaves it empty here. Without it, they are copied. */
    readonly transfer?: boolean;
  };

type Listeners = Pick<AsyncSolveSettings, 'onProgress' | 'output' | 'signal'>;

/** The cores belong to the process, so all calls share one pool. */
let sharedPool: Pool | undefined;

/** One call, from its wait for a worker to its outcome. */
class Call implements Client {
  #worker?: Worker;
  #isSettled = false;
  readonly #abort = (): void => this.#stop(this.listeners.signal?.reason);

  constructor(
    private readonly pool: Pool,
    private readonly parcel: Parcel,
    readonly threads: number | undefined,
    private readonly listeners: Listeners,
    private readonly promise: { resolve(solution: Solution): void; reject(error: unknown): void },
  ) {
    listeners.signal?.addEventListener('abort', this.#abort);
  }

  start(worker: Worker, threads: number): void {
    this.#worker = worker;
    worker.postMessage({ ...this.parcel.task, threads }, this.parcel.buffers);
  }

  hear({ news, outcome }: Report): void {
    try {
      for (const item of news) if (!this.#isSettled) this.#pass(item);
    } catch (error) {
      this.#stop(error);
    }
    if (!outcome || !this.#settle()) return;
    this.pool.release(this.#worker as Worker);
    if ('solution' in outcome) this.promise.resolve(outcome.solution);
    else this.promise.reject(errorOf(outcome.error));
  }

  fail(cause: unknown): void {
    this.#stop(
      new ResolventError('WORKER_FAILED', `The thread of solveAsync failed: ${messageOf(cause)}`, { cause }),
    );
  }

  #pass(news: News): void {
    const { onProgress, output } = this.listeners;
    if ('iteration' in news) onProgress?.(news);
    else if (output?.[news.stream]) output[news.stream]?.(news.text);
    else process[news.stream === 'print' ? 'stdout' : 'stderr'].write(news.text);
  }

  #stop(error: unknown): void {
    if (!this.#settle()) return;
    this.pool.cancel(this);
    this.promise.reject(error);
  }

  /** Returns whether this is the first outcome. */
  #settle(): boolean {
    if (this.#isSettled) return false;
    this.listeners.signal?.removeEventListener('abort', this.#abort);
    return (this.#isSettled = true);
  }
}

function check(isValid: boolean, expectation: string, value: unknown): void {
  if (isValid || value === undefined) return;
  throw new ResolventError('INVALID_ARGUMENT', `${expectation}, not ${showValue(value)}.`);
}

function specifierOf(plugin: string | URL): string {
  const isURL = (plugin instanceof URL || typeof plugin === 'string') && String(plugin).startsWith('file:');
  check(
    isURL || typeof plugin === 'string',
    'A plugin loads in the thread of solveAsync, so it must be given by package name, path or file URL',
    plugin ?? null,
  );
  return isURL ? fileURLToPath(plugin) : (plugin as string);
}

/**
 * Solves as `solve` does, but in a worker thread, so that the event loop stays free. The arrays are copied before
 * it returns, unless they are in shared memory or `transfer` is set. Calls wait their turn for the cores.
 */
export async function solveAsync<Type extends string = 'gmres', PCType extends string = string>(
  matrix: MatrixArrays,
  rhs: ArrayLike<number>,
  settings: string | AsyncSolveSettings<Type, PCType> = {} as AsyncSolveSettings<Type, PCType>,
): Promise<Solution> {
  check(typeof settings === 'string' || Object(settings) === settings, 'Expected settings', settings);
  const {
    options,
    plugins = [],
    guess,
    threads,
    output,
    onProgress,
    signal,
    transfer,
    ...solver
  } = (typeof settings === 'string' ? { options: settings } : settings) as AsyncSolveSettings<string>;
  assertSystem(matrix, rhs);
  check(Array.isArray(plugins), '"plugins" must be an array', plugins);
  check(typeof onProgress === 'function', '"onProgress" must be a function', onProgress);
  check(signal instanceof AbortSignal, '"signal" must be an AbortSignal', signal);
  check(typeof transfer === 'boolean', '"transfer" must be true or false', transfer);
  signal?.throwIfAborted();

  const { available, requested } = planThreads({ options, threads });
  const reportsProgress = onProgress !== undefined;
  const task = { matrix, rhs, guess, solver, options, plugins: plugins.map(specifierOf), reportsProgress };
  const parcel = parcelOf(task, transfer ?? false);
  const pool = (sharedPool ??= new Pool(new URL('solve-worker.js', import.meta.url), available));
  return new Promise((resolve, reject) =>
    pool.enqueue(new Call(pool, parcel, requested, { onProgress, output, signal }, { resolve, reject })),
  );
}
