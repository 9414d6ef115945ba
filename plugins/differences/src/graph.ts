import { Halo, type Layout, type Mat } from '@resolvent/core';
import { coloringKernels, type LocalPattern } from '@resolvent/native';

/** This rank's rows of a matrix, and the way to learn of the columns that other ranks own. */
export class DistributedPattern {
  readonly local: LocalPattern;
  /** Of the columns. */
  readonly layout: Layout;
  readonly #halo: Halo;

  /** Collective. It takes over the columns of `rows`. */
  constructor(A: Mat, rows = A.getLocalRows()) {
    this.layout = A.columnLayout;
    this.local = coloringKernels.withOwnColumnsFirst(rows, this.layout);
    this.#halo = new Halo(this.layout, this.local.ghosts);
  }

  /** The own columns and the ghosts. */
  get columnCount(): number {
    return this.layout.localSize + this.local.ghosts.length;
  }

  /** Collective. Fills in the ghosts' entries of an array that has one for each column. */
  share<Values extends Float64Array | Int32Array>(values: Values): Values {
    const { localSize, comm } = this.layout;
    if (comm.size === 1) return values;
    const own = values.subarray(0, localSize);
    const ghosts = new Float64Array(this.local.ghosts.length);
    this.#halo.beginForward(own instanceof Float64Array ? own : new Float64Array(own), ghosts).wait();
    values.set(ghosts, localSize);
    return values;
  }
}

/** Ones in the pattern of A, so that nothing cancels in a sum or a product. */
function onesOf(A: Mat): Mat {
  const rows = A.getRows();
  const ones = A.context.createMat({ rows: A.rowLayout, columns: A.columnLayout, ignoreOptions: true });
  return ones.setRows({ ...rows, values: rows.values.fill(1) });
}

/** A + A^T + I, in which two columns are neighbours if either's row has the other. */
function symmetricOf(A: Mat): Mat {
  A.assertSquare('A colouring at distance 1, or by a power,');
  using ones = onesOf(A);
  return ones.transpose({ ignoreOptions: true }).axpy(1, ones).shift(1);
}

/** Collective. The graph in which the columns that must differ in colour are neighbours. */
export function conflictGraph(A: Mat, distance: 1 | 2): DistributedPattern {
  using factor = distance === 1 ? symmetricOf(A) : onesOf(A);
  using product = distance === 1 ? undefined : factor.transposeMatMult(factor, { ignoreOptions: true });
  return new DistributedPattern(product ?? factor);
}

/** Collective. The graph of the matrix, made symmetric, with an edge for every path up to this length. */
export function powerGraph(A: Mat, distance: 1 | 2): DistributedPattern {
  using symmetric = symmetricOf(A);
  return conflictGraph(symmetric, distance);
}
