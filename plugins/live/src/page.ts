import type { MessagePort, Worker } from 'node:worker_threads';
import { ResolventError, RUN_JOURNAL, watchSolves, type Context, type RunJournal } from '@resolvent/core';
import { Flag, FLAG_COUNT, type Errand, type Start, type Update } from './protocol.js';
import { stopOnRequest } from './stopping.js';

export interface PageSettings {
  readonly port: number;
  readonly waits: boolean;
  readonly holds: boolean;
  /** Of this plugin, for the serving thread to load. */
  readonly moduleUrl: string;
}

// In milliseconds.
const BETWEEN_UPDATES = 200;
const TO_START = 60_000;
/** What a browser that is looking gets to fetch the last state, before the process may end. */
const TO_SEE_END = 1500;

const MOST_TEXT = 20_000;

/** A failure to load comes back as a `Start`, since the solving thread is waiting and would see no event. */
const WORKER = `
  const { workerData: errand } = process.getBuiltinModule('node:worker_threads');
  import(errand.moduleUrl).then((plugin) => plugin.serveLivePage(errand)).catch((error) => ({ fault: error.message })).then((start) => {
    errand.channel.postMessage(start);
    Atomics.store(errand.flags, ${Flag.started}, 1);
    Atomics.notify(errand.flags, ${Flag.started});
  });`;

/** Rank 0's hold on the serving thread. */
class Server {
  readonly flags = new Int32Array(new SharedArrayBuffer(4 * FLAG_COUNT));
  readonly url: string;
  readonly #worker: Worker;
  readonly #channel: MessagePort;

  constructor({ port, moduleUrl }: PageSettings, rendererUrl: string) {
    const { MessageChannel, receiveMessageOnPort, Worker } = process.getBuiltinModule('node:worker_threads');
    const { port1, port2: channel } = new MessageChannel();
    const workerData: Errand = { moduleUrl, rendererUrl, port, flags: this.flags, channel };
    this.#channel = port1;
    this.#worker = new Worker(WORKER, { eval: true, execArgv: [], workerData, transferList: [channel] });
    // A page that breaks must not take the run with it.
    this.#worker.on('error', () => undefined).unref();
    this.waitFor(Flag.started, TO_START);
    const start: Start = receiveMessageOnPort(port1)?.message ?? { fault: 'its thread did not start' };
    if ('fault' in start) {
      this.close();
      throw new ResolventError('UNSUPPORTED', `The live page cannot be served: ${start.fault}.`);
    }
    this.url = start.url;
  }

  send(update: Update): void {
    this.#channel.postMessage(update);
  }

  waitFor(flag: number, milliseconds?: number): void {
    Atomics.wait(this.flags, flag, 0, milliseconds);
  }

  close(): void {
    void this.#worker.terminate();
  }
}

/** The live page, as the solving thread sees it: it posts what the journal holds, and reads the stop button. */
export class LivePage {
  readonly #journal: RunJournal;
  readonly #server: Server | undefined;
  readonly #holds: boolean;
  readonly #watching: Disposable[];
  #text = '';
  #hasEnded = false;
  /** When the next update is due, and when the next can be afforded. */
  #due = 0;
  #affordable = 0;
  #timer: NodeJS.Timeout | undefined;

  /** Collective. */
  constructor(
    private readonly context: Context,
    settings: PageSettings,
  ) {
    const { comm, log } = context;
    const journal = (this.#journal = context.service<RunJournal>(RUN_JOURNAL));
    const server = comm.agree(() =>
      comm.rank === 0 ? new Server(settings, journal.rendererUrl) : undefined,
    );
    [this.#server, this.#holds] = [server, settings.holds];
    this.#watching = [watchSolves(context, stopOnRequest(server?.flags))];
    if (!server) return;

    const step = (): void => this.#updateAfter(this.#due);
    this.#watching.push(
      log.observe({ begin: step }),
      watchSolves(context, (_, outer) => {
        if (outer) return undefined;
        const due = this.#due;
        this.#updateSoon();
        // A page that has been told of this solve must hear of its end, even if other work follows at once.
        return { step, end: () => (due === this.#due ? this.#updateSoon() : this.#updateAfter(0)) };
      }),
    );
    process.prependListener('exit', this.end);
    // At exit, so that the rest of the program runs first, and so that it holds after an uncaught error too.
    if (settings.holds) process.once('exit', () => server.waitFor(Flag.released));
    this.#updateAfter(0);
    context.print(`Live page: ${server.url}${settings.waits ? ' (the run begins when it is opened)' : ''}`);
    if (settings.waits) server.waitFor(Flag.opened);
  }

  show(text: string): void {
    this.#text = (this.#text + text).slice(-MOST_TEXT);
    this.#updateSoon();
  }

  /** Shows the last state, and closes the page unless it is to be held. It waits for no other rank. */
  readonly end = (): void => {
    const server = this.#server;
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    for (const watching of this.#watching) watching[Symbol.dispose]();
    if (!server) return;
    clearTimeout(this.#timer);
    process.off('exit', this.end);
    server.send({
      snapshot: this.#journal.snapshot(true),
      text: this.#text,
      phase: this.#holds ? 'held' : 'over',
    });
    if (!this.#holds) {
      if (Atomics.load(server.flags, Flag.watched) === 1) server.waitFor(Flag.sawEnd, TO_SEE_END);
      return server.close();
    }
    this.context.print(
      `The run is over. Its page stays until "Let the process end" is pressed: ${server.url}`,
    );
  };

  /** Collective. Keeps all the ranks until the page lets go, since a launcher ends the job when a failed one leaves. */
  holdAllRanks(): void {
    this.#server?.waitFor(Flag.released);
    const [arrival, asleep] = [this.context.comm.beginBarrier(), new Int32Array(new SharedArrayBuffer(4))];
    while (!arrival.test()) Atomics.wait(asleep, 0, 0, 20);
  }

  [Symbol.dispose](): void {
    this.end();
  }

  /** Now, if updates have taken little of the time, or else when the program next waits. */
  #updateSoon(): void {
    this.#updateAfter(this.#affordable);
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#updateAfter(0);
    }, BETWEEN_UPDATES).unref();
  }

  #updateAfter(time: number): void {
    const began = performance.now();
    if (began < time || this.#hasEnded || !this.#server) return;
    this.#due = Infinity;
    this.#server.send({ snapshot: this.#journal.snapshot(false), text: this.#text, phase: 'running' });
    const now = performance.now();
    this.#affordable = now + 100 * (now - began);
    this.#due = Math.max(this.#affordable, now + BETWEEN_UPDATES);
  }
}
