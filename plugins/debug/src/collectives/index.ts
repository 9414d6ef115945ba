import { defineTool, Mat, Vec, type Span } from '@resolvent/core';
import { participantsOf } from '../events.js';
import { formatFrames, whereabouts } from '../stack.js';
import { CheckedComm, type Checks } from './checked-comm.js';
import { Watchdog } from './watchdog.js';

/** The seconds for which a process that is ending waits for the others to say where they are stuck. */
const LINGER = 60;

const watching = new Set<Watchdog>();

/** Otherwise MPI's own watch would end the job first, and could not say where the others were. */
function lingerAtExit(status: number): void {
  for (const watchdog of watching) watchdog.leave('has ended');
  if (status === 0) for (const watchdog of watching) watchdog.linger(LINGER);
}

/** An event, with what all ranks know of its subject. */
function callOf({ event, subject }: Span): string {
  if (subject instanceof Vec) return `${event} of size ${subject.size}`;
  if (subject instanceof Mat) return `${event} of size ${subject.rowCount} x ${subject.columnCount}`;
  return subject?.prefix ? `${event} (${subject.prefix})` : event;
}

export const checkCollectives = defineTool({
  name: 'check_collectives',
  summary: 'A check that all ranks make the same collective calls, and a search for deadlocks',
  options: {
    checkCollectives: {
      type: 'choice',
      choices: ['none', 'calls', 'lines'],
      synonyms: { true: 'calls', false: 'none' },
      default: 'none',
      bare: 'calls',
      help: 'Stop if the ranks are in different collective calls, or in a deadlock; with lines, also if they call from different lines',
    },
    checkCollectivesPatience: {
      type: 'real',
      default: 2,
      above: 0,
      help: 'The seconds that a rank waits before it asks whether the others wait too',
    },
  },
  start(context, { checkCollectives: level, checkCollectivesPatience: patience }) {
    const { comm, log } = context;
    if (level === 'none' || comm.size === 1) return undefined;
    const watchdog = new Watchdog(context.own(comm.uncounted(() => comm.duplicate())), patience);
    const checks: Checks = {
      watchdog,
      signature: () => (level === 'lines' ? whereabouts().frames.join() : ''),
      describe(call) {
        const { entry, frames } = whereabouts();
        return `${call}, by way of ${entry}${formatFrames(frames)}`;
      },
    };
    // An event that only exchanges with neighbours, such as a product, makes no collective call of its own.
    log.observe({
      begin(span) {
        const participants = participantsOf(span);
        if (participants instanceof CheckedComm) participants.verify(callOf(span));
      },
    });
    if (watching.add(watchdog).size === 1) process.prependListener('exit', lingerAtExit);
    return {
      comm: new CheckedComm(comm, checks),
      leave: () => watchdog.leave(`has finished with the context${formatFrames(whereabouts().frames, 2)}`),
      finish: () => watchdog.finish(),
      [Symbol.dispose]() {
        if (watching.delete(watchdog) && watching.size === 0) process.off('exit', lingerAtExit);
      },
    };
  },
});
