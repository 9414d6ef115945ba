import { fileURLToPath } from 'node:url';
import { initialize, reportFailure, ResolventError, type Context } from 'resolvent';
import { declareOptions, type Settings } from 'resolvent/plugin';
import { isUnderLauncher, messageOf } from 'resolvent/unstable';
import { SELF_CHECKS, TOLERANCE, type SelfCheck } from '../support/self-checks.js';
import { flagsOf, optionLines } from '../support/usage.js';
import type { Command } from './command.js';

const options = declareOptions({
  full: { type: 'boolean', default: false, help: 'Try more methods of each kind' },
  search: {
    type: 'string',
    help: 'Run the checks whose names match this regular expression, of all that -full has',
  },
  argsearch: { type: 'string', help: 'Likewise, by their options' },
  list: { type: 'boolean', default: false, help: 'Only name the checks, with their options' },
  ranks: {
    type: 'integer',
    default: 2,
    min: 1,
    help: 'Repeat the checks on so many ranks; with 1, leave MPI out',
  },
  launcher: { type: 'string', default: 'mpiexec', help: 'The command that starts them, before -n' },
});

type Chosen = Settings<typeof options>;

/** What became of a check: nothing if it passed. */
type Outcome = { readonly fault: string } | { readonly skipped: string } | undefined;

const LAUNCH_MILLISECONDS = 120_000;

function matcher(option: string, pattern = ''): RegExp {
  try {
    return new RegExp(pattern, 'i');
  } catch (error) {
    throw new ResolventError('INVALID_OPTION', `-${option}: ${messageOf(error)}`);
  }
}

function select({ full, search, argsearch }: Chosen): SelfCheck[] {
  const [byName, byOptions] = [matcher('search', search), matcher('argsearch', argsearch)];
  const takesAll = full || search !== undefined || argsearch !== undefined;
  const checks = SELF_CHECKS.filter(
    (check) => (takesAll || check.isQuick) && byName.test(check.name) && byOptions.test(check.options),
  );
  if (checks.length > 0) return checks;
  throw new ResolventError(
    'INVALID_OPTION',
    'No check matches. "resolvent check -full -list" names them all.',
  );
}

/** Collective. The user's own options must not reach the check. */
function attempt({ comm, execution }: Context, check: SelfCheck): Outcome {
  try {
    using context = initialize({
      comm,
      env: {},
      threads: execution.threads,
      options: `${check.options} -options_left false`,
    });
    const error = check.error(context);
    return error <= TOLERANCE
      ? undefined
      : { fault: `The relative error is ${error}, with ${check.options}` };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

const exactly = (names: readonly string[]): string => `^(${names.join('|')})$`;

/** Runs this command again under the launcher. */
async function launch({ launcher, ranks }: Chosen, checks: readonly SelfCheck[]): Promise<Outcome> {
  const { spawnSync } = await import('node:child_process');
  const [command, ...words] = launcher.trim().split(/\s+/);
  const program = [process.execPath, fileURLToPath(new URL('../resolvent.js', import.meta.url))];
  const { error, status, stdout, stderr } = spawnSync(
    command,
    [...words, '-n', `${ranks}`, ...program, 'check', '-search', exactly(checks.map(({ name }) => name))],
    // Open MPI would refuse more ranks than cores, which do no harm here.
    {
      encoding: 'utf8',
      timeout: LAUNCH_MILLISECONDS,
      env: { OMPI_MCA_rmaps_base_oversubscribe: '1', ...process.env },
    },
  );
  if (error && 'code' in error && error.code === 'ENOENT') return { skipped: `there is no ${command}` };
  if (stderr?.includes('[MPI_UNAVAILABLE]'))
    return { skipped: 'there is no MPI addon; see resolvent doctor' };
  const output = [error?.message, stdout, stderr].filter(Boolean).join('\n').trim();
  if (status !== 0) return { fault: output || `${command} ended with status ${status}.` };
  // Under another MPI's launcher, each process believes that it is alone.
  return stdout.includes(`# ranks: ${ranks}`)
    ? undefined
    : { fault: `The processes did not find each other.\n${output}` };
}

/** A result in the Test Anything Protocol. */
function tapLines(number: number, name: string, outcome: Outcome): string {
  if (!outcome) return `ok ${number} - ${name}`;
  if ('skipped' in outcome) return `ok ${number} - ${name} # SKIP ${outcome.skipped}`;
  return `not ok ${number} - ${name}\n${outcome.fault.replace(/^/gm, '# ')}`;
}

async function run(argv: string[]): Promise<void> {
  using context = initialize({ argv });
  const chosen = context.readOptions(options);
  const checks = select(chosen);
  if (chosen.list || context.options.getBoolean('help'))
    return checks.forEach(({ name, options }) => context.print(`${name.padEnd(18)}${options}`.trimEnd()));

  const launches = chosen.ranks > 1 && !isUnderLauncher();
  context.print(`TAP version 13\n1..${checks.length + Number(launches)}\n# ranks: ${context.comm.size}`);
  const failed = checks.filter((check, k) => {
    const outcome = attempt(context, check);
    context.print(tapLines(k + 1, check.name, outcome));
    return outcome !== undefined;
  });
  const parallel = launches ? await launch(chosen, checks) : undefined;
  if (launches) context.print(tapLines(checks.length + 1, `all of them on ${chosen.ranks} ranks`, parallel));
  if (failed.length > 0)
    context.print(
      `# To rerun the failures: resolvent check -search '${exactly(failed.map(({ name }) => name))}'`,
    );
  if (failed.length > 0 || (parallel && 'fault' in parallel))
    reportFailure('resolvent: A check failed. "resolvent doctor" shows what the installation can use.');
}

export const check: Command = {
  name: 'check',
  summary: 'Test this installation, MPI included',
  flags: flagsOf(options),
  usage: () => `Usage: resolvent check [OPTIONS]

Solves small problems whose answers are known, on one rank and then under MPI, and reports in TAP.

${optionLines(options)}`,
  run,
};
