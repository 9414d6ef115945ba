import { joined, type Csr, type Execution, type InsertMode, type NewEntryRefusal } from '@resolvent/core';
import {
  mergeTriplets,
  type CsrPattern,
  type GivenRows,
  type PackedFormat,
  type PackedMatrix,
} from '@resolvent/native';
import { Block, tripletsOf } from './block.js';

const MOST_COLUMNS = 2 ** 31 - 1;

/** The place of `value` in an ascending array, or -1. */
function placeOf(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low < sorted.length && sorted[low] === value ? low : -1;
}

/** The entries of a rank's rows in other ranks' columns. It takes global columns, and stores only those that occur. */
export class GhostBlock {
  /** The global index of each stored column, ascending. The array is replaced whenever they change. */
  ghosts: Float64Array = new Float64Array(0);

  readonly #block: Block;
  readonly #blockWidth: number;
  /** Entries in columns that are not ghosts yet, which are numbered as they turn up. */
  #arrivals: { readonly block: Block; readonly numbers: Map<number, number> } | undefined;

  constructor(
    private readonly execution: Execution,
    format: PackedFormat,
    private readonly rowCount: number,
  ) {
    this.#blockWidth = typeof format === 'object' ? format.width : 1;
    this.#block = new Block(
      execution,
      typeof format === 'object' ? { ...format, upper: false } : format,
      rowCount,
      0,
    );
  }

  get packed(): PackedMatrix {
    return this.#block.packed;
  }

  get entryCount(): number {
    return this.#block.entryCount;
  }

  get bytes(): number {
    return this.#block.bytes;
  }

  valueAt(row: number, column: number): number {
    return this.packed.valueAt(row, placeOf(this.ghosts, column));
  }

  set(row: number, column: number, value: number, mode: InsertMode): void {
    const ghost = placeOf(this.ghosts, column);
    if (ghost >= 0) return this.#block.set(row, ghost, value, mode);
    const { block, numbers } = (this.#arrivals ??= {
      block: new Block(this.execution, 'fastest', this.rowCount, MOST_COLUMNS),
      numbers: new Map(),
    });
    let number = numbers.get(column);
    if (number === undefined) numbers.set(column, (number = numbers.size));
    block.set(row, number, value, mode);
  }

  /** Returns whether the pattern grew. */
  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean {
    const grew = this.#block.assemble(mode, refuse && ((row, ghost) => refuse(row, this.ghosts[ghost])));
    if (!this.#arrivals) return grew;
    const newColumns = Float64Array.from(this.#arrivals.numbers.keys());
    const arrived = tripletsOf(this.#arrivals.block.takePending(mode) as Csr);
    this.#arrivals = undefined;
    if (refuse) {
      refuse(arrived.rows[0], newColumns[arrived.columns[0]]);
      return false;
    }
    const ghosts = this.#withWholeBlocks(this.ghosts, newColumns);
    const stored = renumbered(this.packed.toCsr(), this.ghosts, ghosts);
    const places = placesIn(ghosts, newColumns);
    const columns = arrived.columns.map((number) => places[number]);
    this.#block.replace(mergeTriplets(stored, [{ ...arrived, columns }], true));
    this.ghosts = ghosts;
    return true;
  }

  discardPending(): void {
    this.#block.discardPending();
    this.#arrivals = undefined;
  }

  zero(): void {
    this.#block.zero();
  }

  /** In the order of `toCsr`. */
  setValues(values: Float64Array): void {
    this.#block.setValues(values);
  }

  /** As `PackedMatrix.refill`, from the columns outside `start` to `end`. */
  refill(rows: GivenRows, start: number, end: number): boolean {
    return this.packed.refill(rows, start, end, this.ghosts);
  }

  /** `columns` has the global index of each column of `csr`, and ascends. */
  replace(csr: Csr | CsrPattern, columns: Float64Array): void {
    const ghosts = this.#blockWidth === 1 ? columns : this.#withWholeBlocks(columns);
    this.#block.replace(ghosts.length === columns.length ? csr : renumbered(csr, columns, ghosts));
    if (ghosts.length !== this.ghosts.length || ghosts.some((column, k) => column !== this.ghosts[k]))
      this.ghosts = ghosts;
  }

  /** The columns of every block that the lists touch, ascending. */
  #withWholeBlocks(columns: Float64Array, more: ArrayLike<number> = []): Float64Array {
    const width = this.#blockWidth;
    const lefts = joined(Float64Array, [columns, more])
      .map((column) => column - (column % width))
      .sort();
    const distinct = lefts.filter((left, k) => k === 0 || left !== lefts[k - 1]);
    return new Float64Array(distinct.length * width).map(
      (_, k) => distinct[Math.floor(k / width)] + (k % width),
    );
  }
}

const placesIn = (ghosts: Float64Array, columns: Float64Array): Float64Array =>
  columns.map((column) => placeOf(ghosts, column));

function renumbered<Rows extends CsrPattern>(csr: Rows, from: Float64Array, to: Float64Array): Rows {
  const places = placesIn(to, from);
  return { ...csr, columnCount: to.length, columns: csr.columns.map((column) => places[column]) };
}
