// What passes between solveAsync and its workers.
import type { KSPProgress, KSPSettings, Output } from '@resolvent/core';
import type { MatrixArrays, Solution } from '../solve.js';
import type { ErrorRecord } from './errors.js';

export type SolveProgress = Pick<KSPProgress, 'iteration' | 'residualNorm'>;

export interface Task {
  readonly matrix: MatrixArrays;
  readonly rhs: ArrayLike<number>;
  readonly guess?: ArrayLike<number>;
  readonly solver: KSPSettings;
  readonly options?: string;
  readonly plugins: readonly string[];
  readonly reportsProgress: boolean;
  readonly threads?: number;
}

export type News = SolveProgress | { readonly stream: keyof Output; readonly text: string };

export type Outcome = { readonly solution: Solution } | { readonly error: ErrorRecord };

/** A task gets any number of these, and the last has the outcome. */
export interface Report {
  readonly news: readonly News[];
  readonly outcome?: Outcome;
}
