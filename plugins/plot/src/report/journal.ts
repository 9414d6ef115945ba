import { basename } from 'node:path';
import {
  formatGeneral,
  KSP,
  messageOf,
  version,
  watchSolves,
  type Context,
  type Description,
  type LogRecord,
  type RunJournal,
  type SolveWatch,
  type WatchedResult,
  type WatchedSolver,
  type WatchedStep,
} from '@resolvent/core';
import { Curve, Trace } from '../curve.js';
import { counted } from '../markup.js';
import { colorAt, type Chart } from '../panel.js';

/** An `aid` serves a preconditioner or a set-up. A limit on its iterations is part of the plan, and no failure. */
type Role = 'outermost' | 'inner' | 'aid';

/** What the solvers of one identity have done, in one place of the tree. */
export interface SolverAccount {
  readonly title: string;
  readonly role: Role;
  readonly solves: number;
  readonly steps: number;
  readonly seconds: number;
  /** How often each reason ended a solve. */
  readonly reasons: readonly (readonly [string, number])[];
  /** Where the solve under way stands, if there is one. */
  readonly progress: string | undefined;
  /** The outcome of the last solve, and of the last that failed. */
  readonly message: string | undefined;
  readonly failure: string | undefined;
  readonly charts: readonly Chart[];
  readonly description: Description | undefined;
  readonly inner: readonly SolverAccount[];
}

export interface Snapshot {
  readonly program: string;
  readonly version: string;
  readonly ranks: number;
  readonly threads: number;
  readonly isOver: boolean;
  readonly solvers: readonly SolverAccount[];
  /** The inner solvers that ran outside any solve, as when a preconditioner is set up beforehand. */
  readonly setUpSolvers: readonly SolverAccount[];
  readonly omittedSolvers: number;
  readonly options: readonly { readonly text: string; readonly source: string; readonly isUsed: boolean }[];
  /** Of rank 0 alone, or of all. */
  readonly logs: readonly LogRecord[];
}

const MOST_SOLVERS = 24;
/** The milliseconds for which a solver's description counts as fresh. */
const DESCRIPTION_LIFE = 250;

function titleOf(solver: WatchedSolver): string {
  const { label, name, prefix, type } = solver;
  const method = solver instanceof KSP ? `${type} + ${solver.pc.type}` : type;
  return `${label} ${name === undefined ? '' : `${name} `}${prefix && `(${prefix}) `}${method}`;
}

function progressOf({ count, residualNorm, time, dt = 0 }: WatchedStep): string {
  if (time !== undefined) return `step ${count}, time ${formatGeneral(time)}, dt ${formatGeneral(dt, 3)}`;
  return `iteration ${count}${residualNorm === undefined ? '' : `, residual norm ${residualNorm.toExponential(3)}`}`;
}

/** Follows the solvers of one title. It holds one only while that solves, so that none is kept alive. */
class Ledger {
  readonly inner = new Map<string, Ledger>();
  failure: string | undefined;
  solver: WatchedSolver | undefined;
  readonly #trace = new Trace();
  readonly #lengths = new Curve();
  readonly #reasons = new Map<string, number>();
  readonly #described = new WeakMap<WatchedSolver, number>();
  #description: Description | undefined;
  #message: string | undefined;
  #step: WatchedStep | undefined;
  #solves = 0;
  #steps = 0;
  #seconds = 0;
  #began = 0;

  constructor(
    private readonly title: string,
    private readonly isTimeStepper: boolean,
    private readonly role: Role,
  ) {}

