import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { messageOf, ResolventError } from '@resolvent/core';
import type { EngineRequest, Launch, Reply, Verb } from './messages.js';

const QUIT_SECONDS = 10;
/** Only a thread that has failed is this much later than the engine's own limit. */
const THREAD_SECONDS = 30;

/** With these, a program that the engine starts would take itself for one of our ranks. */
const LAUNCHER_VARIABLE = /^(OMPI_(COMM|APP|MCA_(orte|ess|pmix))|PMIX?_)/;

export interface Answer extends Reply {
  /** What the request raised in the engine. */
  readonly error?: { readonly identifier: string; readonly message: string };
}

function scratchFolder(): string {
  try {
    return mkdtempSync(resolve(tmpdir(), 'resolvent-engine-'));
  } catch (error) {
    throw new ResolventError('FILE_ACCESS', `Cannot make a folder for the engine: ${messageOf(error)}.`);
  }
}

/** Synchronous requests to a process that runs resolventServe.m. */
export class Connection {
  /** Private to the user. Values travel through files in it. */
  readonly folder = scratchFolder();
  /** The answer to being started. */
  readonly greeting: Answer;
  readonly #port: MessagePort;
  readonly #replied = new Int32Array(new SharedArrayBuffer(4));
  readonly #worker: Worker;
  #last: Reply | undefined;

  /** The command must run `STARTUP`. */
  constructor(command: readonly string[], seconds: number) {
    const env = {
      RESOLVENT_NODE: process.execPath,
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !LAUNCHER_VARIABLE.test(name))),
      RESOLVENT_ENGINE_SCRIPTS: scriptFolder(),
    };
    const { port1, port2: port } = new MessageChannel();
    const workerData: Launch = { command, env, folder: this.folder, seconds, port, replied: this.#replied };
    this.#port = port1;
    this.#worker = new Worker(new URL('engine-worker.js', import.meta.url), {
      workerData,
      transferList: [port],
      execArgv: [],
    });
    this.#worker.unref();
    this.greeting = this.#awaitReply(seconds);
  }

  /** `subject` is a variable's name, or code. */
  ask(verb: Verb, subject: string, seconds: number): Answer {
    const errorFile = join(this.folder, 'error');
    // If the folder is gone, so is the engine, and the reply tells how.
    if (existsSync(this.folder)) writeFileSync(join(this.folder, 'subject'), subject);
    const reply = this.#send({ verb, seconds });
    if (!existsSync(errorFile)) return reply;
    const [identifier, ...lines] = readFileSync(errorFile, 'utf8').split('\n');
    rmSync(errorFile);
    return { ...reply, error: { identifier, message: lines.join('\n').trim() } };
  }

  /** Lets the engine close its files, and returns when it has ended. */
  close(): void {
    this.#send({ verb: 'quit', seconds: QUIT_SECONDS });
  }

  #send(request: EngineRequest): Reply {
    if (this.#last) return { ...this.#last, output: '', timedOut: false };
    this.#port.postMessage(request);
    return this.#awaitReply(request.seconds);
  }

  #awaitReply(seconds: number): Reply {
    Atomics.wait(this.#replied, 0, 0, 1000 * (seconds + THREAD_SECONDS));
    Atomics.store(this.#replied, 0, 0);
    const reply: Reply = receiveMessageOnPort(this.#port)?.message ?? { output: '', ending: 'was lost' };
    if (reply.ending !== undefined) {
      this.#last = reply;
      this.#port.close();
      void this.#worker.terminate();
      rmSync(this.folder, { recursive: true, force: true });
    }
    return reply;
  }
}

export const scriptFolder = (): string => fileURLToPath(new URL('../matlab', import.meta.url));

/** The only code of ours that an engine is given as text. */
export const STARTUP =
  "addpath(getenv('RESOLVENT_ENGINE_SCRIPTS'), [getenv('RESOLVENT_ENGINE_SCRIPTS') '/engine']); resolventServe();";
