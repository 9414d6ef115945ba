import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumber, assertNumbers, invalid } from '../checks.js';
import type { Layout } from '../comm/layout.js';
import { partsOf, widthOf, type Complex } from '../complex/scalar.js';
import type { InsertMode } from '../insertion.js';
import { MatBase } from './base.js';
import { Inserter, type BlockOrder } from './inserter.js';
import { NEW_ENTRY_RULES, type NewEntryRule } from './kind.js';
import type { MatAssembly } from './operations.js';
import {
  assertIndices,
  assertPattern,
  assertRowArrays,
  assertTriplets,
  withZeros,
  type RowArrays,
  type RowPattern,
  type Triplets,
} from './rows.js';

const isList = (list: unknown): boolean => ArrayBuffer.isView(list) || Array.isArray(list);

/** The setting of a matrix's entries by global indices, and their assembly. */
export abstract class MatEntries extends MatBase {
  #newEntries: NewEntryRule;
  protected readonly ignoresNegativeIndices: boolean;
  readonly #inserter: Inserter;
  /** What flushes have left for the next assembly to finish. */
  #flushed: { patternChanged: boolean; refused?: readonly [row: number, column: number] } | undefined;
  #assembledOnce: boolean;
  readonly #view: boolean | string | undefined;

  constructor(...parts: ConstructorParameters<typeof MatBase>) {
    super(...parts);
    const [, , , settings, operations] = parts;
    this.#newEntries = settings.newEntries;
    this.ignoresNegativeIndices = settings.ignoreNegativeIndices;
    this.#inserter = new Inserter(this.rowLayout, this.scalar);
    this.#assembledOnce = !operations.assembly || operations.sources !== undefined;
    this.#view = settings.view;
  }

  get isAssembled(): boolean {
    return this.#assembledOnce && this.#inserter.pending.mode === undefined && !this.#flushed;
  }

  /** What becomes of entries outside the pattern, once an assembly has made one. Set it alike on all ranks. */
  get newEntries(): NewEntryRule {
    return this.#newEntries;
  }

  set newEntries(rule: NewEntryRule) {
    if (!NEW_ENTRY_RULES.includes(rule))
      invalid(`newEntries is allow, ignore or error, not ${showValue(rule)}.`);
    this.#newEntries = rule;
  }

  /** Sets or adds to the entry at any global row and column. No size hint is needed. Call `assemble` afterwards. */
  setValue(row: number, column: number, value: number | Complex, mode: InsertMode = 'insert'): this {
    this.#assertIndex(row, this.rowLayout, 'Row');
    this.#assertIndex(column, this.columnLayout, 'Column');
    if (this.scalar === 'complex') {
      const [real, imaginary] = partsOf(value, 'A value');
      this.#inserter.setComplex(this.#enter(mode), row, column, real, imaginary, mode);
      return this;
    }
    assertNumber(value, 'A value of a real Mat');
    this.#inserter.setValue(this.#enter(mode), row, column, value, mode);
    return this;
  }

  /** Sets or adds to a dense block, at any global rows and columns. */
  setValues(
    rows: number | ArrayLike<number>,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    mode: InsertMode = 'insert',
    order: BlockOrder = 'row-major',
  ): this {
    // One row at a time is how most matrices are made, so it has a short way, which is small enough to be inlined.
    const isRow = typeof rows === 'number' && order === 'row-major' && isList(columns) && isList(values);
    if (
      isRow &&
      columns.length > 0 &&
      values.length === columns.length &&
      this.#inserter.trySetRow(this.#assembly, rows, columns, columns.length, values, 0, mode)
    )
      return this;
    return this.#setValues(rows, columns, values, mode, order);
  }

