import {
  Halo,
  type Csr,
  type InsertMode,
  type LocalRows,
  type MatAssembly,
  type MatFrame,
  type NewEntryRefusal,
  type Row,
  type RowArrays,
  type Rows,
} from '@resolvent/core';
import {
  discard,
  emptyCsr,
  joinRows,
  PackedMatrix,
  splitRows,
  type GivenRows,
  type PackedFormat,
} from '@resolvent/native';
import { Block } from './block.js';
import { GhostBlock } from './ghost-block.js';
import { Interleaving } from './interleaving.js';

/** Copies only the arrays that kernels cannot read as they are. */
export function typedRows({ rowPointers, columns, values }: RowArrays): GivenRows {
  return {
    rowPointers: rowPointers instanceof Int32Array ? rowPointers : new Int32Array(rowPointers),
    columns:
      columns instanceof Int32Array || columns instanceof Float64Array ? columns : new Float64Array(columns),
    values: values instanceof Float64Array ? values : new Float64Array(values),
  };
}

/**
 * One rank's rows of a sparse matrix, in two blocks: the columns that the rank owns, and the others, its ghosts.
 * A product can then work on the first block while the values for the second are on their way.
 */
export class SplitStorage implements MatAssembly {
  readonly own: Block;
  readonly others: GhostBlock;
  /** Brings the entries of a vector that the ghost columns multiply. There is none while no rank has ghosts. */
  halo: Halo | undefined;
  ghostValues = new Float64Array(0);

  #ghostsOfHalo: Float64Array;
  /** Made when first wanted, and good until the pattern changes. */
  #order: Interleaving | undefined;
  #tookNewPattern = false;

  constructor(
    private readonly frame: MatFrame,
    private readonly format: PackedFormat,
  ) {
    const { context, rowLayout, columnLayout } = frame;
    this.own = new Block(context.execution, format, rowLayout.localSize, columnLayout.localSize);
    this.others = new GhostBlock(context.execution, format, rowLayout.localSize);
    this.#ghostsOfHalo = this.others.ghosts;
  }

  get entryCount(): number {
    return this.own.entryCount + this.others.entryCount;
  }

  setValue(localRow: number, column: number, value: number, mode: InsertMode): void {
    const { columnLayout } = this.frame;
    if (columnLayout.owns(column)) this.own.set(localRow, column - columnLayout.start, value, mode);
    else this.others.set(localRow, column, value, mode);
  }

  trySetRow(
    localRow: number,
    columns: ArrayLike<number>,
    count: number,
    values: ArrayLike<number>,
    first: number,
    mode: InsertMode,
  ): boolean {
    return this.own.trySetRow(localRow, columns, count, values, first, this.frame.columnLayout.start, mode);
  }

  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean {
    const { start } = this.frame.columnLayout;
    const ownGrew = this.own.assemble(mode, refuse && ((row, column) => refuse(row, start + column)));
    const tookNewPattern = this.#tookNewPattern;
    this.#tookNewPattern = false;
    return this.#finish(this.others.assemble(mode, refuse) || ownGrew || tookNewPattern);
  }

  tryTake(shared: unknown): boolean {
    if (!(shared instanceof PackedMatrix) || this.format !== 'fastest') return false;
    this.#tookNewPattern = this.own.packed.pattern !== shared.pattern;
    this.own.copy(shared);
    return true;
  }

  setRows(given: RowArrays): boolean {
    const rows = typedRows(given);
    const { start, end, localSize, size } = this.frame.columnLayout;
    this.own.discardPending();
    this.others.discardPending();
    const wasEmpty = this.entryCount === 0;
    const samePattern =
      !wasEmpty &&
      this.own.packed.refill(rows, start, end) &&
      (localSize === size || this.others.refill(rows, start, end));
    if (!samePattern) {
      const { own, others, ghosts } = splitRows(rows, start, end);
      this.own.replace(own);
      this.others.replace(others, ghosts);
      // The split may have handed back the caller's own arrays.
      const isGiven = ({ buffer }: ArrayBufferView): boolean =>
        buffer === rows.columns.buffer || buffer === rows.values.buffer;
      discard(...[own.columns, own.values].filter((array) => !isGiven(array)));
    }
    return this.#finish(wasEmpty ? this.entryCount > 0 : !samePattern);
  }

