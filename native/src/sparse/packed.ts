import { addon, NativeError, SANITIZED_FOLDER } from '../addon.js';
import {
  csrArguments,
  patternArguments,
  type Csr,
  type CsrArguments,
  type CsrPattern,
  type PatternArguments,
} from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import { allocate, discard } from '../memory.js';
import type { BlockShape } from './block-patterns.js';
import { emptyCsr } from './compress.js';
import { onGlobalRows, type GivenRows } from './global-rows.js';

type Arrays = [index: Uint8Array, values: Float64Array];
type NamedArrays = { readonly index: Uint8Array; readonly values: Float64Array };
type Threaded<Operands extends unknown[], Returned = void> = (
  ...args: [execution: number, ...Arrays, ...Operands]
) => Returned;
type Serial<Operands extends unknown[], Returned = void> = (...args: [...Arrays, ...Operands]) => Returned;

/** Whichever storage multiplies fastest; or sliced ELLPACK; or blocks, which the pattern must fill. */
export type PackedFormat = 'fastest' | 'ellpack' | BlockShape;

interface Packing {
  readonly index: Uint8Array;
  readonly valueCount: number;
  readonly storage: string;
  readonly mirroredCount?: number;
}

interface Kernels {
  packPattern(...pattern: PatternArguments): Packing;
  packEllpack(...pattern: PatternArguments): Packing;
  packBlocks(...args: [...PatternArguments, height: number, width: number, upper: boolean]): Packing;
  planPlanes: Serial<[], { indexBytes: number; valueCount: number } | undefined>;
  copyIntoPlanes: Serial<Arrays, boolean>;
  packedRow: Serial<[row: number], Pick<Csr, 'columns' | 'values'>>;
  packedValue: Serial<[row: number, column: number], number>;
  packedMult: Threaded<[x: Float64Array, y: Float64Array]>;
  packedMultAdd: Threaded<[alpha: number, x: Float64Array, b: Float64Array, y: Float64Array]>;
  packedMultAddWeighted: Threaded<[alpha: number, weights: Float64Array, x: Float64Array, y: Float64Array]>;
  packedRelax: Threaded<Parameters<PackedMatrix['relax']>>;
  packedMultDot: Threaded<[x: Float64Array, y: Float64Array], number>;
  packedMultTransposeAdd: Threaded<[x: Float64Array, y: Float64Array]>;
  packedToCsr: Threaded<
    [...sides: CsrArguments, before: number],
    Pick<Csr, 'rowPointers' | 'columns' | 'values'>
  >;
  packedGetValues: Threaded<[copies: Float64Array]>;
  packedSetValues: Threaded<[source: Float64Array, skipped: Int32Array]>;
  packedTakeValues: Threaded<[source: Float64Array]>;
  packedHasValues: Serial<[source: Float64Array, skipped: Int32Array], boolean>;
  packedUpdate: Serial<
    [count: number, rows: Int32Array, columns: Int32Array, updates: Float64Array, add: boolean],
    number
  >;
  packedDiagonal: Threaded<[diagonal: Float64Array]>;
  packedScale: Threaded<[alpha: number]>;
}

const NO_GHOSTS = new Float64Array(0);
const NO_PLACES = new Int32Array(0);

let revisionCount = 0;

function pack(kernels: Kernels, csr: PatternArguments, format: PackedFormat): Packing {
  if (format === 'fastest') return kernels.packPattern(...csr);
  if (format === 'ellpack') return kernels.packEllpack(...csr);
  return kernels.packBlocks(...csr, format.height, format.width, format.upper);
}

/** For the other faces of this package, which does not export them. They throw on anything but a `PackedMatrix`. */
export let arraysOf: (matrix: PackedMatrix) => Arrays;
export let arraysToChangeOf: (matrix: PackedMatrix) => Arrays;

/**
 * A sparse matrix of fixed pattern. In products, x must not overlap y. An upper triangle multiplies as the whole
 * symmetric matrix, but lists and changes only the entries that it stores.
 */
export class PackedMatrix {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly entryCount: number;
  /** The entries that a triangle stands for without storing them. */
  readonly mirroredCount: number;
  /** The storage scheme, in a few words. */
  readonly storage: string;
  /** The same for a matrix and its copies, and for no other. */
  readonly pattern: symbol;
  /** The memory that the matrix holds. */
  readonly bytes: number;

