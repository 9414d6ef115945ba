import {
  codeOf,
  messageOf,
  ResolventError,
  type Csr,
  type KSP,
  type KSPSettings,
  type Mat,
  type PC,
  type Vec,
} from '@resolvent/core';
import { Dense, orthonormalBasis } from '../support/dense.js';
import { blockSizeOf } from '../support/lists.js';
import { localVec } from '../support/sparse.js';
import { factorization, Level } from './level.js';
import type { Subdomain } from './subdomain.js';

/** A system on some unknowns of a subdomain. */
export interface LocalSystem {
  readonly A: Csr;
  /** The global index of each unknown. */
  readonly indices: Float64Array;
  /** Vectors of low energy, for an inexact solver. */
  readonly modes?: readonly Float64Array[];
  /** Whether such a solver is to be made exact on them. */
  readonly corrects?: boolean;
  readonly isSingular?: boolean;
}

/** Z, the products A Z and A^T Z, and the inverse of Z^T A Z. */
interface Correction {
  readonly Z: Dense;
  readonly images: readonly [Dense, Dense];
  readonly inverse: Dense;
}

interface Parts {
  readonly ksp: KSP;
  readonly A: Mat;
  readonly b: Vec;
  readonly x: Vec;
  /** The shape and the defaults that they were made for. */
  readonly design: string;
}

const DIRECT = ['lu', 'cholesky', 'svd'];

function correctionOn(modes: readonly Float64Array[], { A, b, x }: Parts): Correction | undefined {
  const Z = Dense.ofColumns(A.context.execution, A.rowCount, orthonormalBasis(modes));
  const imageBy = (product: 'mult' | 'multTranspose'): Dense => {
    const image = Z.with(new Float64Array(Z.values.length));
    Z.columns.forEach((column, j) => {
      x.array.set(column);
      A[product](x, b);
      image.column(j).set(b.array);
    });
    return image;
  };
  const images = [imageBy('mult'), imageBy('multTranspose')] as const;
  const inverse = Z.times(images[0], true).inverse();
  return inverse && { Z, images, inverse };
}

/** A solver on one rank, by default direct. It outlives set-ups, so that a factorisation can keep its symbolic work. */
export class LocalSolver implements Disposable {
  #parts: Parts | undefined;
  #correction: Correction | undefined;

  constructor(
    private readonly pc: PC,
    private readonly stem: string,
    private readonly settings?: KSPSettings,
  ) {}

  get isDirect(): boolean {
    return DIRECT.includes(this.#parts?.ksp.pc.type ?? '');
  }

  /** Not collective. */
  setUp(subdomain: Subdomain, system: LocalSystem): this {
    const { context } = this.pc;
    const parts = this.#partsFor(subdomain, system);
    const { ksp, A } = parts;
    const { modes = [], corrects = false } = system;
    A.setRows(system.A);
    this.#correction = undefined;
    if (A.rowCount === 0) return this;
    if (modes.length > 0 && !this.isDirect) {
      const vectors = modes.map((mode) => localVec(context, mode, A.rowLayout.blockSize));
      using space = context.createNullSpace({ vectors });
      A.setNearNullSpace(space);
    }
    try {
      ksp.setUp();
    } catch (error) {
      if (codeOf(error) !== 'PC_FAILED') throw error;
      const where = `In subdomain ${subdomain.comm.rank}, the solver ${ksp.prefix} failed`;
      throw new ResolventError('PC_FAILED', `${where}: ${messageOf(error)}`);
    }
    if (corrects) this.#correction = correctionOn(modes, parts);
    return this;
  }

  /**
   * x = P b, which may overwrite b. With a correction, P becomes Q + (I - Q A) P (I - A Q) for Q = Z (Z^T A Z)^-1 Z^T,
   * which is exact on Z (Dohrmann, 2007). Returns x.
   */
  solve(b: Float64Array, x: Float64Array, transpose = false): Float64Array {
    if (!this.#parts || b.length === 0) return x;
    const { ksp, b: rhs, x: solution } = this.#parts;
    rhs.array.set(b);
    if (!this.#correction) {
      this.pc.innerSolve(ksp, rhs, solution, { transpose });
    } else {
      const { Z, images, inverse } = this.#correction;
      const [AZ, AtZ] = transpose ? images.toReversed() : images;
      const coarse = inverse.apply(Z.apply(b, true), transpose);
      AZ.multAdd(-1, coarse, rhs.array);
      this.pc.innerSolve(ksp, rhs, solution, { transpose });
      const excess = inverse.apply(AtZ.apply(solution.array, true), transpose);
      Z.multAdd(
        1,
        coarse.map((value, k) => value - excess[k]),
        solution.array,
      );
    }
    x.set(solution.array);
    return x;
  }

  [Symbol.dispose](): void {
    const { ksp, A, b, x } = this.#parts ?? {};
    for (const owned of [ksp, A, b, x]) owned?.dispose();
    this.#parts = this.#correction = undefined;
  }

  #partsFor({ whole, seemsDefinite }: Subdomain, { indices, isSingular = false }: LocalSystem): Parts {
    const { context } = this.pc;
    const shape = { rows: indices.length, blockSize: blockSizeOf(indices, whole.rowLayout.blockSize) };
    const defaults = { type: 'preonly', pc: factorization(seemsDefinite, isSingular) };
    const design = JSON.stringify([shape, defaults]);
    if (this.#parts?.design === design) return this.#parts;
    this[Symbol.dispose]();
    const A = context.createMat({
      ...shape,
      comm: context.self,
      symmetric: seemsDefinite,
      ignoreOptions: true,
    });
    const ksp = Level.of(this.pc).createKSP(this.stem, context.self, defaults, this.settings).setOperator(A);
    return (this.#parts = { ksp, A, b: A.createVec(), x: A.createVec(), design });
  }
}
