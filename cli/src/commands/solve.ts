import { existsSync, statSync } from 'node:fs';
import {
  printSummary,
  reportFailure,
  ResolventError,
  warmUp,
  type Context,
  type KSP,
  type KSPResult,
  type Mat,
  type Vec,
} from 'resolvent';
import { declareOptions } from 'resolvent/plugin';
import { counted } from 'resolvent/unstable';
import { withContext } from '../support/context.js';
import { Progress } from '../support/progress.js';
import { matrixFile, readSystem, systemOptions } from '../support/system-files.js';
import { flagsOf, optionLines } from '../support/usage.js';
import { sizeOf } from '../support/wording.js';
import type { Command } from './command.js';

const options = declareOptions({
  ...systemOptions,
  o: {
    type: 'string',
    help: 'The file to write x to, if the solve converges; its ending chooses the format',
  },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

/** Collective. Finds out before the solve that its result could not be saved. It leaves nothing on the disk. */
function assertSavable(context: Context, file: string): void {
  const isPipe = (): boolean => existsSync(file) && statSync(file).isFIFO();
  // The reader of a pipe would take the closing for the end of the data.
  if (!context.comm.any(isPipe())) context.createViewer({ file }).discard();
}

function relativeResidual(A: Mat, b: Vec, x: Vec): number {
  using r = b.duplicate();
  A.residual(b, x, r);
  const norm = r.norm();
  return norm === 0 ? 0 : norm / b.norm();
}

function report(
  ksp: KSP,
  file: string,
  { reason, iterations }: KSPResult,
  residual: number,
  seconds: ReadonlyMap<string, number>,
): string {
  const { operator: A, comm, context } = ksp;
  const times = [...seconds].map(([phase, time]) => `${time.toFixed(3)} s ${phase}`);
  return [
    `matrix      ${file}: ${sizeOf(A)}`,
    `method      ${ksp.type} with ${ksp.pc.type}, ` +
      `on ${counted(comm.size, 'rank')} with up to ${counted(context.execution.threads, 'thread')}`,
    `outcome     ${reason} after ${counted(iterations, 'iteration')}`,
    `residual    ${residual.toExponential(2)} (true relative residual, |b - A x| / |b|)`,
    `time        ${times.join(', ')}`,
  ].join('\n');
}

/** A failed set-up is left for the solve to report, with its reason. */
function setUp(ksp: KSP): void {
  try {
    ksp.setUp();
  } catch (error) {
    if (!(error instanceof ResolventError && error.code === 'PC_FAILED')) throw error;
  }
}

function solveFiles(context: Context, progress: Progress): void {
  const { f, rhs, o, summary } = context.readOptions(options);
  const monitors = progress.start(context.comm) ? [progress.monitor] : [];
  // Made first, so that a mistake in the options shows before a long read.
  const ksp = context.createKSP({ errorIfNotConverged: false, monitors });
  if (context.options.getBoolean('help') && f === undefined && context.options.positionals.length === 0) {
    // A matrix settles the default preconditioner, whose options are then listed too.
    ksp.setOperator(context.createMat({ rows: 0 }));
    return;
  }
  const file = matrixFile(context, f, 'solve A.mtx -rhs b.mtx -ksp_type cg');
  if (o !== undefined) assertSavable(context, o);

  const [A, b] = progress.phase('reading', () => readSystem(context, file, rhs));
  const x = A.createVec('columns');
  warmUp(context, () => {
    using trial = context.createKSP({ operator: A, errorIfNotConverged: false });
    using y = x.duplicate();
    trial.solve(b, y);
  });
  progress.phase('setting up', () => setUp(ksp.setOperator(A)));
  const result = progress.phase('solving', () => ksp.solve(b, x));

  context.print(report(ksp, file, result, relativeResidual(A, b, x), progress.seconds));
  if (o !== undefined && result.converged) progress.phase('writing', () => x.view({ file: o }));
  if (summary) {
    printSummary(context, {
      reason: result.reason,
      counts: { iterations: result.iterations },
      results: { solution_norm: x.norm(), rhs_norm: b.norm() },
    });
  }
  if (result.converged) return;
  const unwritten = o === undefined ? '' : ` Nothing was written to ${o}.`;
  const advice =
    A.rowCount === A.columnCount ? '\n"resolvent tune" searches for a solver that suits this matrix.' : '';
  reportFailure(`resolvent: ${result.message}${unwritten}${advice}`);
}

export const solve: Command = {
  name: 'solve',
  summary: 'Solve A x = b for a matrix in a file',
  flags: flagsOf(options),
  usage: () => `Usage: resolvent solve [-f] MATRIX [-rhs FILE] [-o FILE] [-summary] [SOLVER OPTIONS]

${optionLines(options)}

Common solver options, of all those that "resolvent solve -help" lists:
  -ksp_type cg      The method; "resolvent types ksp" lists them
  -pc_type icc      The preconditioner; "resolvent types pc" lists them
  -ksp_rtol 1e-8    The relative tolerance
  -ksp_monitor      Print the residual norm at every iteration
  -log_view         Print where the time went; with -preload, after a solve to warm up

The exit status is 0 only if the solve converged.`,

  run(argv) {
    const progress = new Progress();
    withContext({ argv, output: progress.output }, (context) => solveFiles(context, progress));
  },
};
