import {
  defineComplex,
  Halo,
  ResolventError,
  type Csr,
  type MatAssembly,
  type MatFrame,
  type MatOperations,
  type Row,
  type RowArrays,
  type Rows,
  type Vec,
} from '@resolvent/core';
import { ComplexRows, splitRows } from '@resolvent/native';

type Indices = Int32Array | Float64Array;
type StoredParts = MatOperations &
  Required<
    Pick<
      MatOperations,
      | 'assembly'
      | 'getRows'
      | 'getRow'
      | 'getDiagonalBlock'
      | 'countEntries'
      | 'countBytes'
      | 'zeroEntries'
      | 'scale'
      | 'getValue'
    >
  >;

/** This rank's rows, in the columns that it owns and in the others. */
interface Blocks {
  readonly own: ComplexRows;
  readonly others: ComplexRows;
  readonly ghosts: Float64Array;
}

/** From the columns 2 j and 2 j + 1 of the parts of each entry, to its column j. */
function entryColumns<Columns extends Indices>(parts: Columns): Columns {
  const columns = parts.slice(0, parts.length / 2) as Columns;
  for (let k = 0; k < columns.length; k++) columns[k] = parts[2 * k] / 2;
  return columns;
}

function asEntries<Parts extends Rows | Csr>(parts: Parts): Parts {
  return { ...parts, rowPointers: parts.rowPointers.map((k) => k / 2), columns: entryColumns(parts.columns) };
}

const blockOf = (parts: Csr): Csr => ({ ...asEntries(parts), columnCount: parts.columnCount / 2 });

function asParts({ rowPointers, columns, values }: RowArrays): RowArrays {
  const parts = new Float64Array(2 * columns.length);
  for (let k = 0; k < parts.length; k++) parts[k] = 2 * columns[k >> 1] + (k & 1);
  return { rowPointers: new Int32Array(rowPointers).map((k) => 2 * k), columns: parts, values };
}

/**
 * The entries live in a real matrix with a column for each part, which does all the work of assembly. Products use a
 * copy in complex rows, made when it is first wanted after a change.
 */
class ComplexAij implements MatOperations {
  readonly assembly: MatAssembly;
  #blocks: Blocks | undefined;
  #halo: Halo | undefined;
  #ghostValues = new Float64Array(0);

  constructor(
    private readonly frame: MatFrame,
    private readonly parts: StoredParts,
  ) {
    const { assembly } = parts;
    this.assembly = {
      setValue: (localRow, column, value, mode) => assembly.setValue(localRow, column, value, mode),
      assemble: (mode, refuse) =>
        this.#changed(assembly.assemble(mode, refuse && ((row, part) => refuse(row, Math.floor(part / 2))))),
      setRows: (rows) => this.#changed(assembly.setRows(asParts(rows))),
    };
  }

  mult(x: Vec, y: Vec): void {
    const { own, others } = this.#current();
    const exchange = this.#halo?.beginForward(x.array, this.#ghostValues);
    own.mult(x.array, y.array);
    exchange?.wait();
    if (this.#ghostValues.length > 0) others.mult(this.#ghostValues, y.array, true);
    this.#countProduct(x, y);
  }

  multTranspose(x: Vec, y: Vec, conjugate = false): void {
    const { own, others } = this.#current();
    if (this.#ghostValues.length > 0) others.multTransposeAdd(x.array, this.#ghostValues.fill(0), conjugate);
    const exchange = this.#halo?.beginReverse(this.#ghostValues, y.array, 'add');
    own.multTransposeAdd(x.array, y.array.fill(0), conjugate);
    exchange?.wait();
    this.#countProduct(x, y);
  }

  multHermitianTranspose(x: Vec, y: Vec): void {
    this.multTranspose(x, y, true);
  }

  getDiagonal({ array, ownership }: Vec): void {
    for (let k = 0; k < array.length; k++) array[k] = this.parts.getValue(k >> 1, 2 * ownership.start + k);
  }

  getRows(): Rows {
    return asEntries(this.parts.getRows());
  }

  getDiagonalBlock(): Csr {
    return blockOf(this.parts.getDiagonalBlock());
  }

  getRow(localRow: number): Row {
    const { columns, values } = this.parts.getRow(localRow);
    return { columns: entryColumns(columns), values };
  }

  countEntries(): number {
    return this.parts.countEntries() / 2;
  }

  countBytes(): number {
    const copy = 20 * this.countEntries() + 8 * this.frame.rowLayout.localSize;
    return this.parts.countBytes() + (this.#blocks ? copy : 0);
  }

  zeroEntries(): void {
    this.parts.zeroEntries();
    this.#blocks = undefined;
  }

  scale(alpha: number): void {
    this.parts.scale(alpha);
    this.#blocks = undefined;
  }

  dispose(): void {
    this.parts.dispose?.();
  }

  /** A product reads only the complex copy of the entries, and not all that `countBytes` counts. */
  #countProduct(x: Vec, y: Vec): void {
    const entries = this.countEntries();
    this.frame.context.log.addFlops(8 * entries, 20 * entries + x.localBytes + y.localBytes);
  }

  #current(): Blocks {
    if (this.#blocks) return this.#blocks;
    const { context, columnLayout } = this.frame;
    const { own, others, ghosts } = splitRows(
      this.parts.getRows(),
      2 * columnLayout.start,
      2 * columnLayout.end,
    );
    return (this.#blocks = {
      own: new ComplexRows(context.execution, blockOf(own)),
      others: new ComplexRows(context.execution, blockOf(others)),
      ghosts: entryColumns(ghosts),
    });
  }

  /** Collective. */
  #changed(pattern: boolean): boolean {
    const { columnLayout } = this.frame;
    this.#blocks = undefined;
    if (columnLayout.comm.size > 1 && columnLayout.comm.any(pattern)) {
      const { ghosts } = this.#current();
      this.#halo = new Halo(columnLayout, ghosts, 2);
      this.#ghostValues = new Float64Array(2 * ghosts.length);
    }
    return pattern;
  }
}

export const aij = defineComplex('mat', {
  name: 'aij',
  summary: 'Sparse rows',
  create: (frame, _, real) => {
    const parts = real.create({ ...frame, columnLayout: frame.columnLayout.times(2), scalar: 'real' }, {});
    if (!parts.assembly || !parts.getRows)
      throw new ResolventError('MISSING_CAPABILITY', 'Complex aij needs a real aij that stores its entries.');
    return new ComplexAij(frame, parts as StoredParts);
  },
});
