import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumbers } from '../checks.js';
import type { Layout } from '../comm/layout.js';
import type { InsertMode } from '../insertion.js';
import { LocalToGlobalMap } from '../is/local-to-global.js';
import { MatEntries } from './entries.js';
import type { BlockOrder } from './inserter.js';

type Indices = number | ArrayLike<number>;

/** Turns the rows, or the columns, of another numbering into checked global ones. It keeps its array between calls. */
class Translator {
  map: LocalToGlobalMap | undefined;
  /** The global indices, with -1 for each that is to be skipped. */
  indices = new Float64Array(0);
  readonly #single = [0];

  constructor(private readonly what: 'row' | 'column') {}

  /** Each given index stands for `width` neighbours. Returns how many there are in all. */
  translate(given: Indices, layout: Layout, width: number, isLocal: boolean, skipNegative: boolean): number {
    if (typeof given === 'number') this.#single[0] = given;
    const list = typeof given === 'number' ? this.#single : given;
    assertNumbers(list, this.what === 'row' ? 'The rows' : 'The columns');
    const map = isLocal ? this.#requireMap() : undefined;
    const limit = Math.floor((map ?? layout).size / width);
    if (this.indices.length < list.length * width) this.indices = new Float64Array(list.length * width);
    for (let k = 0; k < list.length; k++) {
      const index = list[k];
      if (!Number.isInteger(index) || index >= limit || (index < 0 && !skipNegative))
        throw this.#outOfRange(index, limit, width, isLocal);
      for (let offset = 0; offset < width; offset++) {
        const single = index * width + offset;
        this.indices[k * width + offset] = index < 0 ? -1 : map ? globalOf(map, single) : single;
      }
    }
    return list.length * width;
  }

  assertFits(map: unknown, layout: Layout): void {
    if (!(map instanceof LocalToGlobalMap))
      throw new ResolventError('INVALID_ARGUMENT', `Expected a LocalToGlobalMap, not ${showValue(map)}.`);
    for (const block of map.blockIndices) {
      if (block >= 0) layout.assertContains((block + 1) * map.blockSize - 1, `The map's ${this.what}`);
    }
  }

  #requireMap(): LocalToGlobalMap {
    if (this.map) return this.map;
    throw new ResolventError('WRONG_STATE', 'Local indices need a map: call setLocalToGlobalMap first.');
  }

  #outOfRange(index: number, limit: number, width: number, isLocal: boolean): ResolventError {
    const name = `${isLocal ? 'Local' : 'Global'} ${width > 1 ? 'block ' : ''}${this.what}`;
    return new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `${name} ${index} is out of range: it must be a whole number from 0 to ${limit - 1}.`,
    );
  }
}

function globalOf({ blockIndices, blockSize }: LocalToGlobalMap, local: number): number {
  const block = Math.floor(local / blockSize);
  return blockIndices[block] < 0 ? -1 : (blockIndices[block] - block) * blockSize + local;
}

/** Insertion by the numbers of blocks, and by a rank's own numbers. Nothing here is collective. */
export abstract class MatNumberings extends MatEntries {
  readonly #rows = new Translator('row');
  readonly #columns = new Translator('column');

  /** What `setLocalToGlobalMap` was given. */
  get localToGlobalMaps():
    { readonly rows: LocalToGlobalMap; readonly columns: LocalToGlobalMap } | undefined {
    const [rows, columns] = [this.#rows.map, this.#columns.map];
    return rows && columns && { rows, columns };
  }

  /** Gives this rank its own numbering of rows and of columns, for `setValuesLocal`. */
  setLocalToGlobalMap(rows: LocalToGlobalMap, columns: LocalToGlobalMap = rows): this {
    this.assertUsable();
    this.#rows.assertFits(rows, this.rowLayout);
    this.#columns.assertFits(columns, this.columnLayout);
    if (this.version === 0) this.operations.assembly?.useMap?.(rows);
    this.#rows.map = rows;
    this.#columns.map = columns;
    return this;
  }

  /** Like `setValues`, where each index numbers a block of the block size. The values form one dense array. */
  setValuesBlocked(
    rows: Indices,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    mode: InsertMode = 'insert',
    order: BlockOrder = 'row-major',
  ): this {
    return this.#set(true, false, rows, columns, values, mode, order);
  }

  /** Like `setValues`, in the local numbering. An index that is negative, or that the map masks, is skipped. */
  setValuesLocal(
    rows: Indices,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    mode: InsertMode = 'insert',
    order: BlockOrder = 'row-major',
  ): this {
    return this.#set(false, true, rows, columns, values, mode, order);
  }

  /** Blocks have the size of the map's, or of the matrix's if the map has none. */
  setValuesBlockedLocal(
    rows: Indices,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    mode: InsertMode = 'insert',
    order: BlockOrder = 'row-major',
  ): this {
    return this.#set(true, true, rows, columns, values, mode, order);
  }

  #set(
    isBlocked: boolean,
    isLocal: boolean,
    rows: Indices,
    columns: Indices,
    values: ArrayLike<number>,
    mode: InsertMode,
    order: BlockOrder,
  ): this {
    const height = this.#translate(this.#rows, rows, this.rowLayout, isBlocked, isLocal);
    const width = this.#translate(this.#columns, columns, this.columnLayout, isBlocked, isLocal);
    return this.setBlock(this.#rows.indices, height, this.#columns.indices, width, values, mode, order);
  }

  #translate(
    translator: Translator,
    given: Indices,
    layout: Layout,
    isBlocked: boolean,
    isLocal: boolean,
  ): number {
    const { map } = translator;
    const { blockSize } = isLocal && map && map.blockSize > 1 ? map : layout;
    return translator.translate(
      given,
      layout,
      isBlocked ? blockSize : 1,
      isLocal,
      isLocal || this.ignoresNegativeIndices,
    );
  }
}
