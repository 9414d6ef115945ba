import { widthOf, type Mat, type Vec } from '@resolvent/core';

/** Asymmetry below this, relative to the largest row, is put down to rounding. */
const ROUNDING = 1e-14;

/** What decides which solvers are worth a try. */
export interface MatrixTraits {
  readonly size: number;
  /** Whether its entries can be read. If not, only products can be used. */
  readonly isStored: boolean;
  /** Never true of a complex matrix. */
  readonly isSymmetric: boolean;
  /** Only ever true of a complex matrix. */
  readonly isHermitian: boolean;
  /** Whether it is symmetric or Hermitian with a positive diagonal, as a positive definite matrix is. */
  readonly mayBeDefinite: boolean;
  readonly zerosOnDiagonal: number;
}

/** Entries of both signs reach every part of the spectrum, and depend on the global index alone. */
export function probeFor(A: Mat): Vec {
  const x = A.createVec();
  const first = x.ownership.start * widthOf(x.scalar);
  x.array.forEach((_, k, entries) => (entries[k] = Math.sin((first + k + 1) ** 1.5)));
  return x;
}

function actsAsItsAdjoint(A: Mat): boolean {
  using x = probeFor(A);
  using product = x.duplicate();
  using gap = x.duplicate();
  A.mult(x, product);
  A.multHermitianTranspose(x, gap);
  return gap.axpy(-1, product).norm('infinity') <= ROUNDING * A.norm('infinity');
}

/** Collective. */
export function traitsOf(A: Mat): MatrixTraits {
  const [size, isReal] = [A.rowCount, A.scalar === 'real'];
  if (!A.has('getRows')) {
    const isSymmetric = isReal && Boolean(A.symmetric);
    return {
      size,
      isStored: false,
      isSymmetric,
      isHermitian: false,
      mayBeDefinite: isSymmetric,
      zerosOnDiagonal: 0,
    };
  }
  const isSymmetric = isReal && (Boolean(A.symmetric) || A.isSymmetric(ROUNDING));
  const isHermitian = !isReal && actsAsItsAdjoint(A);
  using diagonal = A.getDiagonal();
  using values = isReal ? diagonal.clone() : diagonal.complex[isHermitian ? 'realPart' : 'moduli']();
  return {
    size,
    isStored: true,
    isSymmetric,
    isHermitian,
    mayBeDefinite: (isSymmetric || isHermitian) && values.min().value > 0,
    zerosOnDiagonal: A.comm.sum(values.array.reduce((count, value) => count + Number(value === 0), 0)),
  };
}
