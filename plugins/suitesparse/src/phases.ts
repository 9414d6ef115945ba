import type { Factored, FactorPhases, FactorSolve, PivotFailure } from '@resolvent/core';
import { csrArguments, encodeExecution, type Handle } from '@resolvent/native';

const SOLVES: readonly FactorSolve[] = ['inverse', 'transpose', 'leftHalf', 'rightHalf'];

export const codeOfSolve = (which: FactorSolve): number => SOLVES.indexOf(which);

type CsrArguments = ReturnType<typeof csrArguments>;

interface Report {
  readonly failedRow: number;
  readonly pivotRatio: number;
  readonly entries: number;
  readonly flops: number;
}

/** What the three addons have in common. */
export interface Library<Figures> {
  analyse(solver: Handle, ...matrixAndOrder: [...CsrArguments, Int32Array]): void;
  factor(solver: Handle, execution: number, ...matrix: CsrArguments): Report & Figures;
}

export function analyseAndFactor<Figures>(
  library: Library<Figures>,
  handle: Handle,
  cause: PivotFailure['cause'],
  summarize: (report: Report & Figures) => Factored,
): Pick<FactorPhases, 'handle' | 'analyse' | 'factor'> {
  return {
    handle,
    analyse: (matrix, order = new Int32Array(0)) =>
      library.analyse(handle, ...csrArguments(matrix.getDiagonalBlock()), order),
    factor(matrix) {
      const execution = encodeExecution(matrix.context.execution);
      const report = library.factor(handle, execution, ...csrArguments(matrix.getDiagonalBlock()));
      return report.failedRow < 0 ? summarize(report) : { cause, row: report.failedRow };
    },
  };
}
