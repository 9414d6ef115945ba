import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { reportFailure, ResolventError, tune as race, type Context } from 'resolvent';
import { declareOptions } from 'resolvent/plugin';
import { withContext } from '../support/context.js';
import { matrixFile, readSystem, systemOptions } from '../support/system-files.js';
import { flagsOf, optionLines } from '../support/usage.js';
import { harmless } from '../support/wording.js';
import type { Command } from './command.js';

const options = declareOptions({
  ...systemOptions,
  rhs: { type: 'string', help: 'The file that holds b; without one, b is A times a random vector' },
  o: { type: 'string', help: 'The options file to write; by default NAME.options, for the matrix NAME.mtx' },
});

/** Collective. A file of this name that the user did not ask for is replaced only if it is an earlier result. */
function defaultOutput({ comm }: Context, matrix: string): string {
  const file = `${basename(matrix).replace(/(?<=.)[.#].*/, '')}.options`;
  comm.agree(() => {
    if (
      comm.rank === 0 &&
      existsSync(file) &&
      !readFileSync(file, 'utf8').startsWith('# Chosen by resolvent tune')
    )
      throw new ResolventError(
        'FILE_ACCESS',
        `${file} exists, and is no result of tune. Name the file to write with -o.`,
      );
  });
  return file;
}

/** Collective. */
function assertSpared({ comm }: Context, inputs: readonly (string | undefined)[], output: string): void {
  const isOutput = (input = ''): boolean => existsSync(input) && realpathSync(input) === realpathSync(output);
  if (comm.any(existsSync(output) && inputs.some(isOutput)))
    throw new ResolventError(
      'FILE_ACCESS',
      `-o ${output} would put the options in place of the system. Name another file.`,
    );
}

function tuneFile(context: Context): void {
  const { f, rhs, o } = context.readOptions(options);
  if (context.options.getBoolean('help')) return context.print(`\n${tune.usage()}`);
  const source = matrixFile(context, f, 'tune A.mtx');
  const file = o ?? defaultOutput(context, source);
  assertSpared(context, [source, rhs], file);
  const [A, b] = readSystem(context, source, rhs);
  const tuning = race(A, { rhs: rhs === undefined ? undefined : b, file, errorIfNotConverged: false });
  context.print(`${tuning.table}\n`);
  if (!tuning.options) return reportFailure(`resolvent: ${tuning.message} Nothing was written.`);
  context.print(`${tuning.message}\nIt is saved for use with: -options_file ${harmless(file)}`);
}

export const tune: Command = {
  name: 'tune',
  summary: 'Find the fastest solver for a matrix in a file',
  flags: flagsOf(options),
  usage: () => `Usage: resolvent tune [-f] MATRIX [-rhs FILE] [-o FILE] [-tune_budget SECONDS] [-ksp_rtol R]

${optionLines(options)}
  -tune_budget 30   The seconds that all trials may take
  -ksp_rtol 1e-8    The true relative residual to reach

Run it with the ranks, threads and plugins that you will solve with.
The exit status is 0 only if a solver reached the tolerance.`,

  run: (argv) => withContext({ argv }, tuneFile),
};
