import { totalmem } from 'node:os';
import {
  declareOptions,
  Layout,
  ResolventError,
  type Comm,
  type LayoutSpec,
  type Mat,
  type MatSettings,
  type Scalar,
  type Settings,
  type StoredObject,
  type Vec,
  type VecSettings,
  type Viewer,
} from '@resolvent/core';
import { malformed } from '../errors.js';
import type { Catalogue, Kind } from './catalogue.js';
import { deal } from './deal.js';
import { limitOptions, type Limits } from './limits.js';
import { firstOf, type Batch, type StoredArray } from './stored.js';

export const readOptions = declareOptions({
  matBlockSize: {
    type: 'integer',
    min: 1,
    flag: 'matload_block_size',
    help: 'The block size of a matrix that is read',
  },
  vecBlockSize: {
    type: 'integer',
    min: 1,
    flag: 'vecload_block_size',
    help: 'The block size of a vector that is read',
  },
  allowNan: {
    type: 'boolean',
    default: false,
    flag: 'viewer_allow_nan',
    help: 'Read NaN, and infinite entries of a matrix, which are otherwise refused',
  },
  ...limitOptions,
});

export type ReadSettings = Settings<typeof readOptions>;

type Header = Pick<
  StoredArray,
  'where' | 'name' | 'rowCount' | 'columnCount' | 'field' | 'dense' | 'preferred'
>;

/** What the caller has said of the object to make. */
type Wanted = Pick<MatSettings, 'name' | 'scalar' | 'type' | 'rows' | 'columns'> & Pick<VecSettings, 'size'>;

/** Roughly what an empty row, or an entry of a vector, takes. */
const BYTES_PER_INDEX = { mat: 32, vec: 8 };

/** A size that the caller has given too is no mere claim of the file's. */
function assertWithin(limits: Limits, array: StoredArray, wanted: Wanted): void {
  const { where, rowCount, columnCount, dense, entryCount = 0, preferred } = array;
  if (wanted.size !== undefined) return limits.assertCount(where, entryCount, 'entries');
  const isFull = dense || (wanted.type === undefined && preferred?.type?.endsWith('dense'));
  if (isFull) limits.assertExpansion(where, 8 * rowCount * columnCount);
  if (dense && rowCount * columnCount > 0) return;
  limits.assertCount(where, entryCount, 'entries');
  if (wanted.rows === undefined) limits.assertCount(where, rowCount, 'rows');
  if (wanted.columns === undefined && columnCount !== rowCount)
    limits.assertCount(where, columnCount, 'columns');
}

function assertFinite({ rows, columns, values, where }: Batch, array: StoredArray, kind: Kind): void {
  for (let k = 0; k < values.length; k++) {
    // An infinite entry of a vector can be a bound.
    if (Number.isFinite(values[k]) || (kind === 'vec' && !Number.isNaN(values[k]))) continue;
    const place = kind === 'vec' ? rows[k] + columns[k] : `(${rows[k]}, ${columns[k]})`;
    const what = where ? 'a value' : `entry ${place}, counting from 0,`;
    throw malformed(
      where?.(k) ?? array.where,
      `${what} is ${values[k]}. To read it anyway, use -viewer_allow_nan.`,
    );
  }
}

/** For a complex object, the parts of an entry in column j get the columns 2 j and 2 j + 1. */
function* batchesOf(array: StoredArray, kind: Kind, scalar: Scalar, allowNan: boolean): Generator<Batch> {
  for (const batch of array.batches()) {
    if (!allowNan) assertFinite(batch, array, kind);
    const [rows, columns] =
      kind === 'vec' && array.columnCount !== 1 ? [batch.columns, batch.rows] : [batch.rows, batch.columns];
    const { values, imaginary = false } = batch;
    yield {
      rows,
      columns: scalar === 'real' ? columns : columns.map((j) => 2 * j + Number(imaginary)),
      values,
    };
  }
}

/** Each part as a complex entry whose other part is zero, so that the two add up. */
function asComplex({ rows, columns, values }: Batch): Batch {
  const entries = new Float64Array(2 * values.length);
  values.forEach((value, k) => (entries[2 * k + (columns[k] % 2)] = value));
  return { rows, columns: columns.map((part) => Math.floor(part / 2)), values: entries };
}

/** Moves the other entries to the front, in place. */
function withoutZeros({ rows, columns, values }: Batch): Batch {
  let count = 0;
  for (let k = 0; k < values.length; k++) {
    if (values[k] === 0) continue;
    rows[count] = rows[k];
    columns[count] = columns[k];
    values[count++] = values[k];
  }
  return firstOf({ rows, columns, values }, count);
}

/** The block size that a file suggests for an object, unless it cannot be meant for this one. */
function suggestedBlockSize({ preferred }: Header, ...sizes: number[]): number | undefined {
  return sizes.every((size) => size % (preferred?.blockSize ?? 1) === 0) ? preferred?.blockSize : undefined;
}