  readonly #kernels = addon<Kernels>();
  readonly #execution: number;
  // Kernels trust these two arrays, so they leave the object only for a copy of it, or for a kernel.
  #held: Arrays | undefined;
  /** What products read, until the values change: those two, or their nonzeros in planes. */
  #multiplied: NamedArrays | undefined;
  #planes: NamedArrays | undefined;
  #revision = 0;
  /** How many matrices have these arrays. */
  #holders = { count: 1 };
  /** Arrays that a copy has left, for the next to change. A preconditioner's share and its matrix take turns with them. */
  readonly #family: { spare: Arrays | undefined };

  static {
    arraysOf = (matrix) => matrix.#arrays;
    arraysToChangeOf = (matrix) => matrix.#arraysToChange('kept');
  }

  /**
   * Validates compressed rows, and keeps no reference to them. A pattern alone gives zeros. A copy of a packed
   * matrix keeps its format, and takes no memory until one of the two changes.
   */
  constructor(
    execution: Execution,
    source: Csr | CsrPattern | PackedMatrix,
    format: PackedFormat = 'fastest',
  ) {
    this.#execution = encodeExecution(execution);
    if (source instanceof PackedMatrix) {
      [this.#held, this.#holders] = [source.#arrays, source.#holders];
      this.#holders.count++;
      this.#revision = source.#revision;
      ({ rowCount: this.rowCount, columnCount: this.columnCount, entryCount: this.entryCount } = source);
      ({ mirroredCount: this.mirroredCount, storage: this.storage } = source);
    } else {
      const { rowCount, columnCount, columns } = source;
      const packing = pack(this.#kernels, patternArguments(source), format);
      const { index, valueCount, storage, mirroredCount = 0 } = packing;
      this.#held = [index, allocate(Float64Array, valueCount)];
      if ('values' in source) this.setValues(source.values);
      [this.rowCount, this.columnCount, this.entryCount] = [rowCount, columnCount, columns.length];
      [this.mirroredCount, this.storage] = [mirroredCount, storage];
    }
    this.#family = source instanceof PackedMatrix ? source.#family : { spare: undefined };
    this.pattern = source instanceof PackedMatrix ? source.pattern : Symbol();
    this.bytes = this.#arrays[0].byteLength + this.#arrays[1].byteLength;
  }

  /** Matrices that have the same one, other than 0, are equal. It is 0 until the values are first written. */
  get revision(): number {
    return this.#revision;
  }

  get #arrays(): Arrays {
    if (!this.#held) throw new NativeError('DISPOSED', 'The packed matrix has been discarded.');
    return this.#held;
  }

  /** y = A x */
  mult(x: Float64Array, y: Float64Array): void {
    const { index, values } = (this.#multiplied ??= this.#chooseMultiplied());
    this.#kernels.packedMult(this.#execution, index, values, x, y);
  }

  /** y = b + alpha A x, where b may be y. */
  multAdd(alpha: number, x: Float64Array, b: Float64Array, y: Float64Array): void {
    const { index, values } = (this.#multiplied ??= this.#chooseMultiplied());
    this.#kernels.packedMultAdd(this.#execution, index, values, alpha, x, b, y);
  }

  /** y += alpha diag(weights) A x */
  multAddWeighted(alpha: number, weights: Float64Array, x: Float64Array, y: Float64Array): void {
    const { index, values } = (this.#multiplied ??= this.#chooseMultiplied());
    this.#kernels.packedMultAddWeighted(this.#execution, index, values, alpha, weights, x, y);
  }

  /** y = keep x + step diag(weights) (b - A x) + carry y, for a square matrix. y is not read if `carry` is 0. */
  relax(
    weights: Float64Array,
    b: Float64Array,
    x: Float64Array,
    y: Float64Array,
    keep: number,
    step: number,
    carry: number,
  ): void {
    const { index, values } = (this.#multiplied ??= this.#chooseMultiplied());
    this.#kernels.packedRelax(this.#execution, index, values, weights, b, x, y, keep, step, carry);
  }

  /** y = A x, for a square matrix. Returns x . y. */
  multDot(x: Float64Array, y: Float64Array): number {
    const { index, values } = (this.#multiplied ??= this.#chooseMultiplied());
    return this.#kernels.packedMultDot(this.#execution, index, values, x, y);
  }

  /** y += A' x */
  multTransposeAdd(x: Float64Array, y: Float64Array): void {
    this.#kernels.packedMultTransposeAdd(this.#execution, ...this.#arrays, x, y);
  }

  /**
   * A fresh copy of the stored entries, explicit zeros included. Given `sides`, the first `before` columns of that go
   * in front of them, and its others behind.
   */
  toCsr(sides: Csr = emptyCsr(0, 0), before = 0): Csr {
    const arrays = this.#kernels.packedToCsr(
      this.#execution,
      ...this.#arrays,
      ...csrArguments(sides),
      before,
    );
    return { rowCount: this.rowCount, columnCount: this.columnCount + sides.columnCount, ...arrays };
  }

  /** A fresh copy of one row. */
  row(row: number): Pick<Csr, 'columns' | 'values'> {
    return this.#kernels.packedRow(...this.#arrays, row);
  }

  /** Gives 0 where none is stored. */
  valueAt(row: number, column: number): number {
    return this.#kernels.packedValue(...this.#arrays, row, column);
  }

  /**
   * Takes new values from the columns of `rows` that lie from `start` to `end`; or, given the global index of each
   * of its own columns, from the others. Returns whether they have its pattern. If not, its values are lost.
   */
  refill(rows: GivenRows, start: number, end: number, ghosts?: Float64Array): boolean {
    return onGlobalRows(
      'packedRefill',
      this.#arraysToChange('overwritten'),
      rows,
      start,
      end,
      !ghosts,
      ghosts ?? NO_GHOSTS,
    );
  }

  /** Writes all values, in the order of `toCsr`. */
  getValues(copies: Float64Array): void {
    this.#kernels.packedGetValues(this.#execution, ...this.#arrays, copies);
  }

  /** Replaces all values, given in the order of `toCsr`. Those at the ascending places `skipped`, between rows, are passed over. */
  setValues(values: Float64Array, skipped: Int32Array = NO_PLACES): void {
    // The stages of a time step often have one Jacobian, whose factors then stay good.
    if (this.#revision > 0 && this.#kernels.packedHasValues(...this.#arrays, values, skipped)) return;
    this.#kernels.packedSetValues(this.#execution, ...this.#arraysToChange('overwritten'), values, skipped);
  }

  /** Replaces all values by those of an array that is freed meanwhile. Its entries are lost. */
  takeValues(values: Float64Array): void {
    this.#kernels.packedTakeValues(this.#execution, ...this.#arraysToChange('overwritten'), values);
  }

  /**
   * Inserts or adds the first `count` triplets, in order. Those outside the stored pattern are moved to the
   * front of the three arrays, in order, and their number is returned. If any lies outside the matrix, the
   * call throws and changes nothing.
   */
  update(count: number, rows: Int32Array, columns: Int32Array, values: Float64Array, add: boolean): number {
    return this.#kernels.packedUpdate(...this.#arraysToChange('kept'), count, rows, columns, values, add);
  }

  /** Gives 0 where none is stored. `d` has one entry per row, or per row of the leading square. */
  diagonal(d: Float64Array): void {
    this.#kernels.packedDiagonal(this.#execution, ...this.#arrays, d);
  }

  /** Keeps the pattern. */
  zero(): void {
    this.#arraysToChange('overwritten')[1].fill(0);
  }

  scale(alpha: number): void {
    this.#kernels.packedScale(this.#execution, ...this.#arraysToChange('kept'), alpha);
  }

  /** Frees the values now, unless a copy has them, where the garbage collector would wait. This is its last use. */
  discard(): void {
    if (this.#held && --this.#holders.count === 0) {
      discard(this.#held[1]);
      if (!SANITIZED_FOLDER) this.#family.spare = this.#held;
    }
    if (this.#planes) discard(this.#planes.values);
    this.#held = this.#multiplied = this.#planes = undefined;
  }

  /** Its arrays, once no copy has them. */
  #arraysToChange(values: 'kept' | 'overwritten'): Arrays {
    const [sharedIndex, shared] = this.#arrays;
    this.#multiplied = undefined;
    this.#revision = ++revisionCount;
    if (this.#holders.count > 1) {
      const [index, fresh] = this.#family.spare ?? [
        allocate(Uint8Array, sharedIndex.length),
        allocate(Float64Array, shared.length),
      ];
      this.#family.spare = undefined;
      index.set(sharedIndex);
      if (values === 'kept') fresh.set(shared);
      this.#holders.count--;
      [this.#held, this.#holders] = [[index, fresh], { count: 1 }];
    }
    return this.#arrays;
  }

  #chooseMultiplied(): NamedArrays {
    const [index, values] = this.#arrays;
    const plan = this.#kernels.planPlanes(index, values);
    if (!plan) return { index, values };
    const planes = (this.#planes ??= {
      index: allocate(Uint8Array, plan.indexBytes),
      values: allocate(Float64Array, plan.valueCount),
    });
    return this.#kernels.copyIntoPlanes(index, values, planes.index, planes.values)
      ? planes
      : { index, values };
  }
}
