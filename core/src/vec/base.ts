import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumber, assertNumbers } from '../checks.js';
import type { Layout, Range } from '../comm/layout.js';
import {
  assertReal,
  assertScalar,
  notForComplex,
  partsOf,
  widthOf,
  type Complex,
  type Scalar,
} from '../complex/scalar.js';
import type { Context } from '../context/context.js';
import { PendingMode, Stash, type InsertMode } from '../insertion.js';
import { expandBlocks } from '../is/blocks.js';
import { indicesOf, type IndexList } from '../is/is.js';
import { LocalToGlobalMap } from '../is/local-to-global.js';
import type { Span } from '../log/span.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import type { VecFamily } from './family.js';
import type { Vec } from './vec.js';

const NO_ENTRIES = new Float64Array(0);

/** The operations that mean the same for complex entries, given the kernels of a complex version. Others are refused. */
const ALSO_COMPLEX = new Set(
  'Set Copy Swap Scale AXPY AYPX WAXPY AXPBY AXPBYPCZ MAXPY Advance Norm AXPYNorm PointwiseMult'
    .split(' ')
    .map((name) => `Vec${name}`),
);

const SEE_COMPLEX = 'The operations that take or give complex numbers are those of its member "complex".';

/** Apart from the check, which is then short enough to be inlined. */
function refuse(vec: unknown, layout: Layout, what: string, scalar: Scalar): never {
  if (!(vec instanceof VecBase))
    throw new ResolventError('INVALID_ARGUMENT', `${what} must be a Vec, not ${showValue(vec)}.`);
  assertScalar(vec, scalar, what);
  throw new ResolventError('SIZE_MISMATCH', `${what} has size ${vec.layout}, but must have size ${layout}.`);
}

/** The entries of a vector, and access to them by index. `Vec` adds the arithmetic. */
export abstract class VecBase extends ResolventObject {
  readonly layout: Layout;
  readonly scalar: Scalar;
  #storage: Float64Array;
  #array: Float64Array;
  #localToGlobalMap: LocalToGlobalMap | undefined;
  #pending: PendingMode | undefined;
  #stash: Stash | undefined;
  #isReleased = false;
  readonly #isScratch: boolean;

