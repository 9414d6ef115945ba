import {
  assertReal,
  LocalToGlobalMap,
  ResolventError,
  showValue,
  widthOf,
  type Mat,
  type MatSettings,
  type Context,
} from '@resolvent/core';
import { allocate, discard } from '@resolvent/native';
import type { Box } from '../grid/box.js';
import { assertGridMat, invalid } from '../grid/settings.js';
import { WIDEST } from '../grid/stencil-shape.js';
import { OFF_GRID, type StencilPattern } from './pattern.js';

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
}

function outOfRange(message: string): never {
  throw new ResolventError('INDEX_OUT_OF_RANGE', message);
}

const isWhole = (...numbers: number[]): boolean => numbers.every(Number.isInteger);

/**
 * Writes straight into the values of CSR rows. The tables of `at` and `add` do
 * the checking: an index that is out of range, or not whole, finds nothing, and takes the slow way.
 */
class Writer implements StencilWriter {
  /** The entries in rows of other ranks. */
  readonly strays = { rows: [] as number[], columns: [] as number[], values: [] as number[] };

  private i = 0;
  private j = 0;
  private k = 0;
  private rowField = 0;
  private columnField = 0;
  /** Where the point's table and its first row start, and the length of its rows. */
  private table = 0;
  private first = 0;
  private length = 0;
  /** Where the chosen fields have their entry in slot 0. */
  private origin = 0;
  private hasPoint = false;

  constructor(
    private readonly pattern: StencilPattern,
    private readonly values: Float64Array,
    private readonly points: Box = pattern.grid.owned(1),
    private readonly slots: Int32Array = pattern.slots,
    private readonly dof: number = pattern.grid.dof,
    private readonly alongX: Int32Array = pattern.offsetPlaces[0],
    private readonly alongY: Int32Array = pattern.offsetPlaces[1],
    private readonly alongZ: Int32Array = pattern.offsetPlaces[2],
  ) {
    this.table = pattern.emptyTable;
  }

  at(i: number, j = 0, k = 0): this {
    const { points, dof } = this;
    const { tableStarts, neighboursBefore } = this.pattern;
    const table =
      tableStarts[0][i - points.i0] + tableStarts[1][j - points.j0] + tableStarts[2][k - points.k0];
    this.i = i;
    this.j = j;
    this.k = k;
    this.rowField = this.columnField = 0;
    this.hasPoint = true;
    if (!(table >= 0)) return this.#atGhost();
    const point = points.at(i, j, k);
    this.table = table;
    this.origin = this.first = neighboursBefore[point] * dof * dof;
    this.length = (neighboursBefore[point + 1] - neighboursBefore[point]) * dof;
    return this;
  }

  field(row: number, column = row): this {
    if (row >>> 0 !== row || column >>> 0 !== column || row >= this.dof || column >= this.dof)
      this.#noFields(row, column);
    this.rowField = row;
    this.columnField = column;
    this.origin = this.first + row * this.length + column;
    return this;
  }

  add(value: number, di = 0, dj = 0, dk = 0): this {
    const slot =
      this.slots[this.table + this.alongX[di + WIDEST] + this.alongY[dj + WIDEST] + this.alongZ[dk + WIDEST]];
    if (slot >= 0 && typeof value === 'number') this.values[this.origin + slot] += value;
    else if (slot !== OFF_GRID) this.#addStray(value, di, dj, dk);
    return this;
  }

  addBlock(block: ArrayLike<number>, di = 0, dj = 0, dk = 0): this {
    const { dof, values, length, rowField, columnField } = this;
    if (block.length !== dof * dof)
      throw new ResolventError(
        'SIZE_MISMATCH',
        `A block must have ${dof * dof} values, not ${block.length}.`,
      );
    const slot =
      this.slots[this.table + this.alongX[di + WIDEST] + this.alongY[dj + WIDEST] + this.alongZ[dk + WIDEST]];
    if (slot >= 0) {
      for (let row = 0, n = 0, p = this.first + slot; row < dof; row++, p += length)
        for (let column = 0; column < dof; column++) values[p + column] += block[n++];
      return this;
    }
    for (let n = 0; n < dof * dof; n++) this.field(Math.floor(n / dof), n % dof).add(block[n], di, dj, dk);
    return this.field(rowField, columnField);
  }

