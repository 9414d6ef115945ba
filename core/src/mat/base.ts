import { assertKeys, ResolventError, showValue, type Settings } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { assertNumber, assertNumbers, invalid } from '../checks.js';
import type { Layout, Range } from '../comm/layout.js';
import { assertScalar, partsOf, widthOf, type Complex, type Scalar } from '../complex/scalar.js';
import type { InsertMode } from '../insertion.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { describeShape } from './description.js';
import { Inserter, type BlockOrder } from './inserter.js';
import {
  assertMayBeSymmetric,
  NEW_ENTRY_RULES,
  type MatFrame,
  type matOptions,
  type NewEntryRule,
} from './kind.js';
import type { MatAssembly, MatCapability, MatOperations } from './operations.js';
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
import { Sources } from './sources.js';

const isList = (list: unknown): boolean => ArrayBuffer.isView(list) || Array.isArray(list);

/** The shape and state of a matrix, and the assembly of its entries. `Mat` adds what can be done with them. */
export abstract class MatBase extends ResolventObject {
  /** The arrays of values of a complex matrix hold the real part, then the imaginary, of each entry. */
  readonly scalar: Scalar;
  #type: string;
  #rowLayout: Layout;
  #columnLayout: Layout;
  #symmetric: boolean;
  #newEntries: NewEntryRule;
  protected readonly ignoresNegativeIndices: boolean;
  readonly #inserter: Inserter;
  /** What flushes have left for the next assembly to finish. */
  #flushed: { patternChanged: boolean; refused?: readonly [row: number, column: number] } | undefined;
  #operations: MatOperations | undefined;
  #sources: Sources;
  #assembledOnce: boolean;
  #version = 0;
  #patternVersion = 0;
  #entryCount: number | undefined;

  constructor(
    { context, rowLayout, columnLayout, scalar = 'real' }: MatFrame,
    identity: ObjectSettings,
    type: string,
    private readonly settings: Settings<typeof matOptions>,
    operations: MatOperations,
  ) {
    super(context, 'Mat', { ...identity, comm: rowLayout.comm });
    for (const source of operations.sources ?? [])
      if (scalar === 'real') assertScalar(source, scalar, `A matrix inside one of type ${type}`);
    this.scalar = scalar;
    this.#type = type;
    this.#rowLayout = rowLayout;
    this.#columnLayout = columnLayout;
    this.#symmetric = settings.symmetric || Boolean(operations.onlySymmetric);
    this.#newEntries = settings.newEntries;
    this.ignoresNegativeIndices = settings.ignoreNegativeIndices;
    this.#inserter = new Inserter(rowLayout, scalar);
    this.#operations = operations;
    this.#sources = new Sources(operations.sources);
    this.#assembledOnce = !operations.assembly || operations.sources !== undefined;
  }

  get type(): string {
    return this.#type;
  }

  get rowLayout(): Layout {
    return this.#rowLayout;
  }

  get columnLayout(): Layout {
    return this.#columnLayout;
  }

  /** The user's promise that A equals its transpose. An operation that breaks it, such as `zeroRows`, withdraws it. */
  get symmetric(): boolean {
    return this.#symmetric;
  }

  /** Makes the promise, or withdraws it. Set it alike on all ranks. */
  set symmetric(promised: boolean) {
    if (typeof promised !== 'boolean') invalid(`symmetric is true or false, not ${showValue(promised)}.`);
    if (promised) assertMayBeSymmetric(this);
    else this.giveUpSymmetry('symmetric = false');
    this.#symmetric = promised;
  }

  get rowCount(): number {
    return this.rowLayout.size;
  }

  get columnCount(): number {
    return this.columnLayout.size;
  }

  /** The global indices of this rank's rows. */
  get ownership(): Range {
    return this.rowLayout;
  }

  /** The entries stored on all ranks together, if the type stores any. */
  get entryCount(): number | undefined {
    return this.#entryCount;
  }

  /** The memory that this rank's entries take, if the type stores any. */
  get localBytes(): number | undefined {
    return this.operations.countBytes?.();
  }

  /** Rises, on all ranks alike, whenever the matrix or one that it is built from changes. It tells a preconditioner to set itself up again. */
  get version(): number {
    return this.#version + this.#sources.version;
  }

