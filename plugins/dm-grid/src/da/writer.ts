import { invalid, ResolventError, showValue } from '@resolvent/core';
import type { Box } from '../grid/box.js';
import { WIDEST } from '../grid/stencil-shape.js';
import type { StencilPattern } from './pattern.js';

/** Adds to a matrix by grid point and offset. What reaches beyond a boundary that has no points there is dropped. */
export interface StencilWriter {
  /** Moves to the rows of a point, and to its first field. The point may be a ghost, which is slower. */
  at(i: number, j?: number, k?: number): this;
  /** Chooses the field of the equation, and that of the unknown, which by default is the same. */
  field(row: number, column?: number): this;
  /** Adds to the coupling with the point at an offset; by default, with the point itself. */
  add(value: number, di?: number, dj?: number, dk?: number): this;
  /** Adds the couplings of all fields with all fields at an offset, listed row by row. */
  addBlock(values: ArrayLike<number>, di?: number, dj?: number, dk?: number): this;

  /** For the fastest loops, the sums themselves: a coupling lies at `array[owned.at(i, j, k) + slot(di, dj, dk)]`. */
  readonly array: Float64Array;
  /** This rank's points, and their places in `array`. */
  readonly owned: Box;
  /** What to add to the place of a point, for an offset and for the fields of the equation and the unknown. */
  slot(di?: number, dj?: number, dk?: number, row?: number, column?: number): number;
}

function outOfRange(message: string): never {
  throw new ResolventError('INDEX_OUT_OF_RANGE', message);
}

/** Stands for the place of a point that this rank does not own. */
const NOT_OWNED = -1;

/** Writes into full rows. The tables of `add` do its checking: an offset that is out of range, or not whole, finds nothing. */
export class Writer implements StencilWriter {
  /** The entries in rows of other ranks. */
  readonly strays = { rows: [] as number[], columns: [] as number[], values: [] as number[] };

  /** Where the point's rows start, and how far from there the chosen fields have their entry in slot 0. */
  private first = NOT_OWNED;
  private fields = 0;
  /** The point, if it is a ghost. */
  private ghost: [number, number, number] | undefined;

  constructor(
    private readonly pattern: StencilPattern,
    readonly array: Float64Array,
    readonly owned: Box = pattern.rows,
    private readonly slots: Int32Array = pattern.slots,
    private readonly dof: number = pattern.grid.dof,
    private readonly alongX: Int32Array = pattern.offsetPlaces[0],
    private readonly alongY: Int32Array = pattern.offsetPlaces[1],
    private readonly alongZ: Int32Array = pattern.offsetPlaces[2],
  ) {}

  at(i: number, j = 0, k = 0): this {
    const isOwned = (i | 0) === i && (j | 0) === j && (k | 0) === k && this.owned.contains(i, j, k);
    this.first = isOwned ? this.owned.at(i, j, k) : this.#atGhost(i, j, k);
    this.fields = 0;
    return this;
  }

  field(row: number, column = row): this {
    this.fields = this.#fieldsAt(row, column);
    return this;
  }

  add(value: number, di = 0, dj = 0, dk = 0): this {
    const slot = this.slots[this.alongX[di + WIDEST] + this.alongY[dj + WIDEST] + this.alongZ[dk + WIDEST]];
    if (slot >= 0 && this.first >= 0 && typeof value === 'number')
      this.array[this.first + this.fields + slot] += value;
    else this.#addStray(value, di, dj, dk);
    return this;
  }

  addBlock(block: ArrayLike<number>, di = 0, dj = 0, dk = 0): this {
    const { dof, array, first, fields } = this;
    if (block.length !== dof * dof)
      throw new ResolventError(
        'SIZE_MISMATCH',
        `A block must have ${dof * dof} values, not ${block.length}.`,
      );
    if (first >= 0) {
      for (
        let row = 0, n = 0, p = first + this.slot(di, dj, dk);
        row < dof;
        row++, p += this.pattern.rowLength
      )
        for (let column = 0; column < dof; column++) array[p + column] += block[n++];
      return this;
    }
    for (let n = 0; n < dof * dof; n++) this.field(Math.floor(n / dof), n % dof).add(block[n], di, dj, dk);
    this.fields = fields;
    return this;
  }

  slot(di = 0, dj = 0, dk = 0, row = 0, column = row): number {
    const slot = this.slots[this.alongX[di + WIDEST] + this.alongY[dj + WIDEST] + this.alongZ[dk + WIDEST]];
    if (slot >= 0) return slot + this.#fieldsAt(row, column);
    const { plan, axes } = this.pattern.grid;
    return outOfRange(
      `The offset (${di}, ${dj}, ${dk}) is outside a ${plan.stencil} stencil of width ${axes[0].width}.`,
    );
  }

  #fieldsAt(row: number, column: number): number {
    const { dof } = this;
    if (row >>> 0 !== row || column >>> 0 !== column || row >= dof || column >= dof)
      this.#noFields(row, column);
    return row * this.pattern.rowLength + column;
  }

  #noFields(row: number, column: number): never {
    outOfRange(`There are no fields (${row}, ${column}): they run from 0 to ${this.dof - 1}.`);
  }

  #atGhost(i: number, j: number, k: number): number {
    if (![i, j, k].every(Number.isInteger) || !this.pattern.grid.ghostedBox.contains(i, j, k))
      outOfRange(`The point (${i}, ${j}, ${k}) is neither this rank's own nor one of its ghosts.`);
    this.ghost = [i, j, k];
    return NOT_OWNED;
  }

  #addStray(value: number, di: number, dj: number, dk: number): void {
    const { ghost, fields, dof, strays } = this;
    const { grid, rowLength } = this.pattern;
    if (this.first < 0 && !ghost)
      throw new ResolventError('WRONG_STATE', 'Choose a point with at() before adding.');
    if (typeof value !== 'number') invalid(`A value must be a number, not ${showValue(value)}.`);
    // On an owned point, the offset is all that can be wrong by now, and this throws.
    this.slot(di, dj, dk);
    const [i, j, k] = ghost as number[];
    const [row, column] = [grid.pointNumber(i, j, k), grid.pointNumber(i + di, j + dj, k + dk)];
    if (row < 0 || column < 0) return;
    strays.rows.push(row * dof + Math.floor(fields / rowLength));
    strays.columns.push(column * dof + (fields % rowLength));
    strays.values.push(value);
  }
}