  constructor(
    context: Context,
    { name, prefix, ignoreOptions }: ObjectSettings,
    protected readonly family: VecFamily,
    storage?: Float64Array | 'scratch',
    private readonly viewOnAssembly?: boolean | string,
  ) {
    super(context, 'Vec', { name, prefix, ignoreOptions, comm: family.layout.comm });
    this.layout = family.layout;
    this.scalar = family.scalar;
    const { layout, ghosts, scalar } = family;
    const length = widthOf(scalar) * layout.localSize + (ghosts?.indices.length ?? 0);
    this.#isScratch = storage === 'scratch';
    this.#storage =
      storage === 'scratch' ? family.allocateScratch(length) : (storage ?? family.allocate(length));
    this.#array = ghosts ? this.#storage.subarray(0, layout.localSize) : this.#storage;
    if (storage !== this.#storage) context.log.countObject(this, 'bytes', this.#storage.byteLength);
  }

  /** The entries of `vec`, which must be a vector with this layout and scalar. `what` names it in the error. */
  static arrayOf(vec: unknown, layout: Layout, what: string, scalar: Scalar = 'real'): Float64Array {
    if (vec instanceof VecBase && vec.scalar === scalar && vec.layout.matches(layout)) return vec.array;
    return refuse(vec, layout, what, scalar);
  }

  /** @internal */
  static familyOf(vec: VecBase): VecFamily {
    return vec.family;
  }

  get type(): string {
    return this.family.type;
  }

  get size(): number {
    return this.layout.size;
  }

  get localSize(): number {
    return this.layout.localSize;
  }

  /** The memory that this rank's entries take. */
  get localBytes(): number {
    return this.#array.byteLength;
  }

  get blockSize(): number {
    return this.layout.blockSize;
  }

  /** The numbering that `setValuesLocal` uses. A ghosted vector starts with that of its local form. */
  get localToGlobalMap(): LocalToGlobalMap | undefined {
    const { layout, ghosts } = this.family;
    if (ghosts && !this.#localToGlobalMap) {
      const indices = new Float64Array(layout.localSize + ghosts.indices.length).map(
        (_, k) => layout.start + k,
      );
      indices.set(ghosts.indices, layout.localSize);
      this.#localToGlobalMap = new LocalToGlobalMap(indices);
    }
    return this.#localToGlobalMap;
  }

  /** Gives this rank its own numbering of the entries, for `setValuesLocal`. */
  setLocalToGlobalMap(map: LocalToGlobalMap): this {
    if (!(map instanceof LocalToGlobalMap))
      throw new ResolventError('INVALID_ARGUMENT', `Expected a LocalToGlobalMap, not ${showValue(map)}.`);
    this.#localToGlobalMap = map;
    return this;
  }

  /** The global indices of this rank's entries. */
  get ownership(): Range {
    return this.layout;
  }

  /**
   * This rank's entries, to read or write in place. Entry k has the global index `ownership.start + k`. A
   * complex one takes two numbers.
   */
  get array(): Float64Array {
    if (this.#isReleased || this.#stash || this.context.disposed) this.#refuseAccess();
    return this.#array;
  }

  /** Sets or adds to the entry at any global index. Call `assemble` afterwards. */
  setValue(index: number, value: number | Complex, mode: InsertMode = 'insert'): this {
    this.assertUsable();
    this.layout.assertContains(index);
    if (this.scalar === 'complex') {
      partsOf(value, 'A value').forEach((number, part) => this.#setPart(index, part, number, mode));
      return this;
    }
    assertNumber(value, 'A value of a real Vec');
    this.#setPart(index, 0, value, mode);
    return this;
  }

  setValues(list: IndexList, values: ArrayLike<number>, mode: InsertMode = 'insert'): this {
    const indices = indicesOf(list);
    for (const index of indices) this.layout.assertContains(index);
    return this.#setAllButNegative(indices, values, mode);
  }

  /** Like `setValues`, with one index for each whole block. */
  setValuesBlocked(blocks: IndexList, values: ArrayLike<number>, mode: InsertMode = 'insert'): this {
    return this.setValues(expandBlocks(indicesOf(blocks), this.blockSize), values, mode);
  }

  /** Like `setValues`, in the numbering of `localToGlobalMap`. An index that is or becomes negative is skipped. */
  setValuesLocal(list: IndexList, values: ArrayLike<number>, mode: InsertMode = 'insert'): this {
    const map = this.localToGlobalMap;
    if (!map)
      throw new ResolventError('WRONG_STATE', 'Local indices need a map: call setLocalToGlobalMap first.');
    const indices = map.toGlobal(list);
    for (const index of indices) if (index >= 0) this.layout.assertContains(index);
    return this.#setAllButNegative(indices, values, mode);
  }

  setValuesBlockedLocal(blocks: IndexList, values: ArrayLike<number>, mode: InsertMode = 'insert'): this {
    return this.setValuesLocal(expandBlocks(indicesOf(blocks), this.blockSize), values, mode);
  }

  /** The entry at a global index that this rank owns. */
  getValue(index: number): number {
    assertReal(this, 'getValue', SEE_COMPLEX);
    return this.array[this.#localIndexOf(index)];
  }

  getValues(list: IndexList): Float64Array {
    const [indices, width] = [indicesOf(list), widthOf(this.scalar)];
    return new Float64Array(width * indices.length).map(
      (_, k) => this.array[width * this.#localIndexOf(indices[Math.floor(k / width)]) + (k % width)],
    );
  }

  /** Collective. Delivers the entries that were set for other ranks. */
  assemble(): this {
    this.assertUsable();
    const span = this.context.log.begin('VecAssembly', this);
    const mode = (this.#pending ?? new PendingMode(this.label)).agree(this.comm);
    if (mode)
      (this.#stash ?? new Stash()).deliver(this.comm, (index, part, value) =>
        this.#setOwned(index, part, value, mode),
      );
    this.#pending = this.#stash = undefined;
    span?.writes(this).end();
    this.viewIfAsked(this.viewOnAssembly);
    return this;
  }

  /** This rank's entries, followed by its ghosts. */
  protected get storage(): Float64Array {
    this.assertUsable();
    return this.#storage;
  }

  /** Gives a duplicate the map that was set. */
  protected shareMapWith(duplicate: Vec): Vec {
    duplicate.#localToGlobalMap = this.#localToGlobalMap;
    return duplicate;
  }

  protected operand(x: Vec): Float64Array {
    return VecBase.arrayOf(x, this.layout, 'The other vector', this.scalar);
  }

  /** Starts an operation, whose coefficients, three at most, must be numbers. A loop over them would allocate. */
  protected beginEvent(event: string, ...scalars: number[]): Span | undefined {
    const areNumbers =
      (scalars.length < 1 || typeof scalars[0] === 'number') &&
      (scalars.length < 2 || typeof scalars[1] === 'number') &&
      (scalars.length < 3 || typeof scalars[2] === 'number');
    if (areNumbers && this.scalar === 'real' && !this.context.log.enabled) return undefined;
    return this.#beginFully(event, ...scalars);
  }

  /** Ends an operation that has written this vector. */
  protected endEvent(span: Span | undefined, flopsPerEntry: number): this {
    span?.writes(this).end(flopsPerEntry * this.#array.length);
    return this;
  }

  /** Ends an operation that has left it as it was. */
  protected endSums(span: Span | undefined, flopsPerEntry: number): void {
    span?.end(flopsPerEntry * this.#array.length);
  }

  protected override details(): string[] {
    return [`size=${this.size}${this.scalar === 'complex' ? ', complex' : ''}`];
  }

  protected release(): void {
    if (this.#isScratch) this.family.discard(this.#storage);
    this.#array = this.#storage = NO_ENTRIES;
    this.#stash = undefined;
    this.#isReleased = true;
  }

  #refuseAccess(): never {
    this.assertUsable();
    throw new ResolventError(
      'NOT_ASSEMBLED',
      'This Vec has entries bound for other ranks. Call assemble() before using it.',
    );
  }

  #beginFully(event: string, ...scalars: number[]): Span | undefined {
    if (this.scalar === 'complex') {
      if (!ALSO_COMPLEX.has(event)) throw notForComplex(this, event, SEE_COMPLEX);
      if (scalars.some((scalar) => typeof scalar === 'object'))
        throw new ResolventError('INVALID_ARGUMENT', `A coefficient must be a number. ${SEE_COMPLEX}`);
    }
    for (const scalar of scalars) assertNumber(scalar, 'A coefficient');
    return this.context.log.begin(event, this)?.reads(...scalars);
  }

  #setAllButNegative(indices: Float64Array, values: ArrayLike<number>, mode: InsertMode): this {
    this.assertUsable();
    const width = widthOf(this.scalar);
    assertNumbers(values, 'The values', width * indices.length);
    for (let k = 0; k < indices.length; k++) {
      for (let part = 0; part < width && indices[k] >= 0; part++)
        this.#setPart(indices[k], part, values[width * k + part], mode);
    }
    return this;
  }

  #localIndexOf(index: number): number {
    const { layout } = this;
    layout.assertContains(index);
    if (!layout.owns(index)) {
      throw new ResolventError(
        'INDEX_OUT_OF_RANGE',
        `Entry ${index} belongs to rank ${layout.ownerOf(index)}, and only its owner can read it.`,
      );
    }
    return index - layout.start;
  }

  /** Part 1 is the imaginary part. */
  #setPart(index: number, part: number, value: number, mode: InsertMode): void {
    (this.#pending ??= new PendingMode(this.label)).enter(mode);
    if (this.layout.owns(index)) this.#setOwned(index, part, value, mode);
    else (this.#stash ??= new Stash()).add(this.layout.ownerOf(index), index, part, value);
  }

  #setOwned(index: number, part: number, value: number, mode: InsertMode): void {
    const place = widthOf(this.scalar) * (index - this.layout.start) + part;
    if (mode === 'add') this.#array[place] += value;
    else this.#array[place] = value;
  }
}
