import { formatDescription } from '@resolvent/core';
import type { TypePromise } from '../promise.js';
import type { Trial } from '../trial.js';

/** What `work` writes to the standard streams, which get none of it. */
function outputOf(work: () => void): string {
  const streams = [process.stdout, process.stderr];
  const writers = streams.map(({ write }) => write);
  let text = '';
  for (const stream of streams) stream.write = (chunk: unknown) => ((text += chunk), true);
  try {
    work();
  } finally {
    streams.forEach((stream, k) => (stream.write = writers[k]));
  }
  return text;
}

/** The timers, handles and listeners that the process holds. */
const heldByProcess = (): number =>
  process
    .eventNames()
    .reduce((sum, name) => sum + process.listenerCount(name), process.getActiveResourcesInfo().length);

function liveAndDie(trial: Trial, isUsed: boolean): void {
  const { object, lent, use } = trial.specimen();
  if (isUsed) use();
  trial.expectNoMessages(
    () => formatDescription(object.describe()),
    'describe communicated, but one rank may call it alone.',
  );
  trial.expectNoMessages(
    () => object.dispose(),
    'dispose communicated, so it would hang when one rank unwinds an error.',
  );
  object.dispose();
  // The object's own share would hide the loss until now.
  for (const part of lent)
    trial.expect(!part.disposed, `It disposed of a ${part.label} that was only lent to it.`);
}

export const lifetimePromises: readonly TypePromise[] = [
  {
    name: 'repeatable',
    title: 'gives the same result again, and beside another of its type',
    advice:
      'Keep state inside create, never in the module, and start each use afresh: contexts and solvers run side by side.',
    on: 'one rank',
    check(trial) {
      const first = trial.specimen();
      const wanted = first.use();
      trial.expectClose(first.use(), wanted, 'A second use gave another result');
      const other = trial.with({ points: 5 }).specimen();
      other.use();
      trial.during('After another object of the type was used', () =>
        trial.expectClose(first.use(), wanted, 'The result changed'),
      );
      other.object.dispose();
      trial.during('After another object of the type was disposed', () =>
        trial.expectClose(first.use(), wanted, 'The result changed'),
      );
    },
  },
  {
    name: 'disposal',
    title: 'can be described and disposed of at any time, by one rank alone',
    advice:
      'dispose frees what the type made, and nothing else. Neither it nor describe may communicate, ' +
      'or assume that the object was used. By then the object itself is closed.',
    check(trial) {
      trial.during('Before any use', () => liveAndDie(trial.with({}), false));
      liveAndDie(trial.with({}), true);
      if (trial.comm.size > 1) return;
      // A library may have started in the first life, for good.
      const before = heldByProcess();
      liveAndDie(trial.with({}), true);
      trial.expect(
        heldByProcess() <= before,
        'It left a timer, a handle or a listener of the process behind.',
      );
    },
  },
  {
    name: 'quiet',
    title: 'prints nothing unasked',
    advice:
      'Print only when an option asks for it, and through context.print or context.warn, ' +
      'which write once for all ranks and which a host program can redirect.',
    on: 'one rank',
    check(trial) {
      let printed = '';
      trial.context.print = (line) => void (printed += line);
      const written = outputOf(() => liveAndDie(trial, true));
      trial.expect(
        printed + written === '',
        `It printed ${JSON.stringify((printed + written).slice(0, 200))}.`,
      );
    },
  },
];
