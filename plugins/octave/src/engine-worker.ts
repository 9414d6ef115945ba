// Minds an engine's process. It has a thread of its own, since the caller's is blocked and sees no events.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, writeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { VERBS, type EngineRequest, type Launch } from './messages.js';

const MOST_CHARACTERS = 2 ** 24;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Runs its arguments beside a watchdog, which waits for descriptor 3 to close. The system closes it however this process
 * ends, so not even SIGKILL leaves the engine, its children or its files behind.
 */
const GUARDED = `
exec 2>&1
{ read -r line <&3; kill -s KILL $$; rm -rf -- "$RESOLVENT_ENGINE_FOLDER"; kill -s KILL -- -$$; } >/dev/null 2>&1 &
mkfifo "$RESOLVENT_ENGINE_FOLDER/requests" && exec "$@" 3<&-`;

const { command, env, folder, seconds, port, replied } = workerData as Launch;
const marker = randomUUID();

let output = '';
/** The end of what has arrived, which may be the start of a marker. */
let held = '';
let ending: string | undefined;
let timedOut = false;
let isAwaited = true;
let timer: NodeJS.Timeout | undefined;
let requests: number | undefined;

function keep(text: string): void {
  if (output.length <= MOST_CHARACTERS) output += text;
}

function reply(): void {
  if (!isAwaited) return;
  isAwaited = false;
  clearTimeout(timer);
  if (output.length > MOST_CHARACTERS)
    output = `${output.slice(0, MOST_CHARACTERS)}\n[The rest was dropped.]\n`;
  port.postMessage({ output, ending, timedOut });
  output = '';
  Atomics.store(replied, 0, 1);
  Atomics.notify(replied, 0);
}

function end(how: string): void {
  ending ??= how;
  keep(held);
  held = '';
  if (requests !== undefined) closeSync(requests);
  requests = undefined;
  reply();
}

process.on('uncaughtException', (error) => end(`was lost (${error.message})`));

const engine = spawn('/bin/sh', ['-c', GUARDED, 'sh', ...command], {
  env: { ...env, RESOLVENT_ENGINE_FOLDER: folder, RESOLVENT_ENGINE_MARKER: marker },
  stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
  detached: true,
});
const lifeline = (engine.stdio[3] as Socket).resume();

function allow(time: number): void {
  if (1000 * time > LONGEST_TIMER_MS) return;
  timer = setTimeout(() => {
    timedOut = true;
    engine.kill('SIGKILL');
  }, 1000 * time);
}

engine.stdout?.setEncoding('utf8').on('data', (text: string) => {
  const [before, after] = (held + text).split(marker);
  held = after ?? before.slice(-marker.length);
  keep(after === undefined ? before.slice(0, -marker.length) : before);
  if (after !== undefined && !timedOut) reply();
});

engine.on('exit', (status, signal) => {
  const finish = (): void => end(signal ? `was killed by ${signal}` : `exited with status ${status}`);
  clearTimeout(timer);
  lifeline.end();
  engine.on('close', finish);
  // A program that has left the engine's group may hold its output open.
  setTimeout(finish, 5000);
});

port.on('message', (request: EngineRequest) => {
  isAwaited = true;
  if (ending !== undefined) return reply();
  allow(request.seconds);
  // Opened for reading too, so that neither opening nor writing waits for the engine.
  if (engine.exitCode === null && engine.signalCode === null)
    writeSync((requests ??= openSync(join(folder, 'requests'), 'r+')), VERBS[request.verb]);
});

allow(seconds);
