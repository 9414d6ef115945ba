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
  type RowPattern,
  type Rows,
} from '@resolvent/core';
import {
  allocate,
  discard,
  emptyCsr,
  isPatternSound,
  joinRows,
  PackedMatrix,
  splitPattern,
  splitRows,
  type GivenPattern,
  type GivenRows,
  type PackedFormat,
  type SplitPattern,
} from '@resolvent/native';
import { Block } from './block.js';
import { GhostBlock } from './ghost-block.js';
import { interleaved, picked } from './interleaving.js';

/** Copies only the arrays that kernels cannot read as they are. */
function typedPattern({ rowPointers, columns }: RowPattern): GivenPattern {
  return {
    rowPointers: rowPointers instanceof Int32Array ? rowPointers : new Int32Array(rowPointers),
    columns:
      columns instanceof Int32Array || columns instanceof Float64Array ? columns : new Float64Array(columns),
  };
}

export function typedRows(rows: RowArrays): GivenRows {
  const { values } = rows;
  return {
    ...typedPattern(rows),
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
  /** Where the entries of the second block lie in the whole rows. It is good until the pattern changes. */
  #places: Int32Array | undefined;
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
    const patternChanged = this.others.assemble(mode, refuse) || ownGrew || tookNewPattern;
    if (patternChanged) this.#places = undefined;
    return this.#finish(patternChanged);
  }

  tryTake(shared: unknown): boolean {
    if (!(shared instanceof PackedMatrix) || this.format !== 'fastest') return false;
    this.#tookNewPattern = this.own.packed.pattern !== shared.pattern;
    this.own.copy(shared);
    return true;
  }

  isSound({ rowPointers, columns }: RowPattern): boolean {
    return (
      rowPointers instanceof Int32Array &&
      (columns instanceof Int32Array || columns instanceof Float64Array) &&
      isPatternSound({ rowPointers, columns }, this.frame.columnLayout.size)
    );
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
    if (!samePattern) this.#replace(rows);
    return this.#finish(wasEmpty ? this.entryCount > 0 : !samePattern);
  }

  setPattern(given: RowPattern): boolean {
    const pattern = typedPattern(given);
    // Only whole rows can tell whether a pattern is the one already there.
    if (this.entryCount > 0 || !this.#tryPattern(pattern))
      return this.setRows({ ...pattern, values: new Float64Array(pattern.columns.length) });
    this.own.discardPending();
    this.others.discardPending();
    return this.#finish(this.entryCount > 0);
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
    const own = allocate(Float64Array, this.own.packed.entryCount);
    this.own.packed.getValues(own);
    return this.others.entryCount === 0
      ? own
      : interleaved(own, this.others.packed.toCsr().values, this.#placesOfOthers);
  }

  setValues(values: Float64Array): void {
    if (this.others.entryCount === 0) return this.own.setValues(values);
    this.own.setValues(values, this.#placesOfOthers);
    this.others.setValues(picked(values, this.#placesOfOthers));
  }

  #replace(rows: GivenRows): void {
    if (this.#tryPattern(rows)) return this.setValues(rows.values);
    const { start, end } = this.frame.columnLayout;
    const { own, others, ghosts } = splitRows(rows, start, end);
    this.own.replace(own);
    this.others.replace(others, ghosts);
    this.#places = undefined;
    // The split may have handed back the caller's own arrays.
    if (own.values.buffer !== rows.values.buffer) discard(own.columns, own.values);
  }

  /** Takes a pattern, with zeros, if it can be stored as it is given. Its values then need no copy in between. */
  #tryPattern(pattern: GivenPattern): boolean {
    const { start, end } = this.frame.columnLayout;
    const split = typeof this.format === 'string' && splitPattern(pattern, start, end);
    if (!split) return false;
    this.own.replace(split.own);
    this.others.replace(split.others, split.ghosts);
    this.#places = split.places;
    if (split.own.columns !== pattern.columns) discard(split.own.rowPointers, split.own.columns);
    return true;
  }

  get #placesOfOthers(): Int32Array {
    if (this.#places) return this.#places;
    const [rows, start] = [this.getLocalRows(), this.#ghostsBefore];
    const { own, places } = splitPattern(
      rows,
      start,
      start + this.frame.columnLayout.localSize,
    ) as SplitPattern;
    discard(rows.columns, rows.values, own.columns);
    return (this.#places = places);
  }

  get #ghostsBefore(): number {
    return this.others.ghosts.filter((ghost) => ghost < this.frame.columnLayout.start).length;
  }

  /** Collective. Renews the halo, if any rank's ghosts have changed. */
  #finish(patternChanged: boolean): boolean {
    const { columnLayout } = this.frame;
    const { ghosts } = this.others;
    if (columnLayout.comm.any(ghosts !== this.#ghostsOfHalo)) {
      this.halo = new Halo(columnLayout, ghosts);
      this.ghostValues = new Float64Array(ghosts.length);
      this.#ghostsOfHalo = ghosts;
    }
    return patternChanged;
  }
}