/** Makes distributed objects of the arrays in a file. Rank 0 reads them, and deals out their entries as it goes. */
export class Loader {
  readonly #comm: Comm;

  /** Rank 0 has the catalogue. */
  constructor(
    private readonly viewer: Viewer,
    private readonly settings: ReadSettings,
    private readonly catalogue: Catalogue | undefined,
  ) {
    this.#comm = viewer.comm;
  }

  peek(): StoredObject | undefined {
    return this.#fromReader((catalogue) => catalogue.peek());
  }

  readMat(given: MatSettings): Mat {
    const [header, batches] = this.#take('mat', given);
    const { where, rowCount, columnCount, dense } = header;
    const { rows = rowCount, columns = rowCount === columnCount ? undefined : columnCount } = given;
    this.#assertSize(where, 'the number of rows', rowCount, rows);
    this.#assertSize(where, 'the number of columns', columnCount, columns ?? rows);
    const mat = this.viewer.context.createMat({
      ...given,
      rows,
      columns,
      name: given.name ?? header.name,
      scalar: header.field,
      type: given.type ?? (header.field === 'real' ? header.preferred?.type : undefined),
      blockSize:
        this.settings.matBlockSize ??
        given.blockSize ??
        (typeof rows === 'number' ? suggestedBlockSize(header, rowCount, columnCount) : undefined),
    });
    const dropZeros = dense && mat.type !== 'dense';
    const fill = (target: Mat): Mat => {
      deal(target.rowLayout, batches, (batch) => {
        const kept = dropZeros ? withoutZeros(batch) : batch;
        if (target.scalar === 'complex') target.setTriplets(asComplex(kept), 'add');
        else target.setTriplets(kept, dense ? 'insert' : 'add');
      });
      return target.assemble();
    };
    if (!mat.has('onlySymmetric')) return fill(mat);
    // Insertion would ignore the lower triangle, where whole rows are checked against the upper.
    using whole = mat.context.createMat({ rows: mat.rowLayout, comm: mat.comm, ignoreOptions: true });
    return mat.setRows(fill(whole).getRows());
  }

  readVec(given: VecSettings): Vec {
    const [header, batches] = this.#take('vec', given);
    const { where, rowCount, columnCount, dense } = header;
    const { size = rowCount * columnCount } = given;
    this.#assertSize(where, 'the length of the vector', rowCount * columnCount, size);
    const vec = this.viewer.context.createVec({
      ...given,
      size,
      scalar: header.field,
      name: given.name ?? header.name,
      blockSize:
        this.settings.vecBlockSize ??
        given.blockSize ??
        (typeof size === 'number' ? suggestedBlockSize(header, size) : undefined),
    });
    const [array, start] = [vec.array.fill(0), vec.ownership.start];
    deal(vec.layout, batches, ({ rows, columns, values }) => {
      for (let k = 0; k < rows.length; k++) {
        const place = vec.scalar === 'real' ? rows[k] - start : 2 * (rows[k] - start) + columns[k];
        array[place] = dense ? values[k] : array[place] + values[k];
      }
    });
    return vec.assemble();
  }

  #fromReader<Value>(work: (catalogue: Catalogue) => Value): Value {
    return this.#comm.broadcastValue(this.#comm.agree(() => this.catalogue && work(this.catalogue)));
  }

  /** The header's field is that of the object to make. */
  #take(kind: Kind, given: Wanted): [Header, Iterable<Batch>] {
    let batches: Iterable<Batch> = [];
    const header = this.#fromReader((catalogue): Header => {
      const array = catalogue.take(kind, given.name);
      const { scalar: field = array.field } = given;
      if (array.field === 'complex' && field === 'real')
        throw new ResolventError(
          'SCALAR_MISMATCH',
          `${array.where}: the values are complex, but must be real.`,
        );
      this.#assertFits(array, kind);
      assertWithin(catalogue.file.limits, array, given);
      batches = batchesOf(array, kind, field, this.settings.allowNan);
      const { where, name, rowCount, columnCount, dense, preferred } = array;
      return { where, name, rowCount, columnCount, field, dense, preferred };
    });
    return [header, batches];
  }

  #assertFits({ where, rowCount, columnCount }: Header, kind: Kind): void {
    const share = Math.max(rowCount, columnCount) / this.#comm.size;
    const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    if (share < 2 ** 31 - 2 && share * BYTES_PER_INDEX[kind] < memory) return;
    throw malformed(
      where,
      `the header claims a size of ${rowCount} x ${columnCount}, which is more than can be held. If it is right, use more ranks.`,
    );
  }

  #assertSize(where: string, what: string, stored: number, spec: LayoutSpec): void {
    const { size } = Layout.create(this.#comm, spec);
    if (size !== stored)
      throw new ResolventError('SIZE_MISMATCH', `${where}: ${what} is ${stored}, but must be ${size}.`);
  }
}
