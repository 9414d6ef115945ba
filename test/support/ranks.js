import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { itWith } from './tools.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Whether this process is one of the ranks that `describeOnRanks` started. */
export const isRank = process.env.RESOLVENT_TEST_RANKS !== undefined;

/** Lets Open MPI run as root, on more ranks than cores, and through shared memory alone. */
const MPI_ENVIRONMENT = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  OMPI_MCA_mpi_yield_when_idle: '1',
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_pml: 'ob1',
};

/** Node takes longer to parse extra certificates than to start, and no test's program uses the network. */
const NO_CERTIFICATES = { NODE_EXTRA_CA_CERTS: undefined };

/** How to start Node with these arguments, under mpiexec if `ranks` is more than 1, and what to do when it has ended. */
export function launching(args, ranks = 1) {
  // Jobs that share Open MPI's folder can remove it from under each other.
  const session = mkdtempSync(join(tmpdir(), 'ranks-'));
  return {
    command: [...(ranks > 1 ? ['mpiexec', '-n', String(ranks)] : []), process.execPath, ...args],
    env: { ...process.env, ...NO_CERTIFICATES, ...MPI_ENVIRONMENT, OMPI_MCA_orte_tmpdir_base: session },
    cleanUp: () => rmSync(session, { recursive: true, force: true }),
  };
}

/** Runs Node with these arguments, under mpiexec if `ranks` is more than 1. A hang throws. */
export function runNode(args, { ranks = 1, env = {}, cwd = root, timeout = 100_000 } = {}) {
  const { command, env: usual, cleanUp } = launching(args, ranks);
  const run = spawnSync(command[0], command.slice(1), {
    cwd,
    timeout,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
    env: { ...usual, ...env },
  });
  cleanUp();
  if (run.error) throw new Error(`${command.join(' ')}: ${run.error.message}\n${run.stdout}\n${run.stderr}`);
  return run;
}

/** Runs the `resolvent` command. */
export function runCommand(args, settings) {
  return runNode([`${root}cli/resolvent.js`, ...args], settings);
}

const MARK = '[any ranks]';
export const USUAL_RANK_COUNTS = [2, 3];

/** Defines a test that reruns, under mpiexec, the suites of these files that `describeOnRanks` made. */
export function itHoldsOnRanks(ranks, files, title = '') {
  const timeout = 90_000 + 10_000 * files.length;
  itWith('mpi', `holds on ${ranks} ranks`, function () {
    this.timeout(timeout + 10_000);
    const { status, stdout, stderr } = runNode(
      [`${root}test/support/rank.js`, `${title} ${MARK}`, ...files],
      {
        ranks,
        timeout,
        env: { RESOLVENT_TEST_RANKS: String(ranks) },
      },
    );
    if (status !== 0) throw new Error(`Exit status ${status} on ${ranks} ranks:\n${stdout}\n${stderr}`);
  });
}

/**
 * `describe`, for tests that hold on any number of ranks. They run in this process, and then again under mpiexec,
 * where every rank runs them in step. `file` is the caller's `import.meta.url`.
 */
export function describeOnRanks(file, title, define, rankCounts = USUAL_RANK_COUNTS) {
  if (isRank && !rankCounts.includes(Number(process.env.RESOLVENT_TEST_RANKS))) return;
  describe(`${title} ${MARK}`, () => {
    define();
    if (isRank) return;
    // On the usual counts, `npm test` reruns all files together, in reruns.js.
    const rerunLater = process.env.RESOLVENT_TEST_RERUNS ? USUAL_RANK_COUNTS : [];
    for (const ranks of rankCounts)
      if (!rerunLater.includes(ranks)) itHoldsOnRanks(ranks, [fileURLToPath(file)], title);
  });
}
