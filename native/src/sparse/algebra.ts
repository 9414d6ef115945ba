import { addon } from '../addon.js';
import {
  csrArguments,
  patternArguments,
  type Csr,
  type CsrArguments,
  type CsrPattern,
  type PatternArguments,
} from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import {
  blockArguments,
  viewArguments,
  type BlockArguments,
  type BlockCsr,
  type RowView,
  type ViewArguments,
} from './row-view.js';

export type { BlockCsr, RowView };

/** Compressed rows without their values. */
export type SparsePattern = CsrPattern;

/** A pattern made from another, with the place that each entry had there. */
export interface DerivedPattern {
  readonly pattern: SparsePattern;
  readonly sources: Int32Array;
}

/** A P or R A P */
export type ProductFactors =
  readonly [A: RowView, P: BlockCsr] | readonly [R: BlockCsr, A: RowView, P: BlockCsr];

/** Runs of rows, by default of one: run k starts at row `from[k]`, and is to go to the rows from `to[k]` on. */
export interface Excerpt {
  readonly matrix: BlockCsr;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly length?: number;
  /** The new name of each column. */
  readonly columnMap?: Int32Array;
}

const ROW_MEASURES = ['sumOfMagnitudes', 'largestMagnitude', 'largest', 'smallest'] as const;
export type RowMeasure = (typeof ROW_MEASURES)[number];

type Derived = Record<'rowPointers' | 'columns' | 'sources', Int32Array>;
type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;
type Threaded<Operands extends unknown[], Returned = void> = (
  execution: number,
  ...args: Operands
) => Returned;

interface Kernels {
  multiplyMatrices: Threaded<unknown[], Arrays & { flops: number }>;
  multiplyValues: Threaded<[...PatternArguments, ...unknown[]], { values: Float64Array }>;
  transposeBlocks: Threaded<BlockArguments, Arrays>;
  expandBlocks: Threaded<BlockArguments, Arrays>;
  joinExcerpts(rowCount: number, ...excerpts: unknown[]): Arrays;
  multiplyBlocks: Threaded<[...BlockArguments, Float64Array, Float64Array]>;
  addTransposedBlocks: Threaded<[...BlockArguments, Float64Array, Float64Array]>;
  selectRows: Threaded<[...ViewArguments, Int32Array, Int32Array], Arrays>;
  selectEntries: Threaded<[...PatternArguments, Int32Array, Int32Array], Derived>;
  maskEntries: Threaded<[...PatternArguments, Uint8Array, Uint8Array, boolean], Derived>;
  unitePatterns: Threaded<[...PatternArguments, ...PatternArguments], Derived>;
  locateEntries: Threaded<[...PatternArguments, ...PatternArguments], { places: Int32Array }>;
  transposePattern: Threaded<PatternArguments, Derived>;
  reachedColumns(...args: [...PatternArguments, Int32Array]): { columns: Int32Array };
  indicesOutside(indices: Float64Array, start: number, end: number): { indices: Float64Array };
  placesOfIndices: Threaded<[Float64Array, number, number, Float64Array], { places: Int32Array }>;
  gatherValues: Threaded<[Float64Array, Int32Array], { items: Float64Array }>;
  gatherIndices: Threaded<[Int32Array, Int32Array], { items: Int32Array }>;
  renameIndices: Threaded<[Int32Array, Int32Array]>;
  addAtPlaces(sums: Float64Array, places: Int32Array, values: Float64Array): void;
  scaleEntries: Threaded<[...PatternArguments, Float64Array, Float64Array, Float64Array]>;
  measureRows: Threaded<[...CsrArguments, number, number, Float64Array]>;
  sumColumnMagnitudes(...args: CsrArguments): { sums: Float64Array };
  largestDifference(x: Float64Array, y: Float64Array): number;
}

const NONE = new Float64Array(0);

const factorArguments = (factors: ProductFactors): unknown[] =>
  factors.length === 2
    ? [...viewArguments(factors[0]), ...blockArguments(factors[1])]
    : [...viewArguments(factors[1]), ...blockArguments(factors[2]), ...blockArguments(factors[0])];

function derived({ rowPointers, columns, sources }: Derived, columnCount: number): DerivedPattern {
  return { pattern: { rowCount: rowPointers.length - 1, columnCount, rowPointers, columns }, sources };
}

/** Algebra on compressed rows that lie on one rank. No result depends on the number of threads. */
export class SparseAlgebra {
  readonly #kernels = addon<Kernels>();
  readonly #execution: number;

  constructor(execution: Execution) {
    this.#execution = encodeExecution(execution);
  }

  /** Its columns ascend. Entries that cancel stay in its pattern. */
  multiply(factors: ProductFactors): Required<BlockCsr> & { flops: number } {
    const first: BlockCsr & RowView = factors[0];
    const { columnCount, width = 1 } = factors[factors.length - 1] as BlockCsr;
    const arrays = this.#kernels.multiplyMatrices(this.#execution, ...factorArguments(factors));
    const height = first.height ?? first.nodeSize ?? 1;
    return { rowCount: arrays.rowPointers.length - 1, columnCount, height, width, ...arrays };
  }

