import { ResolventError, showValue, type Settings } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { assertNumbers } from '../checks.js';
import { COMPLETED, type Request } from '../comm/comm.js';
import { Layout } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import { assertInsertMode, type InsertMode } from '../insertion.js';
import { LocalToGlobalMap } from '../is/local-to-global.js';
import { consecutive } from '../lists.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { Vec } from '../vec/vec.js';
import type { DMMethod, dmOptions } from './kind.js';

type Space = 'global' | 'local';

/** The transfer of a DM that has no ghosts. */
function transferInPlace(from: Float64Array, to: Float64Array, mode: InsertMode): Request {
  if (mode === 'insert') to.set(from);
  else for (let k = 0; k < from.length; k++) to[k] += from[k];
  return COMPLETED;
}

/** The vectors of a DM, and the transfers between them. `DM` adds matrices, fields and other DMs. */
export abstract class DMBase extends ResolventObject {
  /** The time at which `globalToLocal` takes prescribed values, such as a boundary's. A TS sets it after each step. */
  time = 0;
  #method: DMMethod | undefined;
  #localLayout: Layout | undefined;
  #map: LocalToGlobalMap | undefined;
  readonly #idle: Record<Space, Vec[]> = { global: [], local: [] };

  constructor(
    context: Context,
    identity: ObjectSettings,
    readonly type: string,
    /** The settings in force that all types share. */
    readonly settings: Settings<typeof dmOptions>,
  ) {
    super(context, 'DM', identity);
  }

  /** Of global vectors, in which each rank holds the unknowns that it owns. */
  get layout(): Layout {
    return this.method.layout;
  }

  /** Of local vectors, which lie on one rank and hold its ghosts too. */
  get localLayout(): Layout {
    const { layout, ghostedSize = layout.localSize } = this.method;
    return (this.#localLayout ??= Layout.create(this.context.self, ghostedSize, layout.blockSize));
  }

  /** The global index of each entry of a local vector, or -1 for a ghost that copies none. */
  get localToGlobalMap(): LocalToGlobalMap {
    const { layout, ghostedSize, localToGlobalMap } = this.method;
    return (this.#map ??=
      ghostedSize === undefined && !localToGlobalMap
        ? new LocalToGlobalMap(consecutive(Float64Array, layout.localSize, layout.start))
        : this.capability('localToGlobalMap')());
  }

  /** Whether the type supplies an operation itself. */
  has(capability: keyof DMMethod): boolean {
    return this.method[capability] !== undefined;
  }

  createGlobalVec(): Vec {
    return this.#createVec(this.layout, this.settings.vecView);
  }

  /** Not collective. */
  createLocalVec(): Vec {
    return this.#createVec(this.localLayout);
  }

  /** Lends `work` a vector from a pool. It holds whatever its last user left. */
  withWorkVec<Result>(space: Space, work: (vec: Vec) => Result): Result {
    if (space !== 'global' && space !== 'local')
      throw new ResolventError('INVALID_ARGUMENT', `Expected "global" or "local", not ${showValue(space)}.`);
    const idle = this.#idle[space];
    const vec = idle.pop() ?? (space === 'global' ? this.createGlobalVec() : this.createLocalVec());
    try {
      return work(vec);
    } finally {
      if (!vec.disposed) idle.push(vec);
    }
  }

  /** Collective. Lends `work` the entries of `global` with their ghosts, laid out as a local vector, to read. */
  withGhosts<Result>(global: Vec, work: (local: Float64Array) => Result): Result {
    if (this.method.ghostedSize === undefined) return work(this.#globalArray(global));
    return this.withWorkVec('local', (local) => {
      this.globalToLocal(global, local);
      return work(local.array);
    });
  }

  /** Collective. Fills a local vector, ghosts included. */
  globalToLocal(global: Vec, local: Vec, mode?: InsertMode): void {
    this.context.log.time('DMGlobalToLocal', () => this.beginGlobalToLocal(global, local, mode).wait());
  }

  /** Writes the values that are prescribed at a time, if the type has any, into the array of a local vector. */
  prescribe(local: Float64Array, time: number): void {
    assertNumbers(local, 'The local array', this.localLayout.size);
    this.method.prescribe?.(local, time);
  }

  /** Collective. `insert` copies the entries that each rank owns. `add` adds them, and the ghosts to their owners. */
  localToGlobal(local: Vec, global: Vec, mode?: InsertMode): void {
    this.context.log.time('DMLocalToGlobal', () => this.beginLocalToGlobal(local, global, mode).wait());
  }

  /** Collective. Fills `to`, ghosts included, from the owned entries of `from`, which may be the same vector. */
  localToLocal(from: Vec, to?: Vec, mode?: InsertMode): void {
    this.context.log.time('DMLocalToLocal', () => this.beginLocalToLocal(from, to, mode).wait());
  }

  beginGlobalToLocal(global: Vec, local: Vec, mode: InsertMode = 'insert'): Request {
    return this.#begin('beginGlobalToLocal', this.#globalArray(global), this.#localArray(local), mode);
  }

  beginLocalToGlobal(local: Vec, global: Vec, mode: InsertMode = 'insert'): Request {
    return this.#begin('beginLocalToGlobal', this.#localArray(local), this.#globalArray(global), mode);
  }

  beginLocalToLocal(from: Vec, to: Vec = from, mode: InsertMode = 'insert'): Request {
    return this.withWorkVec('global', (owned) => {
      this.beginLocalToGlobal(from, owned).wait();
      return this.beginGlobalToLocal(owned, to, mode);
    });
  }

  protected get method(): DMMethod {
    this.assertUsable();
    if (this.#method) return this.#method;
    throw new ResolventError('WRONG_STATE', 'This DM cannot be used until its type has made it.');
  }

  protected adopt(method: DMMethod): void {
    const { face = {} } = (this.#method = method);
    const taken = Object.keys(face).find((key) => key in this);
    if (taken !== undefined)
      throw new ResolventError('INVALID_PLUGIN', `DM type ${this.type} adds "${taken}", which every DM has.`);
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(face));
  }

  /** An operation that the type must supply. */
  protected capability<Name extends keyof DMMethod>(name: Name): NonNullable<DMMethod[Name]> {
    const { method } = this;
    const operation = method[name];
    if (typeof operation !== 'function') throw new MissingCapabilityError(this, name);
    return operation.bind(method) as NonNullable<DMMethod[Name]>;
  }

  protected release(): void {
    for (const idle of Object.values(this.#idle)) for (const vec of idle.splice(0)) vec.dispose();
    this.#method?.dispose?.();
    this.#method = this.#map = undefined;
  }

  #createVec(size: Layout, view?: boolean | string): Vec {
    return this.context.createVec({ size, type: this.settings.vecType, view, ignoreOptions: true });
  }

  #globalArray(vec: Vec): Float64Array {
    return Vec.arrayOf(vec, this.layout, 'The global vector');
  }

  #localArray(vec: Vec): Float64Array {
    return Vec.arrayOf(vec, this.localLayout, 'The local vector');
  }

  #begin(
    transfer: 'beginGlobalToLocal' | 'beginLocalToGlobal',
    from: Float64Array,
    to: Float64Array,
    mode: InsertMode,
  ): Request {
    assertInsertMode(mode);
    const hasGhosts = this.method.ghostedSize !== undefined;
    return (hasGhosts ? this.capability(transfer) : transferInPlace)(from, to, mode);
  }
}
