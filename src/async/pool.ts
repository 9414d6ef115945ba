import type { Worker } from 'node:worker_threads';

/** The milliseconds after which an idle worker ends, and gives back its memory. */
const IDLE_LIFE = 10_000;

/** A request for a worker. */
export interface Client {
  /** The threads that it must have, if it is not to take its share. */
  readonly threads: number | undefined;
  start(worker: Worker, threads: number): void;
  hear(message: unknown): void;
  /** Its worker could not start, or has died. */
  fail(cause: unknown): void;
}

interface Lease {
  readonly client: Client;
  readonly threads: number;
}

/** Lends workers in the order of asking, so that their threads together never outnumber the cores. */
export class Pool {
  readonly #waiting = new Set<Client>();
  readonly #busy = new Map<Worker, Lease>();
  readonly #idle = new Map<Worker, NodeJS.Timeout>();

  constructor(
    private readonly script: URL,
    private readonly cores: number,
  ) {}

  enqueue(client: Client): void {
    this.#waiting.add(client);
    // Calls that are made together are seen together, and so share the cores evenly.
    queueMicrotask(() => this.#dispatch());
  }

  /** For a worker whose task has ended. */
  release(worker: Worker): void {
    this.#busy.delete(worker);
    worker.unref();
    const retire = (): void => {
      this.#idle.delete(worker);
      void worker.terminate();
    };
    this.#idle.set(worker, setTimeout(retire, IDLE_LIFE).unref());
    this.#dispatch();
  }

  /** A worker cannot stop inside a native kernel, so its cores stay taken until it has gone. */
  cancel(client: Client): void {
    for (const [worker, lease] of this.#busy) if (lease.client === client) void worker.terminate();
    if (this.#waiting.delete(client)) queueMicrotask(() => this.#dispatch());
  }

  #dispatch(): void {
    for (const client of this.#waiting) {
      let free = this.cores;
      for (const { threads } of this.#busy.values()) free -= threads;
      // Never more than half, or one long solve would hold up all that come after it.
      const threads = client.threads ?? Math.max(1, Math.floor(free / Math.max(2, this.#waiting.size)));
      if (threads > free && this.#busy.size > 0) return;
      this.#waiting.delete(client);
      try {
        const worker = this.#takeIdle() ?? this.#spawn();
        this.#busy.set(worker, { client, threads });
        client.start(worker, threads);
      } catch (error) {
        client.fail(error);
      }
    }
  }

  /** The one that worked last, so that the others can retire. */
  #takeIdle(): Worker | undefined {
    const worker = [...this.#idle.keys()].at(-1);
    if (worker) this.#forgetIdle(worker);
    worker?.ref();
    return worker;
  }

  #forgetIdle(worker: Worker): void {
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
  }

  #spawn(): Worker {
    const threads = process.getBuiltinModule('node:worker_threads');
    // Node refuses a file as a worker's entry if the program itself was given by --input-type.
    const worker = new threads.Worker(`import(${JSON.stringify(this.script)})`, {
      eval: true,
      env: threads.SHARE_ENV,
    });
    const client = (): Client | undefined => this.#busy.get(worker)?.client;
    let failure: unknown;
    worker.on('message', (message) => client()?.hear(message));
    worker.on('error', (error) => {
      failure = error;
      this.#forgetIdle(worker);
    });
    return worker.on('exit', (status) => {
      client()?.fail(failure ?? `it ended with exit status ${status}`);
      this.#busy.delete(worker);
      this.#forgetIdle(worker);
      this.#dispatch();
    });
  }
}
