import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { explained, promisesOf, titleOf } from '../subjects.js';
import type { Subject } from '../trial.js';
import { MARK, SUITE_VARIABLE, type Report } from './serve.js';

/** Lets Open MPI run in a container, and on more ranks than cores. The user's own settings override these. */
const MPI_DEFAULTS = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  PRTE_MCA_rmaps_default_mapping_policy: ':oversubscribe',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  OMPI_MCA_mpi_yield_when_idle: '1',
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_pml: 'ob1',
};

/** The seconds for the ranks to start, which may include building the MPI addon. */
const STARTING_TIME = 600;

export const hasLauncher = (): boolean =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, 'mpiexec')));

interface Running {
  readonly launcher: ChildProcessWithoutNullStreams;
  readonly lines: AsyncIterator<string>;
  readonly ended: Promise<unknown>;
  errors: string;
}

/** Ranks that run a test file. They serve one test after another, and are started again after a crash or a hang. */
export class Job {
  #running: Running | undefined;

  constructor(
    private readonly file: string,
    private readonly suite: number,
    private readonly ranks: number,
  ) {}

  /** Checks all the promises of a type, and throws at the first that is broken. */
  async check(subject: Subject): Promise<void> {
    const running = (this.#running ??= this.#start());
    const { patience = 60 } = subject.traits;
    let began: string | undefined;
    running.launcher.stdin.write(`${titleOf(subject)}\n`);
    for (;;) {
      const report = await this.#next(running, began ? patience : STARTING_TIME);
      if (typeof report === 'string') {
        await this.#abort(running);
        const promise = promisesOf(subject, this.ranks).find(({ name }) => name === began);
        const failure =
          report === 'silence'
            ? `The ranks hung, for ${began ? patience : STARTING_TIME} s. ` +
              'Most often one has skipped a collective call that the others wait in.'
            : `The ranks ended without a result.\n${running.errors.trim()}`;
        throw new Error(promise ? explained(subject, promise, failure) : failure);
      }
      if ('began' in report) began = report.began;
      else if (report.failure === undefined) return;
      else {
        if (report.isFatal) await this.#abort(running);
        throw new Error(report.failure);
      }
    }
  }

  async close(): Promise<void> {
    this.#running?.launcher.stdin.end('\n');
    await this.#running?.ended;
    this.#running = undefined;
  }

  #start(): Running {
    // Jobs that share Open MPI's folder can remove it from under each other.
    const session = mkdtempSync(join(tmpdir(), 'ranks-'));
    const flags = process.execArgv.filter((flag) => !flag.startsWith('--inspect'));
    const launcher = spawn('mpiexec', ['-n', `${this.ranks}`, process.execPath, ...flags, this.file], {
      env: {
        ...MPI_DEFAULTS,
        OMPI_MCA_orte_tmpdir_base: session,
        ...process.env,
        [SUITE_VARIABLE]: `${this.suite}`,
      },
    });
    const ended = new Promise((done) => launcher.on('close', done)).then(() =>
      rmSync(session, { recursive: true, force: true }),
    );
    const running = {
      launcher,
      ended,
      lines: createInterface(launcher.stdout)[Symbol.asyncIterator](),
      errors: '',
    };
    const note = (text: unknown): unknown => (running.errors += text);
    launcher.stderr.on('data', note);
    for (const source of [launcher, launcher.stdin]) (source as NodeJS.EventEmitter).on('error', note);
    return running;
  }

  async #next({ lines }: Running, seconds: number): Promise<Report | 'end' | 'silence'> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<undefined>(
      (done) => (timer = setTimeout(() => done(undefined), 1000 * seconds)),
    );
    try {
      for (;;) {
        const line = await Promise.race([lines.next(), silence]);
        if (!line || line.done) return line ? 'end' : 'silence';
        if (line.value.startsWith(MARK)) return JSON.parse(line.value.slice(MARK.length));
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** The launcher passes the signal on to its ranks. */
  async #abort({ launcher, ended }: Running): Promise<void> {
    this.#running = undefined;
    launcher.kill();
    launcher.stdout.resume();
    await ended;
  }
}