  #noFields(row: number, column: number): never {
    outOfRange(`There are no fields (${row}, ${column}): they run from 0 to ${this.dof - 1}.`);
  }

  #atGhost(): this {
    const { i, j, k } = this;
    if (!isWhole(i, j, k) || !this.pattern.grid.ghostedBox.contains(i, j, k))
      outOfRange(`The point (${i}, ${j}, ${k}) is neither this rank's own nor one of its ghosts.`);
    this.table = this.pattern.emptyTable;
    return this;
  }

  #addStray(value: number, di: number, dj: number, dk: number): void {
    const { i, j, k, dof, strays } = this;
    const { grid } = this.pattern;
    const { stencil } = grid.plan;
    if (!this.hasPoint) throw new ResolventError('WRONG_STATE', 'Choose a point with at() before adding.');
    if (typeof value !== 'number') invalid(`A value must be a number, not ${showValue(value)}.`);
    if (
      !isWhole(di, dj, dk) ||
      !this.pattern.reach.contains(di, dj, dk) ||
      (stencil === 'star' && [di, dj, dk].filter(Boolean).length > 1)
    )
      outOfRange(
        `The offset (${di}, ${dj}, ${dk}) is outside a ${stencil} stencil of width ${grid.axes[0].width}.`,
      );
    const [row, column] = [grid.pointNumber(i, j, k), grid.pointNumber(i + di, j + dj, k + dk)];
    if (row < 0 || column < 0) return;
    strays.rows.push(row * dof + this.rowField);
    strays.columns.push(column * dof + this.columnField);
    strays.values.push(value);
  }
}

/** Makes and refills the matrices of one grid. */
export class StencilMatrices {
  /** The pattern version at which each matrix had exactly the grid's pattern. */
  readonly #patterned = new WeakMap<Mat, number>();
  #fills = 0;
  /** Kept from the second fill on: a Jacobian is filled often, but a linear operator once. */
  #spare: Float64Array | undefined;

  constructor(readonly pattern: StencilPattern) {}

  create(context: Context, settings: MatSettings): Mat {
    const { grid, entryCount } = this.pattern;
    const A = context.createMat({ ...settings, rows: grid.layout });
    const mapOf = (box: Box): LocalToGlobalMap => new LocalToGlobalMap(grid.pointNumbers(box), grid.dof);
    // The first map gives an unassembled matrix its subdomain. The second is the one that local indices follow.
    if (A.has('subdomain')) A.setLocalToGlobalMap(mapOf(grid.subdomainBox));
    this.#setRows(A, new Float64Array(widthOf(A.scalar) * entryCount));
    return A.has('subdomain') ? A.setLocalToGlobalMap(mapOf(grid.ghostedBox)) : A;
  }

  fill(A: Mat, write: (stencil: StencilWriter) => void): Mat {
    const { comm, layout } = this.pattern.grid;
    assertGridMat(A, layout);
    assertReal(A, 'filling by stencil', 'Use setValues.');
    const values = this.#spare?.fill(0) ?? allocate(Float64Array, this.pattern.entryCount);
    this.#spare = undefined;
    const writer = new Writer(this.pattern, values);
    comm.agree(() => write(writer));
    if (comm.any(this.#patterned.get(A) !== A.patternVersion || !A.isAssembled)) this.#setRows(A, values);
    else A.setStoredValues(values);
    if (comm.any(writer.strays.rows.length > 0)) A.setTriplets(writer.strays).assemble();
    if (++this.#fills > 1) this.#spare = values;
    else discard(values);
    return A;
  }

  #setRows(A: Mat, values: Float64Array): Mat {
    const { rowPointers, columns } = this.pattern.toCsr();
    A.setRows({ rowPointers, columns, values });
    discard(rowPointers, columns);
    // A type may store more than it is given, as a dense one does.
    if (A.has('getRows') && A.entryCount === A.comm.sum(values.length))
      this.#patterned.set(A, A.patternVersion);
    return A;
  }
}