  #setValues(
    rows: number | ArrayLike<number>,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    mode: InsertMode,
    order: BlockOrder,
  ): this {
    assertNumbers(columns, 'The columns');
    const list = typeof rows === 'number' ? [rows] : rows;
    assertNumbers(list, 'The rows');
    assertIndices(list, this.rowLayout, 'Row', this.ignoresNegativeIndices);
    assertIndices(columns, this.columnLayout, 'Column', this.ignoresNegativeIndices);
    return this.setBlock(list, list.length, columns, columns.length, values, mode, order);
  }

  /** Adds, or sets, a list of entries at any global rows and columns. */
  setTriplets(triplets: Triplets, mode: InsertMode = 'add'): this {
    assertTriplets(triplets, this.scalar);
    const { rows, columns, values } = triplets;
    assertIndices(rows, this.rowLayout, 'Row', this.ignoresNegativeIndices);
    assertIndices(columns, this.columnLayout, 'Column', this.ignoresNegativeIndices);
    const assembly = this.#enter(mode);
    for (let k = 0; k < rows.length; k++) {
      if (this.scalar === 'real') this.#inserter.setValue(assembly, rows[k], columns[k], values[k], mode);
      else this.#inserter.setComplex(assembly, rows[k], columns[k], values[2 * k], values[2 * k + 1], mode);
    }
    return this;
  }

  /** Collective. Replaces the whole matrix, and its pattern, by each rank's rows. It leaves the matrix assembled. */
  setRows(rows: RowArrays): this {
    const assembly = this.capability('assembly');
    const { rowLayout, columnLayout, scalar } = this;
    this.comm.agree(() =>
      assertRowArrays(rows, rowLayout, columnLayout, scalar, assembly.isSound?.bind(assembly)),
    );
    return this.#replace(() => assembly.setRows(rows));
  }

  /** Collective. The same, with zeros for values. */
  setPattern(pattern: RowPattern): this {
    const assembly = this.capability('assembly');
    const { rowLayout, columnLayout, scalar } = this;
    this.comm.agree(() => assertPattern(pattern, rowLayout, columnLayout, assembly.isSound?.bind(assembly)));
    const { rowPointers, columns } = pattern;
    const own = { rowPointers, columns };
    return this.#replace(() => assembly.setPattern?.(own) ?? assembly.setRows(withZeros(own, scalar)));
  }

  /** Collective. Takes in what has been set, so that insertion can turn to the other mode. `assemble` must follow. */
  flush(): this {
    const assembly = this.capability('assembly');
    const flushed = this.#flushed ?? { patternChanged: false };
    const refuse = (localRow: number, column: number): void => {
      flushed.refused ??= [this.rowLayout.start + localRow, column];
    };
    const keepsPattern = this.#newEntries !== 'allow' && Boolean(this.entryCount);
    const grew = this.context.log.time(
      'MatAssembly',
      () => this.comm.any(this.#inserter.deliver(assembly, keepsPattern ? refuse : undefined)),
      this,
    );
    // Room for other ranks' entries is worth keeping only once assemblies repeat.
    if (grew) this.#inserter.clear();
    flushed.patternChanged ||= grew;
    this.#flushed = flushed;
    this.#inserter.pending.mode = undefined;
    return this;
  }

  /** Collective. Delivers the entries that were set for other ranks, and makes the matrix ready for use. */
  assemble(): this {
    if (!this.has('assembly')) {
      this.operations.renew?.();
      return this.markChanged();
    }
    const { patternChanged = false, refused } = this.flush().#flushed ?? {};
    this.#finishAssembly(patternChanged);
    const first = this.#newEntries === 'error' && this.comm.firstValue(refused);
    if (!first) return this;
    throw new ResolventError(
      'NEW_ENTRY',
      `Entry (${first.join(', ')}) lies outside the pattern, ` +
        'which newEntries (-mat_new_nonzero_allocation_err) makes an error. The entries inside it were taken.',
    );
  }

  assertAssembled(): void {
    this.assertUsable();
    if (this.isAssembled) return;
    const state =
      this.#inserter.pending.mode || this.#flushed ? 'has entries pending' : 'has never been assembled';
    throw new ResolventError(
      'NOT_ASSEMBLED',
      `This Mat ${state}. Call assemble() on every rank before using it.`,
    );
  }

  /** Takes indices that have been checked. */
  protected setBlock(
    rows: ArrayLike<number>,
    height: number,
    columns: ArrayLike<number>,
    width: number,
    values: ArrayLike<number>,
    mode: InsertMode,
    order: BlockOrder,
  ): this {
    assertNumbers(values, 'The values', widthOf(this.scalar) * height * width);
    this.#inserter.setBlock(this.#assembly, rows, height, columns, width, values, mode, order);
    return this;
  }

  protected override release(): void {
    super.release();
    this.#inserter.clear();
  }

  get #assembly(): MatAssembly {
    return this.operations.assembly ?? this.capability('assembly');
  }

  #enter(mode: InsertMode): MatAssembly {
    const assembly = this.#assembly;
    if (mode !== this.#inserter.pending.mode) this.#inserter.pending.enter(mode);
    return assembly;
  }

  #assertIndex(index: number, layout: Layout, what: string): void {
    if (!(this.ignoresNegativeIndices && Number.isInteger(index) && index < 0))
      layout.assertContains(index, what);
  }

  /** `set` replaces the whole content, and returns whether the pattern changed on this rank. */
  #replace(set: () => boolean): this {
    const patternChanged = this.context.log.time('MatAssembly', () => this.comm.any(set()), this);
    this.#inserter.clear();
    return this.#finishAssembly(patternChanged || Boolean(this.#flushed?.patternChanged));
  }

  #finishAssembly(patternChanged: boolean): this {
    const span = this.context.log.begin('MatAssemblyEnd', this);
    this.markChanged({ pattern: patternChanged || !this.#assembledOnce });
    this.#inserter.pending.mode = this.#flushed = undefined;
    this.#assembledOnce = true;
    span?.end();
    this.viewIfAsked(this.#view);
    return this;
  }
}
