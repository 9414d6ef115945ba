import {
  ResolventError,
  type InsertMode,
  type LocalToGlobalMap,
  type Mat,
  type MatAssembly,
  type MatFrame,
  type NewEntryRefusal,
  type RowArrays,
} from '@resolvent/core';
import { splitInto } from './splitting.js';
import type { Term } from './term.js';

const noEntries = (): Record<'rows' | 'columns' | 'values', number[]> => ({
  rows: [],
  columns: [],
  values: [],
});

/** An added entry joins the term of the rank that adds it. An inserted one is an entry of the sum, and is divided. */
export class TermAssembly implements MatAssembly {
  readonly keepsAdded = true;
  #inserted = noEntries();
  #reported: readonly [Mat?, number?] = [];

  constructor(
    private readonly frame: MatFrame,
    private readonly term: Term,
  ) {}

  useMap({ indices }: LocalToGlobalMap): void {
    this.term.renumber(indices);
  }

  setValue(localRow: number, column: number, value: number, mode: InsertMode): void {
    const row = this.frame.rowLayout.start + localRow;
    if (mode === 'add') return this.term.add(row, column, value);
    const { rows, columns, values } = this.#inserted;
    rows.push(row);
    columns.push(column);
    values.push(value);
  }

  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean {
    if (refuse)
      throw new ResolventError(
        'UNSUPPORTED',
        'Mat type is always takes new entries: set newEntries to allow.',
      );
    const inserted = this.#inserted;
    this.#inserted = noEntries();
    this.term.assemble();
    if (mode === 'insert' && this.frame.rowLayout.comm.any(inserted.rows.length > 0)) {
      using whole = this.createAssembled();
      splitInto(this.term, whole.setTriplets(inserted, 'insert').assemble(), 'insert');
    }
    return this.takePatternChange();
  }

  setRows(rows: RowArrays): boolean {
    this.#inserted = noEntries();
    this.term.assemble();
    this.term.matrix.zeroEntries();
    using whole = this.createAssembled();
    splitInto(this.term, whole.setRows(rows), 'add');
    return this.takePatternChange();
  }

  /** An empty matrix of the same shape, of type aij. */
  createAssembled(): Mat {
    const { context, rowLayout } = this.frame;
    return context.createMat({ rows: rowLayout, ignoreNegativeIndices: true, ignoreOptions: true });
  }

  /** Whether the term's pattern has changed since this was last asked. */
  takePatternChange(): boolean {
    const { matrix } = this.term;
    const [earlier, version] = this.#reported;
    this.#reported = [matrix, matrix.patternVersion];
    return matrix !== earlier || matrix.patternVersion !== version;
  }
}
