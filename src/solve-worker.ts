// The thread in which solveAsync solves: one task at a time, each in a context of its own.
import { parentPort, type MessagePort } from 'node:worker_threads';
import type { KSPMonitor } from '@resolvent/core';
import { recordOf } from './async/errors.js';
import type { News, Outcome, Report, Task } from './async/messages.js';
import { initialize } from './initialize.js';
import { solveIn, type MatrixArrays, type Solution } from './solve.js';

/** The least milliseconds between reports. One for each of a million quick iterations would swamp the event loop. */
const REPORT_INTERVAL = 10;

class Reporter {
  #news: News[] = [];
  #lastReport = -Infinity;

  constructor(private readonly port: MessagePort) {}

  add(news: News): void {
    this.#news.push(news);
    if (performance.now() - this.#lastReport >= REPORT_INTERVAL) this.send();
  }

  send(outcome?: Outcome, transfer?: ArrayBuffer[]): void {
    this.port.postMessage({ news: this.#news, outcome } satisfies Report, transfer);
    this.#news = [];
    this.#lastReport = performance.now();
  }
}

/** Kernels trust indices that have been checked, so those must not lie where another thread can change them. */
function withPrivateIndices(matrix: MatrixArrays): MatrixArrays {
  const isShared = (array: unknown): boolean =>
    ArrayBuffer.isView(array) && array.buffer instanceof SharedArrayBuffer;
  return Object.fromEntries(
    Object.entries(matrix).map(([key, array]) => [
      key,
      key !== 'values' && isShared(array) ? array.slice() : array,
    ]),
  ) as MatrixArrays;
}

function perform(task: Task, reporter: Reporter): Solution {
  const { matrix, rhs, guess, solver, options, plugins, threads } = task;
  using context = initialize({
    options,
    argv: plugins.flatMap((specifier) => ['-plugin', specifier]),
    threads,
    comm: 'self',
    output: {
      print: (text) => reporter.add({ stream: 'print', text }),
      warn: (text) => reporter.add({ stream: 'warn', text }),
    },
  });
  const monitor: KSPMonitor = ({ iteration, residualNorm }) => reporter.add({ iteration, residualNorm });
  const watching = task.reportsProgress && { monitors: [monitor] };
  return solveIn(context, withPrivateIndices(matrix), rhs, { ...solver, ...watching, guess });
}

parentPort?.on('message', (task: Task) => {
  const reporter = new Reporter(parentPort as MessagePort);
  try {
    const solution = perform(task, reporter);
    const { buffer } = solution.x;
    reporter.send({ solution }, buffer instanceof ArrayBuffer ? [buffer] : []);
  } catch (error) {
    reporter.send({ error: recordOf(error) });
  }
});
