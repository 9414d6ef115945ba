import { Halo, type Mat } from '@resolvent/core';
import { allocate, PackedMatrix, splitRows } from '@resolvent/native';

/** O: the entries of a matrix that join this rank's rows to other ranks' columns. Its operations are collective. */
export class Coupling {
  readonly #block: PackedMatrix;
  readonly #halo: Halo;
  readonly #ghostValues: Float64Array;
  readonly #sum: Float64Array;

  constructor(private readonly matrix: Mat) {
    const { columnLayout, context } = matrix;
    const { others, ghosts } = splitRows(matrix.getRows(), columnLayout.start, columnLayout.end);
    this.#block = new PackedMatrix(context.execution, others);
    this.#halo = new Halo(columnLayout, ghosts);
    this.#ghostValues = new Float64Array(ghosts.length);
    this.#sum = allocate(Float64Array, others.rowCount);
  }

  /** b + alpha O x, in an array that the next call overwrites. */
  addTo(b: Float64Array, alpha: number, x: Float64Array): Float64Array {
    this.#halo.beginForward(x, this.#ghostValues).wait();
    this.#block.multAdd(alpha, this.#ghostValues, b, this.#sum);
    this.matrix.context.log.addFlops(2 * this.#block.entryCount, this.#block.bytes + 2 * b.byteLength);
    return this.#sum;
  }
}
