// What a test file does when the kit starts it under mpiexec: it checks the promises that the test runner asks for.
import { writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Breach } from '../promise.js';
import type { ContractSettings } from '../settings.js';
import { check, openContext, promisesOf, subjectsOf, titleOf } from '../subjects.js';

/** In a rank's environment: which of the file's calls of `describeContract` it is to serve. */
export const SUITE_VARIABLE = 'RESOLVENT_CONTRACT_SUITE';

/** Sets the kit's lines apart from whatever a plugin prints. */
export const MARK = '@resolvent/contract ';

/** `began` names a promise. A `failure` that `isFatal` may have left the ranks out of step, and ends the job. */
export type Report = { began: string } | { done: true; failure?: string; isFatal?: boolean };

const report = (message: Report): unknown => writeSync(1, `\n${MARK}${JSON.stringify(message)}\n`);

/** A rank runs no test runner, so the file's other tests and hooks come to nothing. */
export function standInForMocha(): void {
  const nothing = (): unknown => chain;
  const chain = { timeout: nothing, slow: nothing, retries: nothing };
  const suite = (_title: string, define: () => void): unknown => (define.call(chain), chain);
  const [describe, it] = [suite, nothing].map((run) =>
    Object.assign(run.bind(undefined), { only: run, skip: nothing }),
  );
  const hooks = ['before', 'after', 'beforeEach', 'afterEach'].map((name) => [name, nothing]);
  Object.assign(globalThis, { describe, context: describe, it, specify: it }, Object.fromEntries(hooks));
}

/** Rank 0 reads the title of a type from each line of its input, until that ends. */
export async function serve(settings: ContractSettings): Promise<void> {
  using context = openContext(settings);
  const { comm } = context;
  const subjects = new Map(subjectsOf(settings).map((subject) => [titleOf(subject), subject]));
  const lines = comm.rank === 0 ? createInterface(process.stdin)[Symbol.asyncIterator]() : undefined;
  for (;;) {
    const subject = subjects.get(comm.broadcastValue((await lines?.next())?.value));
    if (!subject) return;
    let failure: string | undefined;
    try {
      for (const promise of promisesOf(subject, comm.size)) {
        if (comm.rank === 0) report({ began: promise.name });
        check(settings, subject, promise);
        comm.barrier();
      }
    } catch (error) {
      if (error instanceof Breach) failure = error.message;
      else {
        report({
          done: true,
          failure: `On rank ${comm.rank} of ${comm.size}: ${(error as Error).stack}`,
          isFatal: true,
        });
        throw error;
      }
    }
    if (comm.rank === 0) report({ done: true, failure });
  }
}
