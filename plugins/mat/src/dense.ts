import {
  consecutive,
  defineMat,
  Halo,
  objectOption,
  ResolventError,
  type InsertMode,
  type MatAssembly,
  type MatFrame,
  type MatOperations,
  type Row,
  type RowArrays,
  type Rows,
  type Vec,
} from '@resolvent/core';
import { allocate, columnMajorMultAdd, columnMajorMultTranspose, vectorKernels } from '@resolvent/native';

const MOST_ENTRIES = 2 ** 31 - 1;

/** Each rank holds its rows of every column, one column after another. The pattern is full, and never changes. */
class Dense implements MatOperations, MatAssembly {
  readonly assembly: MatAssembly = this;
  readonly #height: number;
  readonly #width: number;
  /** On several ranks: a vector with an entry for every column, and the way to fill it. */
  readonly #whole: { readonly halo: Halo; readonly values: Float64Array } | undefined;

  constructor(
    private readonly frame: MatFrame,
    readonly array: Float64Array,
  ) {
    const { rowLayout, columnLayout } = frame;
    this.#height = rowLayout.localSize;
    this.#width = columnLayout.size;
    if (columnLayout.comm.size > 1)
      this.#whole = {
        halo: new Halo(columnLayout, consecutive(Float64Array, this.#width)),
        values: allocate(Float64Array, this.#width),
      };
  }

  mult(x: Vec, y: Vec): void {
    this.multAdd(1, x, y.fill(0), y);
  }

  multAdd(alpha: number, x: Vec, b: Vec, y: Vec): void {
    const { execution, log } = this.frame.context;
    this.#whole?.halo.beginForward(x.array, this.#whole.values).wait();
    if (b !== y) y.array.set(b.array);
    columnMajorMultAdd(execution, this.array, alpha, this.#whole?.values ?? x.array, y.array);
    log.addFlops(2 * this.array.length);
  }

  multTranspose(x: Vec, y: Vec): void {
    const { execution, log } = this.frame.context;
    columnMajorMultTranspose(execution, this.array, x.array, this.#whole?.values ?? y.array);
    this.#whole?.halo.beginReverse(this.#whole.values, y.fill(0).array, 'add').wait();
    log.addFlops(2 * this.array.length);
  }

  setValue(localRow: number, column: number, value: number, mode: InsertMode): void {
    const place = column * this.#height + localRow;
    this.array[place] = mode === 'add' ? this.array[place] + value : value;
  }

  assemble(): boolean {
    return false;
  }

  setRows({ rowPointers, columns, values }: RowArrays): boolean {
    const sharesMemory = values instanceof Float64Array && values.buffer === this.array.buffer;
    const source = sharesMemory ? values.slice() : values;
    this.zeroEntries();
    for (let i = 0; i < this.#height; i++) {
      for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
        this.setValue(i, columns[k], source[k], 'add');
    }
    return false;
  }

  getValue(localRow: number, column: number): number {
    return this.array[column * this.#height + localRow];
  }

  getDiagonal({ array, ownership }: Vec): void {
    for (let i = 0; i < array.length; i++) array[i] = this.getValue(i, ownership.start + i);
  }

  getRow(localRow: number): Row {
    const columns = consecutive(Float64Array, this.#width);
    return { columns, values: columns.map((column) => this.getValue(localRow, column)) };
  }

  getRows(): Rows {
    const [height, width] = [this.#height, this.#width];
    const rowPointers = new Int32Array(height + 1).map((_, i) => i * width);
    const [columns, values] = [
      allocate(Float64Array, height * width),
      allocate(Float64Array, height * width),
    ];
    for (let i = 0, k = 0; i < height; i++) {
      for (let j = 0; j < width; j++, k++) {
        columns[k] = j;
        values[k] = this.getValue(i, j);
      }
    }
    return { rowPointers, columns, values };
  }

  countEntries(): number {
    return this.array.length;
  }

  countBytes(): number {
    return this.array.byteLength;
  }

  zeroEntries(): void {
    this.array.fill(0);
  }

  scale(alpha: number): void {
    vectorKernels(this.frame.context.execution, this.array.length).scale(this.array, alpha, this.array);
  }
}

function storageFor({ rowLayout, columnLayout }: MatFrame, array: unknown): Float64Array {
  const length = rowLayout.localSize * columnLayout.size;
  const shape = `${rowLayout.localSize} x ${columnLayout.size}`;
  if (length > MOST_ENTRIES)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `One rank cannot hold ${shape} entries of a dense matrix: the limit is ${MOST_ENTRIES}. Use a sparse type, or more ranks.`,
    );
  if (array === undefined) return allocate(Float64Array, length);
  if (!(array instanceof Float64Array))
    throw new ResolventError('INVALID_ARGUMENT', 'The array of a dense Mat must be a Float64Array.');
  if (array.length !== length)
    throw new ResolventError(
      'SIZE_MISMATCH',
      `The array of a dense Mat must hold this rank's ${shape} entries, not ${array.length}.`,
    );
  return array;
}

export const dense = defineMat({
  name: 'dense',
  aliases: ['seqdense', 'mpidense'],
  summary: 'Every entry, column by column; split among the ranks by rows',
  options: {
    array: objectOption<Float64Array>("This rank's rows, column by column, to be used without a copy"),
  },
  create: (frame, { array }) =>
    new Dense(
      frame,
      frame.rowLayout.comm.agree(() => storageFor(frame, array)),
    ),
});
