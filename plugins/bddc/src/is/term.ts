import type { LocalToGlobalMap, Mat, MatFrame, MatSubdomain, Vec } from '@resolvent/core';
import { blockSizeOf, pick, put } from '../support/lists.js';
import { Restriction } from '../support/restriction.js';
import { Sharing } from '../support/sharing.js';
import { forEachEntry } from '../support/sparse.js';
import { Numbering } from './numbering.js';

/** One rank's term R^T A R of an unassembled matrix, on a subdomain that grows to hold whatever it is given. */
export class Term implements MatSubdomain {
  /** While entries are pending, it may have rows to spare. */
  matrix: Mat;
  /** R, and work vectors like the matrix's columns and rows. These three are as the last `assemble` left them. */
  restriction!: Restriction;
  x!: Vec;
  y!: Vec;
  #numbering: Numbering;
  #sharing: Sharing | undefined;

  constructor(
    private readonly frame: MatFrame,
    private readonly matrixType: string,
  ) {
    this.#numbering = new Numbering(frame.rowLayout);
    this.matrix = this.#createMatrix(this.#numbering.size);
  }

  get map(): LocalToGlobalMap {
    return this.#numbering.map;
  }

  /** The global index of each unknown. Do not change them. */
  get indices(): Float64Array {
    return this.#numbering.indices;
  }

  /** Collective. */
  get sharing(): Sharing {
    return (this.#sharing ??= new Sharing(this.frame.rowLayout, this.indices));
  }

  /** By global indices, of which a negative one stands for none. */
  add(row: number, column: number, value: number): void {
    if (row < 0 || column < 0) return;
    const numbering = this.#numbering;
    const i = numbering.admit(row);
    const j = numbering.admit(column);
    if (numbering.size > this.matrix.rowCount) this.#resize(2 * numbering.size);
    this.matrix.setValue(i, j, value, 'add');
  }

  /** Adds a multiple of a matrix whose rows and columns have these global indices. */
  addMatrix(alpha: number, matrix: Mat, indices: Float64Array): void {
    forEachEntry(matrix.getDiagonalBlock(), (i, j, value) => this.add(indices[i], indices[j], alpha * value));
  }

  /** Starts the numbering with these global indices. The entries stay. */
  renumber(indices: Float64Array): void {
    const earlier = this.indices;
    using entries = this.matrix.assemble();
    this.#numbering = new Numbering(this.frame.rowLayout, indices);
    this.matrix = this.#createMatrix(indices.length);
    this.addMatrix(1, entries, earlier);
  }

  /** Collective. Makes the term ready for use, on a subdomain that holds these global indices too. */
  assemble(...wanted: Iterable<number>[]): void {
    const { rowLayout } = this.frame;
    const numbering = this.#numbering;
    for (const list of wanted) for (const index of list) numbering.admit(index);
    rowLayout.comm.agree(() => {
      if (numbering.size === this.matrix.rowCount) this.matrix.assemble();
      else this.#resize(numbering.size);
    });
    if (!rowLayout.comm.any(this.restriction?.indices !== numbering.indices)) return;
    this.restriction = new Restriction(rowLayout, numbering.indices);
    [this.x, this.y] = [this.matrix.createVec(), this.matrix.createVec()];
    this.#sharing = undefined;
  }

  /**
   * Collective. This rank's part of each diagonal entry of the sum, in proportion to the size of its row. A row that is
   * diagonally dominant in the sum is then so in every term.
   */
  diagonalFractions({ countsDiagonal }: { countsDiagonal: boolean }): Float64Array {
    const { sharing } = this;
    const A = this.matrix.getDiagonalBlock();
    const [ofRow, ofColumn] = [new Float64Array(A.rowCount), new Float64Array(A.rowCount)];
    forEachEntry(A, (i, j, value) => {
      if (i === j && !countsDiagonal) return;
      ofRow[i] += Math.abs(value);
      ofColumn[j] += Math.abs(value);
    });
    // An unknown that is only read here, as upwind, still needs an equation.
    const sizes = ofRow.map((size, i) => size || ofColumn[i]);
    const fractions = sharing.fractionsOf(pick(sizes, sharing.places));
    return put(sizes.fill(1), sharing.places, fractions);
  }

  dispose(): void {
    for (const owned of [this.matrix, this.x, this.y]) owned?.dispose();
  }

  #createMatrix(rows: number): Mat {
    const { context, rowLayout } = this.frame;
    const blockSize = blockSizeOf(this.indices, rowLayout.blockSize);
    return context.createMat<string>({
      type: this.matrixType,
      comm: context.self,
      rows,
      blockSize,
      ignoreOptions: true,
    });
  }

  #resize(size: number): void {
    using earlier = this.matrix.assemble();
    const { rowPointers: pointers, columns, values } = earlier.getDiagonalBlock();
    const rowPointers = new Int32Array(size + 1).fill(columns.length);
    rowPointers.set(pointers.subarray(0, size + 1));
    this.matrix = this.#createMatrix(size).setRows({ rowPointers, columns, values });
  }
}
