import { ResolventError } from '@resolvent/core';
import { loadAddon, type Handle } from '@resolvent/native';

/** As the names of hypre's functions have them. */
export type MethodName = 'BoomerAMG' | 'AMS' | 'ADS' | 'Euclid' | 'ParCSRPilut' | 'ParaSails';

export type RowArguments = [rowPointers: Int32Array, columns: Float64Array, values: Float64Array];

/** cpp/solver.cc, cpp/methods.cc and cpp/guard.cc describe these. */
export interface HypreAddon {
  largestIndex(): number;
  canTranspose(): boolean;
  firstRowNotFinite(...rows: RowArguments): number;
  firstRowWithoutDiagonal(...rows: [...RowArguments, start: number]): number;
  createSolver(method: MethodName, comm: number): Handle;
  putMatrix(
    solver: Handle,
    number: number,
    ...rows: [...RowArguments, start: number, firstColumn: number, endColumn: number]
  ): void;
  addVector(solver: Handle, start: number, values: Float64Array): number;
  set(solver: Handle, name: string, ...values: number[]): void;
  setUp(solver: Handle, isSingular: boolean): void;
  applyTo(solver: Handle, x: Float64Array, y: Float64Array, isTransposed: boolean): void;
  takeOutput(): string;
}

export const loadHypre = (): HypreAddon => loadAddon('hypre', import.meta.url, ResolventError);
