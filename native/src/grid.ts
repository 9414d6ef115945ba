import { addon } from './addon.js';
import { csrArguments, type Csr } from './csr.js';
import { encodeExecution, type Execution } from './execution.js';
import { allocate } from './memory.js';
import type { GivenPattern, GlobalRows } from './sparse/global-rows.js';

/** One axis of a grid that is dealt to ranks in boxes, and the indices along it of a box of points. */
export interface BoxAxis {
  readonly size: number;
  /** Beyond the ends there are no points, unless it is `periodic` or `mirror`. */
  readonly boundary: string;
  /** Where each rank's part starts, and where the last ends. */
  readonly cuts: readonly number[];
  readonly start: number;
  readonly end: number;
}

/** A box that one rank owns, whose points are coupled to those at some offsets. */
export interface GridStencil {
  readonly box: readonly BoxAxis[];
  /** di, dj and dk of each. */
  readonly offsets: Int32Array;
  /** The unknowns at each point. */
  readonly dof: number;
  /** The entries of the rows, if each has a place for every offset. */
  readonly fullLength: number;
}

const call = <Returned>(kernel: string, ...given: unknown[]): Returned =>
  addon<Record<string, (...all: unknown[]) => Returned>>()[kernel](...given);

const boxArguments = (box: readonly BoxAxis[]): unknown[] =>
  box.flatMap(({ size, boundary, cuts, start, end }) => [
    size,
    ['periodic', 'mirror'].indexOf(boundary) + 1,
    new Int32Array(cuts),
    start,
    end,
  ]);

export const gridKernels = {
  /** The global number of the point whose value each point of a box has, or -1. */
  pointNumbers: (box: readonly BoxAxis[]): Float64Array =>
    call<{ numbers: Float64Array }>('gridPointNumbers', ...boxArguments(box)).numbers,

  /** The rows of a stencil. Columns are global and ascend, and have 32 bits if they fit. */
  pattern({ box, offsets, dof, fullLength }: GridStencil, columnCount: number): GivenPattern {
    const rowCount = box.reduce((count, { start, end }) => count * (end - start), dof);
    const isNarrow = columnCount < 2 ** 31;
    const rowPointers = allocate(Int32Array, rowCount + 1);
    const columns = isNarrow ? allocate(Int32Array, fullLength) : allocate(Float64Array, fullLength);
    call(
      `stencilPattern${isNarrow ? 'Narrow' : 'Wide'}`,
      rowPointers,
      columns,
      ...boxArguments(box),
      offsets,
      dof,
    );
    return { rowPointers, columns: columns.subarray(0, rowPointers[rowCount]) };
  },

  /**
   * The values for that pattern, from full rows: by point, equation, offset and unknown. What leaves the grid is dropped,
   * and offsets that meet add up. It works in place.
   */
  compact: ({ box, offsets, dof }: GridStencil, full: Float64Array): Float64Array =>
    full.subarray(0, call<number>('compactStencil', full, ...boxArguments(box), offsets, dof)),
};

const NO_BASE = new Float64Array(0);

/** A matrix between two boxes of points that applies a small one along x, y and z, to each of `dof` fields. */
export class TensorProduct {
  readonly entryCount: number;
  readonly #execution: number;
  readonly #factors: unknown[];

  constructor(execution: Execution, alongAxes: readonly Csr[], dof: number) {
    this.#execution = encodeExecution(execution);
    this.#factors = [...alongAxes.flatMap(csrArguments), dof];
    this.entryCount = alongAxes.reduce((count, { values }) => count * values.length, dof);
  }

  /** y = b + alpha A x, where b may be y, or be left out. */
  multAdd(alpha: number, x: Float64Array, b: Float64Array | undefined, y: Float64Array): void {
    call('tensorMultAdd', this.#execution, ...this.#factors, alpha, x, b ?? NO_BASE, y);
  }

  /** Its entries, given the global number of each point of the source. */
  toRows(numbers: Float64Array): GlobalRows {
    const { rowPointers, columns, values } = call<GlobalRows>('tensorRows', ...this.#factors, numbers);
    const count = rowPointers[rowPointers.length - 1];
    return { rowPointers, columns: columns.subarray(0, count), values: values.subarray(0, count) };
  }
}
