import {
  factorPackageKind,
  ResolventError,
  type Context,
  type Csr,
  type FactorPackage,
  type PC,
} from '@resolvent/core';
import { moduliOf } from '@resolvent/native';

/** The last pivot of a singular matrix is its rounding errors over one entry of each null vector, which may be small. */
export const NULL_VECTOR_RANGE = 1e8;

/** A real matrix whose entries have the same sizes, which is all that scales and orderings depend on. */
export const magnitudesOf = (matrix: Csr): Csr =>
  matrix.values.length === matrix.columns.length ? matrix : { ...matrix, values: moduliOf(matrix.values) };

export const reuseOrdering = {
  type: 'boolean',
  default: false,
  help: 'Keep the ordering even when the pattern changes',
} as const;

export function findLapack({ registry }: Context): FactorPackage | undefined {
  const lapack = registry.find(factorPackageKind, 'lapack');
  return lapack?.isAvailable?.() ? lapack : undefined;
}

export function assertOneRank({ comm, prefix, type }: PC): void {
  if (comm.size === 1) return;
  throw new ResolventError(
    'UNSUPPORTED',
    `PC type ${type} needs the whole matrix on one rank, but it lies on ${comm.size}. ` +
      `Factor each rank's block with -${prefix}pc_type bjacobi (or asm) -${prefix}sub_pc_type ${type}, ` +
      `or a copy of it all on every rank with -${prefix}pc_type redundant -${prefix}redundant_pc_type ${type}.` +
      (type === 'lu' || type === 'cholesky'
        ? ` To factor it in parallel, use -${prefix}pc_factor_mat_solver_type mumps.`
        : ''),
  );
}
