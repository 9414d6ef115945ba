import type { Mat } from '@resolvent/core';

/** Asymmetry below this, relative to the largest row, is put down to rounding. */
const ROUNDING = 1e-14;

/** What decides which solvers are worth a try. */
export interface MatrixTraits {
  readonly size: number;
  /** Whether its entries can be read. If not, only products can be used. */
  readonly isStored: boolean;
  /** Never true of a complex matrix. */
  readonly isSymmetric: boolean;
  /** Whether it is symmetric with a positive diagonal, as a positive definite matrix is. */
  readonly mayBeDefinite: boolean;
  readonly zerosOnDiagonal: number;
}

/** Collective. */
export function traitsOf(A: Mat): MatrixTraits {
  const size = A.rowCount;
  if (!A.has('getRows')) {
    const isSymmetric = Boolean(A.symmetric) && A.scalar === 'real';
    return { size, isStored: false, isSymmetric, mayBeDefinite: isSymmetric, zerosOnDiagonal: 0 };
  }
  const isReal = A.scalar === 'real';
  using diagonal = A.getDiagonal();
  using values = isReal ? diagonal.clone() : diagonal.complex.moduli();
  const isSymmetric = isReal && (Boolean(A.symmetric) || A.isSymmetric(ROUNDING * A.norm('infinity')));
  return {
    size,
    isStored: true,
    isSymmetric,
    mayBeDefinite: isSymmetric && values.min().value > 0,
    zerosOnDiagonal: A.comm.sum(values.array.reduce((count, value) => count + Number(value === 0), 0)),
  };
}