  /** Rises only when the pattern of stored entries changes. */
  get patternVersion(): number {
    return this.#patternVersion + this.#sources.patternVersion;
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

  /** Whether the type supplies an operation itself. */
  has(capability: MatCapability): boolean {
    return this.operations[capability] !== undefined;
  }

  /** Sets or adds to the entry at any global row and column. No size hint is needed. Call `assemble` afterwards. */
  setValue(row: number, column: number, value: number | Complex, mode: InsertMode = 'insert'): this {
    this.#assertIndex(row, this.#rowLayout, 'Row');
    this.#assertIndex(column, this.#columnLayout, 'Column');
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
    assertIndices(list, this.#rowLayout, 'Row', this.ignoresNegativeIndices);
    assertIndices(columns, this.#columnLayout, 'Column', this.ignoresNegativeIndices);
    return this.setBlock(list, list.length, columns, columns.length, values, mode, order);
  }

  /** Adds, or sets, a list of entries at any global rows and columns. */
  setTriplets(triplets: Triplets, mode: InsertMode = 'add'): this {
    assertTriplets(triplets, this.scalar);
    const { rows, columns, values } = triplets;
    assertIndices(rows, this.#rowLayout, 'Row', this.ignoresNegativeIndices);
    assertIndices(columns, this.#columnLayout, 'Column', this.ignoresNegativeIndices);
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
    const keepsPattern = this.#newEntries !== 'allow' && Boolean(this.#entryCount);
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

  /** Collective. Tells solvers that the operator has changed out of their sight, as a shell's can. */
  markChanged(change: { readonly pattern?: boolean } = {}): this {
    assertKeys(change, ['pattern'], 'markChanged');
    this.#followSources();
    this.#version++;
    if (change.pattern) {
      this.#patternVersion++;
      this.context.log.countObject(this, 'bytes', this.localBytes ?? 0);
      const { operations } = this;
      const isStored = operations.assembly && !operations.sources;
      const count =
        operations.countEntries?.() ?? (isStored ? operations.getRows?.().columns.length : undefined);
      this.#entryCount = count === undefined ? undefined : this.comm.sum(count);
    }
    return this;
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

  protected get operations(): MatOperations {
    this.assertUsable();
    return this.#operations as MatOperations;
  }

  /** An operation that the type must supply. */
  protected capability<Name extends MatCapability>(name: Name): NonNullable<MatOperations[Name]> {
    const { operations } = this;
    const operation = operations[name];
    if (operation === undefined) throw new MissingCapabilityError(this, name);
    return (typeof operation === 'function' ? operation.bind(operations) : operation) as NonNullable<
      MatOperations[Name]
    >;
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

  /** To be called before a change that may leave the matrix unsymmetric. `change` names it. */
  protected giveUpSymmetry(change: string): void {
    if (this.operations.onlySymmetric)
      throw new ResolventError(
        'NOT_SYMMETRIC',
        `${change} does not fit Mat type ${this.type}, which holds only symmetric matrices. Use aij.`,
      );
    this.#symmetric = false;
  }

  /** Collective. Trades type and content with an assembled matrix of the same shape, whose block size may differ. */
  protected swapStorage(other: MatBase): this {
    assertScalar(other, this.scalar, 'What a matrix is converted to in place');
    [this.#type, other.#type] = [other.#type, this.#type];
    [this.#operations, other.#operations] = [other.#operations, this.#operations];
    this.#rowLayout = other.#rowLayout;
    this.#columnLayout = other.#columnLayout;
    this.#symmetric = other.#symmetric;
    return this.markChanged({ pattern: true });
  }

  protected replaceOperations(operations: MatOperations): this {
    this.#operations = operations;
    return this.markChanged({ pattern: true });
  }

  protected override parts(): ResolventObject[] {
    return [...this.#sources.list];
  }

  protected override details(): string[] {
    return [describeShape(this), ...(this.operations.describe?.() ?? [])];
  }

  protected release(): void {
    this.#operations?.dispose?.();
    this.#operations = undefined;
    this.#sources[Symbol.dispose]();
    this.#inserter.clear();
  }

  get #assembly(): MatAssembly {
    return this.operations.assembly ?? this.capability('assembly');
  }

  /** If the matrix is now built from others, their counts take over from where the old ones stood. */
  #followSources(): void {
    const { sources } = this.operations;
    if (sources === this.#sources.list || (!sources && this.#sources.list.length === 0)) return;
    using before = this.#sources;
    this.#sources = new Sources(sources);
    this.#version += before.version - this.#sources.version;
    this.#patternVersion += before.patternVersion - this.#sources.patternVersion;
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
    this.viewIfAsked(this.settings.view);
    return this;
  }
}