  watch(solver: WatchedSolver): SolveWatch {
    [this.solver, this.#step, this.#began] = [solver, undefined, performance.now()];
    this.#solves++;
    let [isTraced, taken] = [false, 0];
    return {
      step: (step) => {
        const { count, residualNorm, time, dt } = (this.#step = step);
        const [x, y] = dt === undefined ? [count, residualNorm] : [time ?? 0, Math.abs(dt)];
        taken = this.isTimeStepper ? taken + 1 : count;
        if (y === undefined) return;
        if (!isTraced) this.#trace.beginRun();
        isTraced = true;
        this.#trace.add('', x, y);
      },
      end: (result, error) =>
        this.#end(solver, result && 'iterations' in result ? result.iterations : taken, result, error),
    };
  }

  account(): SolverAccount {
    const { title, solver } = this;
    if (solver) this.#describe(solver);
    const running = solver && !this.isTimeStepper ? (this.#step?.count ?? 0) : 0;
    return {
      title,
      role: this.role,
      solves: this.#solves,
      steps:
        solver && this.isTimeStepper ? Math.max(this.#steps, this.#step?.count ?? 0) : this.#steps + running,
      seconds: this.#seconds + (solver ? (performance.now() - this.#began) / 1000 : 0),
      reasons: [...this.#reasons],
      progress: solver && (this.#step ? progressOf(this.#step) : 'starting'),
      message: this.#message,
      failure: this.failure,
      charts: this.#charts(),
      description: this.#description,
      inner: [...this.inner.values()].map((ledger) => ledger.account()),
    };
  }

  #end(solver: WatchedSolver, steps: number, result: WatchedResult | undefined, error: unknown): void {
    const now = performance.now();
    const reason = result?.reason ?? (error === undefined ? 'left unfinished' : 'threw an error');
    const hasFailed = result ? !result.converged : error !== undefined;
    this.solver = undefined;
    this.#seconds += (now - this.#began) / 1000;
    this.#steps += steps;
    this.#lengths.add(this.#solves, steps);
    this.#reasons.set(reason, (this.#reasons.get(reason) ?? 0) + 1);
    this.#message =
      result?.message ?? (hasFailed ? `${this.title} threw an error: ${messageOf(error)}` : undefined);
    if (hasFailed) this.failure = this.#message;
    if (this.role === 'outermost' && (hasFailed || now > (this.#described.get(solver) ?? 0)))
      this.#describe(solver);
  }

  #describe(solver: WatchedSolver): void {
    if (this.role !== 'outermost' || solver.disposed) return;
    try {
      this.#description = solver.describe();
      this.#described.set(solver, performance.now() + DESCRIPTION_LIFE);
    } catch {
      // A solver whose set-up broke off may have no description, and the error that counts is its own.
    }
  }

  #charts(): Chart[] {
    const { title, isTimeStepper } = this;
    const [across, up, unit] = isTimeStepper
      ? ['time', 'step size', 'steps']
      : ['iteration', 'residual norm', 'iterations'];
    const history = this.#trace.chart({ title, x: { label: across }, y: { label: up, log: true } });
    if (!history.lines?.some(({ x }) => x.length > 1)) return [];
    const lengths = { ...this.#lengths.points(), color: colorAt(1) };
    if (this.#solves <= 20 || lengths.y.every((steps) => steps === lengths.y[0])) return [history];
    return [
      history,
      {
        title,
        note: counted(this.#solves, 'solve'),
        x: { label: 'solve' },
        y: { label: unit },
        dots: [lengths],
      },
    ];
  }
}

/** The service `RUN_JOURNAL`. Its memory is bounded, however long the run. */
export class Journal implements RunJournal {
  readonly #outermost = new Map<string, Ledger>();
  readonly #ofSetUps = new Map<string, Ledger>();
  readonly #ledgers = new WeakMap<WatchedSolver, Ledger>();
  #omitted = 0;

  constructor(
    private readonly context: Context,
    readonly rendererUrl: string,
  ) {
    context.log.enabled = true;
    if (context.comm.rank === 0) watchSolves(context, (solver, outer) => this.#watch(solver, outer));
  }

  snapshot(isOver: boolean): Snapshot {
    const { options, comm, execution, log } = this.context;
    const unread = new Set(options.unread().map(({ name }) => name));
    return {
      program: basename(process.argv[1] ?? 'node'),
      version: version(),
      ranks: comm.size,
      threads: execution.threads,
      isOver,
      solvers: [...this.#outermost.values()].map((ledger) => ledger.account()),
      setUpSolvers: [...this.#ofSetUps.values()].map((ledger) => ledger.account()),
      omittedSolvers: this.#omitted,
      options: options.list().map(({ name, value, source }) => ({
        text: value === undefined ? `-${name}` : `-${name} ${value}`,
        source,
        isUsed: !unread.has(name),
      })),
      logs: [log.record()],
    };
  }

  #watch(solver: WatchedSolver, outer: WatchedSolver | undefined): SolveWatch {
    const siblings =
      (outer && this.#ledgers.get(outer)?.inner) ?? (solver.depth > 0 ? this.#ofSetUps : this.#outermost);
    const title = titleOf(solver);
    let ledger = siblings.get(title);
    if (!ledger) {
      const isAid = !outer || outer.label === solver.label || solver.depth > outer.depth + 1;
      const role = siblings === this.#outermost ? 'outermost' : isAid && solver.depth > 0 ? 'aid' : 'inner';
      if (siblings.size >= MOST_SOLVERS) this.#makeRoom(siblings);
      siblings.set(title, (ledger = new Ledger(title, solver.label === 'TS', role)));
    }
    this.#ledgers.set(solver, ledger);
    return ledger.watch(solver);
  }

  /** Failures are the last to go. */
  #makeRoom(siblings: Map<string, Ledger>): void {
    const all = [...siblings];
    const [title] = all.find(([, { failure, solver }]) => !failure && !solver) ?? all[0];
    siblings.delete(title);
    this.#omitted++;
  }
}
