import { fileURLToPath } from 'node:url';
import { API_VERSION, ResolventError, showValue, type Plugin } from '@resolvent/core';
import { hasLauncher, Job } from './ranks/job.js';
import { serve, standInForMocha, SUITE_VARIABLE } from './ranks/serve.js';
import { KINDS, type ContractSettings } from './settings.js';
import { check, promisesOf, subjectsOf, titleOf } from './subjects.js';
import type { Subject } from './trial.js';

export type { ContractProblem, ContractSettings, TypeTraits } from './settings.js';

/** As much of Mocha as the kit uses. A test without a function is pending. */
interface Mocha {
  describe(title: string, define: (this: { timeout(milliseconds: number): unknown }) => void): unknown;
  it(title: string, test?: () => unknown): unknown;
  after(hook: () => unknown): unknown;
}

const mocha = globalThis as unknown as Mocha;

const servedSuite = process.env[SUITE_VARIABLE];
// Now, since the test file may call `describe` before it calls the kit.
if (servedSuite !== undefined) standInForMocha();

/** How often each file has called `describeContract`. */
const suiteCounts = new Map<string, number>();

function checkManifest({ name, apiVersion }: Plugin, subjects: readonly Subject[]): void {
  // The project's own packages are released with core, and tied to it by their version.
  if (apiVersion === undefined && !name.startsWith('@resolvent/'))
    throw new Error(
      `Add "apiVersion: ${API_VERSION}" to the manifest of ${name}, so that a Resolvent with another plugin API refuses it by name.`,
    );
  if (subjects.length === 0)
    throw new Error(`${name} has no type of the kinds ${KINDS.join(', ')}, so nothing was tested.`);
}

function describeAlone(settings: ContractSettings, subject: Subject): void {
  mocha.describe(titleOf(subject), () => {
    for (const promise of promisesOf(subject, 1))
      mocha.it(
        `${promise.name}: ${promise.title}`,
        subject.traits.skip ? undefined : () => check(settings, subject, promise),
      );
  });
}

function describeOnRanks(job: Job, ranks: number, subjects: readonly Subject[]): void {
  const canRun = hasLauncher();
  mocha.describe(
    `holds on ${ranks} ranks${canRun ? '' : ' (install MPI to test it: there is no mpiexec)'}`,
    () => {
      mocha.after(() => job.close());
      for (const subject of subjects.filter((each) => promisesOf(each, ranks).length > 0))
        mocha.it(titleOf(subject), canRun && !subject.traits.skip ? () => job.check(subject) : undefined);
    },
  );
}

/**
 * Defines Mocha tests of every promise that the plugin's KSP, PC, SNES, TS, DM and Mat types make. `file` is the
 * caller's `import.meta.url`, or `__filename`: the kit runs that file again under mpiexec.
 */
export function describeContract(file: string, settings: ContractSettings): void {
  if (typeof file !== 'string')
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `describeContract takes import.meta.url first, not ${showValue(file)}.`,
    );
  const suite = suiteCounts.get(file) ?? 0;
  suiteCounts.set(file, suite + 1);
  if (servedSuite !== undefined) return void (servedSuite === `${suite}` && serve(settings));
  if (typeof mocha.describe !== 'function')
    throw new ResolventError('WRONG_STATE', 'describeContract defines tests, so run this file with mocha.');

  const subjects = subjectsOf(settings);
  const path = file.startsWith('file:') ? fileURLToPath(file) : file;
  mocha.describe(`The contract of ${settings.plugin.name}`, function () {
    // A first use may compile an addon, and the ranks have a limit of their own.
    this.timeout(0);
    mocha.it('states the version of the API that it needs, and has types to test', () =>
      checkManifest(settings.plugin, subjects),
    );
    for (const subject of subjects) describeAlone(settings, subject);
    for (const ranks of settings.ranks ?? [2, 3])
      describeOnRanks(new Job(path, suite, ranks), ranks, subjects);
  });
}
