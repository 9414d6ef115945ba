import { assertKeys, ResolventError, showValue, type Settings } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { invalid } from '../checks.js';
import type { Layout, Range } from '../comm/layout.js';
import { assertScalar, type Scalar } from '../complex/scalar.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { describeShape } from './description.js';
import { assertMayBeSymmetric, type MatFrame, type matOptions } from './kind.js';
import type { MatCapability, MatOperations } from './operations.js';
import { Sources } from './sources.js';

/** The shape of a matrix, its type's operations, and the count of its changes. `Mat` adds what can be done with them. */
export abstract class MatBase extends ResolventObject {
  /** The arrays of values of a complex matrix hold the real part, then the imaginary, of each entry. */
  readonly scalar: Scalar;
  #type: string;
  #rowLayout: Layout;
  #columnLayout: Layout;
  #symmetric: boolean;
  #operations: MatOperations | undefined;
  #sources: Sources;
  #version = 0;
  #patternVersion = 0;
  #entryCount: number | undefined;

  constructor(
    { context, rowLayout, columnLayout, scalar = 'real' }: MatFrame,
    identity: ObjectSettings,
    type: string,
    settings: Settings<typeof matOptions>,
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
    this.#operations = operations;
    this.#sources = new Sources(operations.sources);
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

  /**
   * Rises, on all ranks alike, whenever the matrix or one that it is built from changes. It tells a
   * preconditioner to set itself up again.
   */
  get version(): number {
    return this.#version + this.#sources.version;
  }

  /** Rises only when the pattern of stored entries changes. */
  get patternVersion(): number {
    return this.#patternVersion + this.#sources.patternVersion;
  }

  /** Whether the type supplies an operation itself. */
  has(capability: MatCapability): boolean {
    return this.operations[capability] !== undefined;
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
}
