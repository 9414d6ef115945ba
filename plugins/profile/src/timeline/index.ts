import { hostname } from 'node:os';
import {
  assertWritable,
  defineTool,
  formatGeneral,
  version,
  type Comm,
  type Context,
  type LogObserver,
} from '@resolvent/core';
import { commonClock, takeFix, type Fix } from './clocks.js';
import { Slices, type Slice } from './slices.js';

/** The tracks of one rank. Stages have their own, since they need not nest with events. */
const [STAGES, EVENTS] = [0, 1];

/** Collects this rank's slices. */
class Recorder implements LogObserver {
  readonly #stages: { name: string; start: number }[] = [];

  constructor(
    readonly slices: Slices,
    private readonly clock: () => number,
  ) {}

  readonly end: LogObserver['end'] = ({ event, type, start, isExcluded }, measures) => {
    const { seconds, flops, memoryBytes, messages, reductions } = measures;
    if (!isExcluded)
      this.slices.add({ name: event, type, start, seconds, flops, memoryBytes, messages, reductions });
  };

  stage(name: string | undefined): void {
    if (name !== undefined) return void this.#stages.push({ name, start: this.clock() });
    const stage = this.#stages.pop();
    if (stage) this.slices.add({ ...stage, isStage: true, seconds: this.clock() - stage.start });
  }

  closeStages(): void {
    while (this.#stages.length > 0) this.stage(undefined);
  }
}

/** One rank's entries in the Trace Event Format, a line each. `microseconds` gives a time's place on the timeline. */
function entries(
  rank: number,
  slices: Slices,
  error: number,
  microseconds: (time: number) => number,
): string {
  const { kept, dropped, shortest } = slices;
  const about = (name: string, args: object, tid = 0): object => ({ ph: 'M', name, pid: rank, tid, args });
  const entryOf = ({ name, isStage, start, seconds, ...args }: Slice): object => {
    const ts = microseconds(start);
    const dur = Number((microseconds(start + seconds) - ts).toFixed(3));
    return { ph: 'X', name, pid: rank, tid: isStage ? STAGES : EVENTS, ts, dur, args };
  };
  const labels = [
    ...(rank > 0 ? [`clock within ${formatGeneral(1e6 * error, 2)} us`] : []),
    ...(dropped > 0 ? [`${dropped} events of up to ${formatGeneral(1e6 * shortest, 2)} us left out`] : []),
  ];
  return [
    about('process_name', { name: `Rank ${rank} on ${hostname()}` }),
    about('process_sort_index', { sort_index: rank }),
    about('process_labels', { labels: labels.join(', '), dropped, clockError: 1e6 * error }),
    about('thread_name', { name: 'Stages' }, STAGES),
    about('thread_name', { name: 'Events' }, EVENTS),
    ...kept.toSorted((a, b) => a.start - b.start || b.seconds - a.seconds).map(entryOf),
  ]
    .map((entry) => JSON.stringify(entry))
    .join(',\n');
}

/** Collective. The ranks take turns, so that rank 0 never holds more than one other's entries. */
function write(context: Context, comm: Comm, file: string, own: string): void {
  context.viewers.use({ type: 'ascii', file }, comm, (viewer) => {
    viewer.print(`{"displayTimeUnit":"ms","otherData":{"resolvent":"${version()}"},"traceEvents":[\n${own}`);
    for (let rank = 1; rank < comm.size; rank++) {
      if (comm.rank === rank) comm.send(Buffer.from(own), 0);
      viewer.print(
        comm.rank === 0 ? `,${new TextDecoder().decode(comm.receive(Uint8Array, rank).values)}` : '',
      );
    }
    viewer.print(']}');
  });
}

export const timeline = defineTool({
  name: 'log_timeline',
  summary: 'The events of all ranks over time, in the Chrome trace format',
  options: {
    logTimeline: {
      type: 'string',
      bare: 'timeline.json',
      aliases: ['log_mpe'],
      help: 'Write the events of all ranks to a file that Perfetto opens, by default timeline.json',
    },
    logTimelineLimit: {
      type: 'integer',
      default: 100_000,
      min: 2,
      max: 1_000_000,
      help: 'The most events that a rank keeps for the timeline; beyond that it drops the shortest',
    },
  },
  start(context, { logTimeline: file, logTimelineLimit: limit }) {
    if (file === undefined)
      return void context.warn('-log_timeline_limit has no effect without -log_timeline.');
    const { log } = context;
    assertWritable(context, file);
    const comm = context.own(context.comm.uncounted(() => context.comm.duplicate()));
    const fix = (): Fix => comm.uncounted(() => takeFix(comm, log.clock));
    const origin = comm.uncounted(() => comm.broadcastValue(log.clock()));
    const first = fix();
    const recorder = new Recorder(new Slices(limit), log.clock);
    const observing = log.observe(recorder);
    return {
      leave() {
        recorder.closeStages();
        observing[Symbol.dispose]();
      },
      finish() {
        const last = fix();
        const common = commonClock(first, last);
        const microseconds = (time: number): number => Math.round(1e9 * (common(time) - origin)) / 1e3;
        const own = entries(comm.rank, recorder.slices, Math.max(first.error, last.error), microseconds);
        comm.uncounted(() => write(context, comm, file, own));
      },
    };
  },
});