  /** The whole rows, given the entries of the first block. */
  join(own: Csr): Rows {
    const { packed, ghosts } = this.others;
    return joinRows({ own, others: packed.toCsr(), ghosts }, this.frame.columnLayout.start);
  }

  getLocalRows(): LocalRows {
    const { packed, ghosts } = this.others;
    return {
      ...this.own.packed.toCsr(ghosts.length > 0 ? packed.toCsr() : undefined, this.#ghostsBefore),
      ghosts: ghosts.slice(),
    };
  }

  viewLocalRows(): LocalRows & { own: PackedMatrix } {
    const { others, own } = this;
    const { rowCount, columnCount } = own.packed;
    const rest = others.entryCount > 0 ? others.packed.toCsr() : emptyCsr(rowCount, 0);
    const [{ columns }, before] = [rest, this.#ghostsBefore];
    for (let k = 0; k < columns.length; k++) if (columns[k] >= before) columns[k] += columnCount;
    return {
      ...rest,
      columnCount: columnCount + others.ghosts.length,
      ghosts: others.ghosts,
      own: own.packed,
    };
  }

  getRow(localRow: number): Row {
    const asRows = ({ columns, values }: Pick<Csr, 'columns' | 'values'>, columnCount: number): Csr => ({
      rowCount: 1,
      columnCount,
      rowPointers: Int32Array.of(0, columns.length),
      columns,
      values,
    });
    const { start, localSize } = this.frame.columnLayout;
    const { packed, ghosts } = this.others;
    const own = asRows(this.own.packed.row(localRow), localSize);
    const { columns, values } = joinRows(
      { own, others: asRows(packed.row(localRow), ghosts.length), ghosts },
      start,
    );
    return { columns, values };
  }

  getValue(localRow: number, column: number): number {
    const { columnLayout } = this.frame;
    return columnLayout.owns(column)
      ? this.own.packed.valueAt(localRow, column - columnLayout.start)
      : this.others.valueAt(localRow, column);
  }

  /** The values of both blocks, in the order of whole rows. */
  getValues(): Float64Array {
    const own = this.own.packed.toCsr().values;
    return this.others.entryCount === 0
      ? own
      : this.#interleaving().join(own, this.others.packed.toCsr().values);
  }

  setValues(values: Float64Array): void {
    if (this.others.entryCount === 0) return this.own.packed.setValues(values);
    const [own, others] = this.#interleaving().split(values);
    this.own.packed.setValues(own);
    this.others.packed.setValues(others);
  }

  #interleaving(): Interleaving {
    if (this.#order) return this.#order;
    const { columns, values } = this.getLocalRows();
    const start = this.#ghostsBefore;
    this.#order = new Interleaving(columns, { start, end: start + this.frame.columnLayout.localSize });
    discard(columns, values);
    return this.#order;
  }

  get #ghostsBefore(): number {
    return this.others.ghosts.filter((ghost) => ghost < this.frame.columnLayout.start).length;
  }

  /** Collective. Renews what depends on the pattern. */
  #finish(patternChanged: boolean): boolean {
    const { columnLayout } = this.frame;
    const { ghosts } = this.others;
    if (patternChanged) this.#order = undefined;
    if (columnLayout.comm.any(ghosts !== this.#ghostsOfHalo)) {
      this.halo = new Halo(columnLayout, ghosts);
      this.ghostValues = new Float64Array(ghosts.length);
      this.#ghostsOfHalo = ghosts;
    }
    return patternChanged;
  }
}
