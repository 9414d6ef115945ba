import type { Csr, MatFrame, MatOperations, RelaxationFactors, Rows, Vec } from '@resolvent/core';
import { vectorKernels, type PackedFormat, type PackedMatrix } from '@resolvent/native';
import { SplitStorage } from './split-storage.js';

/** What the sparse formats share: all that follows from two packed blocks and a halo. */
export abstract class Sparse implements MatOperations {
  protected readonly storage: SplitStorage;
  #ghostWeights = new Float64Array(0);

  constructor(
    protected readonly frame: MatFrame,
    format: PackedFormat,
  ) {
    this.storage = new SplitStorage(frame, format);
  }

  protected get own(): PackedMatrix {
    return this.storage.own.packed;
  }

  mult(x: Vec, y: Vec): void {
    this.#overlapped(1, x, y, () => this.own.mult(x.array, y.array));
  }

  multAdd(alpha: number, x: Vec, b: Vec, y: Vec): void {
    this.#overlapped(alpha, x, y, () => this.own.multAdd(alpha, x.array, b.array, y.array));
  }

  multAddOffDiagonal(alpha: number, x: Vec, b: Vec, y: Vec): void {
    this.#overlapped(alpha, x, y, () => y.copyFrom(b));
    this.frame.context.log.addFlops(2 * this.storage.others.entryCount, this.storage.others.bytes);
  }

  multDot(x: Vec, y: Vec): number {
    const { others, ghostValues } = this.storage;
    const sum = this.#overlapped(1, x, y, () => this.own.multDot(x.array, y.array));
    if (others.entryCount === 0) return sum;
    const { execution } = this.frame.context;
    if (others.entryCount > x.localSize) return vectorKernels(execution, x.localSize).dot(x.array, y.array);
    // The second block's share, x . (O g) = (O^T x) . g, touches only the rows at the boundary.
    if (this.#ghostWeights.length !== ghostValues.length)
      this.#ghostWeights = new Float64Array(ghostValues.length);
    others.packed.multTransposeAdd(x.array, this.#ghostWeights.fill(0));
    return sum + vectorKernels(execution, ghostValues.length).dot(this.#ghostWeights, ghostValues);
  }

  relax(weights: Vec, b: Vec, x: Vec, y: Vec, factors: RelaxationFactors): void {
    const multiplyOwn = (): void => this.own.relax(weights.array, b.array, x.array, y.array, ...factors);
    this.#overlapped(-factors[1], x, y, multiplyOwn, weights);
  }

  multTranspose(x: Vec, y: Vec): void {
    const { others, halo, ghostValues } = this.storage;
    if (others.entryCount > 0) others.packed.multTransposeAdd(x.array, ghostValues.fill(0));
    const exchange = halo?.beginReverse(ghostValues, y.array, 'add');
    this.own.multTransposeAdd(x.array, y.fill(0).array);
    exchange?.wait();
  }

  getDiagonal(diagonal: Vec): void {
    this.own.diagonal(diagonal.array);
  }

  getRows(): Rows {
    return this.storage.join(this.getDiagonalBlock());
  }

  getDiagonalBlock(): Csr {
    return this.own.toCsr();
  }

  getValue(localRow: number, column: number): number {
    return this.storage.getValue(localRow, column);
  }

  countEntries(): number {
    return this.storage.entryCount;
  }

  countBytes(): number {
    return this.storage.own.bytes + this.storage.others.bytes;
  }

  zeroEntries(): void {
    this.storage.own.zero();
    this.storage.others.zero();
  }

  scale(alpha: number): void {
    this.own.scale(alpha);
    this.storage.others.packed.scale(alpha);
  }

  describe(): string[] {
    return [`storage: ${this.own.storage}`];
  }

  dispose(): void {
    this.storage.own.dispose();
  }

  /**
   * Multiplies by the first block while the ghost values travel, then adds alpha times the second block's
   * product, weighted if need be.
   */
  #overlapped<Result>(alpha: number, x: Vec, y: Vec, multiplyOwn: () => Result, weights?: Vec): Result {
    const { others, halo, ghostValues } = this.storage;
    const exchange = halo?.beginForward(x.array, ghostValues);
    const result = multiplyOwn();
    exchange?.wait();
    if (others.entryCount > 0 && weights)
      others.packed.multAddWeighted(alpha, weights.array, ghostValues, y.array);
    else if (others.entryCount > 0) others.packed.multAdd(alpha, ghostValues, y.array, y.array);
    return result;
  }
}
