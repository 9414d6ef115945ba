import type { Csr, Execution, InsertMode, NewEntryRefusal } from '@resolvent/core';
import {
  completeBlocks,
  discard,
  mergeTriplets,
  emptyCsr,
  PackedMatrix,
  type CsrPattern,
  type PackedFormat,
  type TripletChunk,
} from '@resolvent/native';
import { LateEntries } from './late-entries.js';
import { PendingEntries } from './pending-entries.js';
import { newChunk } from './triplet-log.js';

/** Entries wait in a batch that stays in cache, and cross to native code together. */
const BATCH_LENGTH = 4096;
/** New entries stay out of the packed matrix, until it is used, while they are fewer than one in this many. */
const ENTRIES_PER_LATE_ENTRY = 256;

export function tripletsOf({ rowCount, rowPointers, columns, values }: Csr): TripletChunk {
  const rows = new Int32Array(columns.length);
  for (let row = 0; row < rowCount; row++) {
    for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) rows[k] = row;
  }
  return { rows, columns, values };
}

/**
 * A sparse block on one rank, which takes entries in any order with no preallocation. An entry inside the
 * stored pattern is written in place. The others wait, and are sorted into a new pattern at assembly.
 */
export class Block {
  /** An empty block is packed only if it is used. */
  #packed: PackedMatrix | undefined;
  /** Zeros are written when the values are next wanted, since a refill often replaces them all. */
  #owesZeros = false;
  #batch = newChunk(16);
  #count = 0;
  #pending: PendingEntries | undefined;
  readonly #late = new LateEntries();

  constructor(
    private readonly execution: Execution,
    private readonly format: PackedFormat,
    private readonly rowCount: number,
    private columnCount: number,
  ) {}

  get packed(): PackedMatrix {
    this.#packed ??= this.#pack(emptyCsr(this.rowCount, this.columnCount));
    this.#payZeros();
    if (this.#late.count > 0) this.#merge(this.#packed, this.#late.take());
    return this.#packed;
  }

  /** With those that a triangle stands for. */
  get entryCount(): number {
    const packed = this.#packed;
    return packed ? packed.entryCount + packed.mirroredCount + this.#late.count : 0;
  }

  get bytes(): number {
    return this.#packed?.bytes ?? 0;
  }

  set(row: number, column: number, value: number, mode: InsertMode): void {
    if (this.#count === this.#batch.rows.length) this.#makeRoom(1, mode);
    const { rows, columns, values } = this.#batch;
    const k = this.#count++;
    rows[k] = row;
    columns[k] = column;
    values[k] = value;
  }

  /** Takes the entries if all their columns, less `start`, are indices of this block. Returns whether they are. */
  trySetRow(
    row: number,
    given: ArrayLike<number>,
    length: number,
    source: ArrayLike<number>,
    first: number,
    start: number,
    mode: InsertMode,
  ): boolean {
    if (this.#count + length > this.#batch.rows.length) this.#makeRoom(length, mode);
    const { rows, columns, values } = this.#batch;
    const { columnCount } = this;
    const begin = this.#count;
    for (let j = 0; j < length; j++) {
      const index = given[j];
      const value = source[first + j];
      if (typeof index !== 'number' || typeof value !== 'number') return false;
      const column = (index - start) | 0;
      if (column + start !== index || column >>> 0 >= columnCount) return false;
      rows[begin + j] = row;
      columns[begin + j] = column;
      values[begin + j] = value;
    }
    this.#count = begin + length;
    return true;
  }

  /** Returns whether the pattern grew. */
  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean {
    if (!refuse && this.#hasOnlyAFew())
      return this.#late.update(this.#batch, this.#updateInPlace(this.#packed, mode), mode === 'add');
    const arrived = this.takePending(mode);
    if (!arrived) return false;
    if (refuse) refuse(arrived.rowPointers.findIndex((pointer) => pointer > 0) - 1, arrived.columns[0]);
    else if (this.entryCount === 0) this.#takeOver(arrived);
    else this.#merge(this.packed, tripletsOf(arrived));
    discard(arrived.columns, arrived.values);
    return !refuse;
  }

  /** Hands over the entries that have arrived outside the pattern, if there are any. */
  takePending(mode: InsertMode): Csr | undefined {
    this.#flush(mode);
    const arrived = this.#pending?.toCsr();
    this.#pending = undefined;
    return arrived;
  }

  discardPending(): void {
    this.#pending = undefined;
    this.#count = 0;
  }

  zero(): void {
    this.#owesZeros = this.packed.entryCount > 0;
  }

  /** As `PackedMatrix.setValues`. */
  setValues(values: Float64Array, skipped?: Int32Array): void {
    this.#owesZeros = false;
    this.packed.setValues(values, skipped);
  }

  /** Replaces the assembled entries; by zeros, given a pattern alone. A blocked format needs values. */
  replace(csr: Csr | CsrPattern): void {
    this.#late.take();
    this.columnCount = csr.columnCount;
    this.#keep(csr.columns.length > 0 ? this.#pack(csr) : undefined);
  }

  /** Replaces them by a copy of a matrix of the same shape. */
  copy(source: PackedMatrix): void {
    this.#late.take();
    this.#keep(new PackedMatrix(this.execution, source));
  }

  dispose(): void {
    this.#keep(undefined);
  }

  /** Frees the columns, and the values as they are copied, which lowers the peak of memory. */
  #takeOver({ values, ...pattern }: Csr): void {
    if (typeof this.format === 'object') return this.replace({ ...pattern, values });
    this.replace(pattern);
    discard(pattern.columns);
    this.packed.takeValues(values);
  }

  #keep(packed: PackedMatrix | undefined): void {
    this.#packed?.discard();
    this.#packed = packed;
    this.#owesZeros = false;
  }

  #payZeros(): void {
    if (this.#owesZeros) this.#packed?.zero();
    this.#owesZeros = false;
  }

  #pack(csr: Csr | CsrPattern): PackedMatrix {
    const { execution, format } = this;
    return new PackedMatrix(
      execution,
      typeof format === 'object' ? completeBlocks(csr as Csr, format) : csr,
      format,
    );
  }

  #merge(packed: PackedMatrix, entries: TripletChunk): void {
    this.#keep(this.#pack(mergeTriplets(packed.toCsr(), [entries], true)));
  }

  #hasOnlyAFew(): boolean {
    const few = (this.#late.count + this.#count) * ENTRIES_PER_LATE_ENTRY <= this.entryCount;
    // In a blocked format, one entry may bring others with it.
    return few && !this.#pending && typeof this.format === 'string';
  }

  #makeRoom(length: number, mode: InsertMode): void {
    this.#flush(mode);
    const capacity = this.#batch.rows.length;
    if (capacity < Math.max(BATCH_LENGTH, length))
      this.#batch = newChunk(Math.max(length, Math.min(4 * capacity, BATCH_LENGTH)));
  }

  /** Empties the batch but for the entries outside the pattern, whose number it returns. */
  #updateInPlace(packed: PackedMatrix | undefined, mode: InsertMode): number {
    const { rows, columns, values } = this.#batch;
    const count = this.#count;
    this.#count = 0;
    if (!packed || count === 0) return count;
    this.#payZeros();
    return packed.update(count, rows, columns, values, mode === 'add');
  }

  #flush(mode: InsertMode): void {
    if (this.#count === 0) return;
    const outside = this.#updateInPlace(this.entryCount > 0 ? this.packed : undefined, mode);
    if (outside === 0) return;
    this.#pending ??= new PendingEntries(this.rowCount, this.columnCount, mode === 'add');
    this.#pending.append(this.#batch, outside);
  }
}
