import { writeSync } from 'node:fs';
import { inspect } from 'node:util';
import { FAILURE_EVENT } from '@resolvent/core';
import type { Channel } from './channel.js';
import type { Departures } from './departures.js';
import { MpiComm } from './mpi-comm.js';
import type { SentCounts } from './notices.js';

/** The milliseconds that an ending rank waits for the others before it tells them that it has left. */
const NOTICE_AFTER = 300;
/** The milliseconds that a failed rank gives the others to end by themselves, unless one is stuck. */
const PATIENCE = 5000;
/** The milliseconds between a last message and an abort, after which MPICH's launcher passes on no output. */
const LAST_WORDS = 200;

/** What a rank tells the others once all have come to their end. */
interface Account {
  readonly status: number;
  readonly cause?: string;
  readonly sent: SentCounts;
  /** For each task that waits, the identity of its channel and the collectives begun on it. */
  readonly tasks: readonly string[];
}

/** At once, since the process may be killed next. */
export function complain(text: string): void {
  try {
    writeSync(2, `${text}\n`);
  } catch {
    // There is nowhere else to say it.
  }
}

/** Calls `listener` with an exception that is about to end the process. */
export function onFatalError(listener: (error: unknown) => void): void {
  process.on('uncaughtExceptionMonitor', (error) => {
    if (process.listenerCount('uncaughtException') === 0 && !process.hasUncaughtExceptionCaptureCallback())
      listener(error);
  });
}

/** MPICH gives each rank pipes, and what Node has queued for a full pipe is lost when the process exits. */
function writeWithoutQueue(stream: NodeJS.WriteStream): void {
  (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(true);
}

function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** As this process ends, it ends MPI together with the other ranks. If they cannot come, it stops the job. */
export class Ending {
  allArrived = false;
  readonly #tasks: { channel: Channel; run: () => void }[] = [];
  readonly #reports: string[] = [];
  #uncaught?: { error: unknown };

  constructor(
    private readonly control: Channel,
    private readonly departures: Departures,
  ) {
    [process.stdout, process.stderr].forEach(writeWithoutQueue);
    process.on(FAILURE_EVENT, (text: string) => this.#reports.push(text));
    onFatalError((error) => (this.#uncaught = { error }));
    process.once('exit', (status) => this.#end(Number(process.exitCode ?? status)));
  }

  schedule(channel: Channel, run: () => void): void {
    if (this.allArrived) run();
    else this.#tasks.push({ channel, run });
  }

  #end(status: number): void {
    if (!this.control.host.mpi.isRunning()) return this.#reports.forEach(complain);
    try {
      this.#awaitOthers(status);
      this.allArrived = true;
      this.#endTogether(status);
    } catch (error) {
      this.#uncaught ??= { error };
      this.#abort(status);
    }
  }

  #awaitOthers(status: number): void {
    const { mpi } = this.control.host;
    const arrival = mpi.beginBarrier(this.control.handle);
    const start = performance.now();
    let announced = false;
    while (!mpi.finish(arrival, 0.0001)) {
      const waited = performance.now() - start;
      if (!announced && waited > NOTICE_AFTER) {
        this.departures.announce();
        announced = true;
      }
      const stuck = this.departures.stuckRank();
      if (stuck !== undefined || (status !== 0 && waited > PATIENCE)) this.#abort(status, stuck);
      // The ranks that still work may need this core.
      sleep(2);
    }
  }

  #abort(status: number, stuck?: number): never {
    const waiting = stuck === undefined ? '' : `, while rank ${stuck} still waits for it`;
    this.#blame(this.#cause(inspect) ?? `it ended with exit status ${status}${waiting}.`);
    sleep(LAST_WORDS);
    return this.control.host.mpi.abortJob(status % 256 || 1);
  }

  #endTogether(status: number): void {
    const comm = new MpiComm(this.control);
    const tasks = this.#tasks
      .filter(({ channel }) => channel.isOpen)
      .sort((a, b) => a.channel.identity - b.channel.identity);
    const keys = tasks.map(({ channel }) => `${channel.identity}:${channel.collectives}`);
    const own: Account = {
      status,
      cause: this.#cause(String),
      sent: this.departures.notices.sent,
      tasks: keys,
    };
    const accounts = comm
      .allgather(Buffer.from(JSON.stringify(own)))
      .map((bytes): Account => JSON.parse(Buffer.from(bytes).toString()));

    const others = [...accounts.keys()].filter((rank) => rank !== comm.rank);
    this.departures.notices.drain(accounts.map(({ sent }) => sent));
    // Ranks that parted ways, and so differ in their keys, could hang in a task.
    const agreed = tasks.filter(({ channel }, k) =>
      others.every((rank) => channel.rankOf(rank) < 0 || accounts[rank].tasks.includes(keys[k])),
    );
    for (const { run } of agreed) run();

    // Node shows an uncaught error only after this, by when the launcher may have killed the rank.
    if (accounts.every(({ status, cause }) => status === own.status && cause === own.cause)) {
      if (comm.rank === 0 && own.cause) complain(`${this.#uncaught ? 'All ranks failed: ' : ''}${own.cause}`);
    } else if (own.cause || status !== 0) {
      this.#blame(own.cause ?? `it ended with exit status ${status}.`);
    }
    comm.barrier();
    this.control.host.mpi.stop();
  }

  #cause(show: (error: unknown) => string): string | undefined {
    return (
      [...this.#reports, ...(this.#uncaught ? [show(this.#uncaught.error)] : [])].join('\n') || undefined
    );
  }

  #blame(cause: string): void {
    complain(`Rank ${this.control.rank} of ${this.control.size} failed: ${cause}`);
  }
}
