import { Breach, type TypePromise } from '../promise.js';
import type { Trial } from '../trial.js';

const ON_EMPTY_RANKS =
  'A rank may own nothing. It must still make every collective call, ' +
  'in the same order as the others, and must not read entry 0 of an empty array.';

/** A grid or a mesh may decline to be cut so small. */
function useIfItFits(trial: Trial): void {
  const use = (): unknown => trial.specimen().use();
  if (trial.traits.grid || trial.type.kind === 'dm') trial.unlessRefused(use);
  else use();
}

export const distributionPromises: readonly TypePromise[] = [
  {
    name: 'tiny',
    title: 'copes with a single point',
    advice: `The coarsest level of a multigrid may be that small. ${ON_EMPTY_RANKS}`,
    check: (trial) => useIfItFits(trial.with({ points: 1 })),
  },
  {
    name: 'empty-rank',
    title: 'copes with a first or a last rank that owns nothing',
    advice: ON_EMPTY_RANKS,
    on: 'several ranks',
    check(trial) {
      for (const emptyRank of [0, trial.comm.size - 1])
        trial.during(`With rank ${emptyRank} empty`, () => trial.with({ emptyRank }).specimen().use());
    },
  },
  {
    name: 'own-ranks',
    title: 'keeps to the ranks of its object',
    advice:
      "An object may live on fewer ranks than its context, as a block's solver does. " +
      'Use the comm and the layouts of the object, never context.comm.',
    on: 'several ranks',
    check(trial) {
      const { self, comm } = trial.context;
      const alone = trial.with({ comm: self, points: 5 + 4 * comm.rank });
      let failure: string | undefined;
      trial.expectNoMessages(() => {
        try {
          alone.specimen().use();
        } catch (error) {
          if (!(error instanceof Breach)) throw error;
          failure = error.message;
        }
      }, 'An object on one rank communicated with the others.');
      trial.expect(failure === undefined, `On one rank of several: ${failure}`);
    },
  },
];

/** Takes the place of the promises on several ranks, for a type that says `serial`. */
export const refusal: TypePromise = {
  name: 'serial',
  title: 'refuses several ranks',
  advice:
    'A type that cannot be distributed must say so on every rank, with a ResolventError of the code UNSUPPORTED.',
  on: 'several ranks',
  check(trial) {
    trial.expect(
      !trial.unlessRefused(() => trial.specimen().use()),
      'It ran on several ranks, though its traits say "serial".',
    );
  },
};