  /** The values of a product of numbers whose pattern `multiply` has found. */
  multiplyValues(known: SparsePattern, factors: ProductFactors): Float64Array {
    return this.#kernels.multiplyValues(
      this.#execution,
      ...patternArguments(known),
      ...factorArguments(factors),
    ).values;
  }

  /** y = R x */
  mult(R: BlockCsr, x: Float64Array, y: Float64Array): void {
    this.#kernels.multiplyBlocks(this.#execution, ...blockArguments(R), x, y);
  }

  /** y += R^T x, where the columns of R ascend. */
  multTransposeAdd(R: BlockCsr, x: Float64Array, y: Float64Array): void {
    this.#kernels.addTransposedBlocks(this.#execution, ...blockArguments(R), x, y);
  }

  /** The transpose with its values. Its columns ascend. */
  transposed(A: BlockCsr): BlockCsr {
    const arrays = this.#kernels.transposeBlocks(this.#execution, ...blockArguments(A));
    return { rowCount: A.columnCount, columnCount: A.rowCount, height: A.width, width: A.height, ...arrays };
  }

  /** The same matrix, with an entry for each number of each block. It may be A itself. */
  expanded(A: BlockCsr): Csr {
    const { rowCount, columnCount, height = 1, width = 1 } = A;
    if (height * width === 1) return A;
    const arrays = this.#kernels.expandBlocks(this.#execution, ...blockArguments(A));
    return { rowCount: rowCount * height, columnCount: columnCount * width, ...arrays };
  }

  /** A matrix made of excerpts. Rows that go to the same place follow each other there, so columns may repeat. */
  join(rowCount: number, columnCount: number, excerpts: readonly Excerpt[]): BlockCsr {
    const operands = excerpts.flatMap(({ matrix, from, to, length = 1, columnMap = new Int32Array(0) }) => [
      ...blockArguments(matrix),
      ...[from, to, length, columnMap],
    ]);
    const { height, width } = excerpts[0].matrix;
    return { rowCount, columnCount, height, width, ...this.#kernels.joinExcerpts(rowCount, ...operands) };
  }

  /** The listed rows, with column j renamed `columnMap[j]`, below `columnCount`; or dropped, if that is -1. */
  select(A: SparsePattern, rows: Int32Array, columnMap: Int32Array, columnCount: number): DerivedPattern {
    return derived(
      this.#kernels.selectEntries(this.#execution, ...patternArguments(A), rows, columnMap),
      columnCount,
    );
  }

  /** The same with its values. */
  selectRows(A: RowView, rows: Int32Array, columnMap: Int32Array, columnCount: number): Csr {
    const arrays = this.#kernels.selectRows(this.#execution, ...viewArguments(A), rows, columnMap);
    return { rowCount: rows.length, columnCount, ...arrays };
  }

  /** The entries in a marked row or column, or else all the others. */
  mask(A: SparsePattern, rowMarks: Uint8Array, columnMarks: Uint8Array, marked: boolean): DerivedPattern {
    const arrays = this.#kernels.maskEntries(
      this.#execution,
      ...patternArguments(A),
      rowMarks,
      columnMarks,
      marked,
    );
    return derived(arrays, A.columnCount);
  }

  /** The entries of either. The sources are places in A, or -1. */
  unite(A: SparsePattern, B: SparsePattern): DerivedPattern {
    return derived(
      this.#kernels.unitePatterns(this.#execution, ...patternArguments(A), ...patternArguments(B)),
      A.columnCount,
    );
  }

  /** For each entry of A, its place in B, or -1. */
  locate(A: SparsePattern, B: SparsePattern): Int32Array {
    return this.#kernels.locateEntries(this.#execution, ...patternArguments(A), ...patternArguments(B))
      .places;
  }

  transpose(A: SparsePattern): DerivedPattern {
    return derived(this.#kernels.transposePattern(this.#execution, ...patternArguments(A)), A.rowCount);
  }

  /** The columns in which the listed rows have entries, ascending. */
  reach(A: SparsePattern, rows: Int32Array): Int32Array {
    return this.#kernels.reachedColumns(...patternArguments(A), rows).columns;
  }

  /** The distinct indices that are not from `start` up to `end`, ascending. A negative number is no index. */
  indicesOutside(indices: Float64Array, start: number, end: number): Float64Array {
    return this.#kernels.indicesOutside(indices, start, end).indices;
  }

  /** The place of each index, or -1, in the ascending list of those from `start` up to `end` and the ghosts. */
  placesOf(indices: Float64Array, start: number, end: number, ghosts: Float64Array): Int32Array {
    return this.#kernels.placesOfIndices(this.#execution, indices, start, end, ghosts).places;
  }

  /** The values at the given places, and 0 for the place -1. */
  gather(values: Float64Array, places: Int32Array): Float64Array {
    return this.#kernels.gatherValues(this.#execution, values, places).items;
  }

  gatherIndices(indices: Int32Array, places: Int32Array): Int32Array {
    return this.#kernels.gatherIndices(this.#execution, indices, places).items;
  }

  /** The same in place of the indices, which it returns. */
  rename(names: Int32Array, indices: Int32Array): Int32Array {
    this.#kernels.renameIndices(this.#execution, names, indices);
    return indices;
  }

  /** sums[places[k]] += values[k] */
  addAt(sums: Float64Array, places: Int32Array, values: Float64Array): void {
    this.#kernels.addAtPlaces(sums, places, values);
  }

  /** Multiplies, in place, row i by `left[i]` and column j by `right[j]`. */
  scale(A: Csr, left: Float64Array = NONE, right: Float64Array = NONE): void {
    this.#kernels.scaleEntries(this.#execution, ...csrArguments(A), left, right);
  }

  /** One number for each row. A row of fewer than `fullLength` entries has zeros too. */
  measureRows(A: Csr, measure: RowMeasure, fullLength: number, into: Float64Array): void {
    const code = ROW_MEASURES.indexOf(measure);
    this.#kernels.measureRows(this.#execution, ...csrArguments(A), code, fullLength, into);
  }

  sumColumnMagnitudes(A: Csr): Float64Array {
    return this.#kernels.sumColumnMagnitudes(...csrArguments(A)).sums;
  }

  largestDifference(x: Float64Array, y: Float64Array): number {
    return this.#kernels.largestDifference(x, y);
  }
}
