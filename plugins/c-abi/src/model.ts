import { resolve } from 'node:path';
import {
  Halo,
  mpiHandleOf,
  ResolventError,
  type Comm,
  type Evaluation,
  type Layout,
  type MatFrame,
  type Rows,
} from '@resolvent/core';
import type { Handle } from '@resolvent/native';
import { addon, OUTSIDE_DOMAIN, type Contents, type FunctionName, type MapName } from './addon.js';
import type { Library } from './options.js';

export type Pattern = Omit<Rows, 'values'>;

const rangeOf = ({ size, start, localSize }: Layout): Float64Array => Float64Array.of(size, start, localSize);

/** A library's functions and data, for one shape. Every call is collective, and a failure is thrown on all ranks. */
export class Model {
  readonly has: Contents;
  readonly #handle: Handle;
  readonly #comm: Comm;
  readonly #ghosts: Float64Array;
  readonly #halo?: Halo;
  /** The library's messages cannot be mistaken for the solver's. */
  #ownComm?: Comm;

  /** `needed` is the function without which it is of no use. */
  constructor(
    private readonly library: Library,
    readonly frame: MatFrame,
    needed: MapName,
    grid: Int32Array = new Int32Array(0),
  ) {
    const comm = (this.#comm = frame.rowLayout.comm);
    this.#handle = comm.agree(() =>
      addon().openModel(resolve(library.path), library.creator, library.parameters),
    );
    // The library's `destroy` must never wait for the garbage collector.
    frame.context.own(this);
    try {
      this.#create(grid);
      this.has = addon().describe(this.#handle);
      comm.agree(() => this.#assertUsable(needed));
      this.#assertRanksAgree();
      this.#ghosts = new Float64Array(this.has.ghost_count);
      if (this.has.list_ghosts) this.#halo = new Halo(frame.columnLayout, this.#listGhosts());
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** y = f(x). With an `evaluation`, x may have the ghosts of a grid, and may lie outside the domain. */
  map(name: MapName, x: Float64Array, y: Float64Array, evaluation?: Evaluation): void {
    this.#halo?.beginForward(evaluation?.x.array ?? x, this.#ghosts).wait();
    this.#call(name, () => {
      const status = addon().map(this.#handle, this.library.array, name, this.#ghosts, x, y);
      if (status !== OUTSIDE_DOMAIN || !evaluation) return status;
      evaluation.domainError(addon().lastMessage(this.#handle));
      return 0;
    });
  }

  mapTransposed(name: MapName, x: Float64Array, y: Float64Array): void {
    const ghosts = this.#ghosts.fill(0);
    this.#call(name, () => addon().map(this.#handle, this.library.array, name, ghosts, x, y));
    this.#halo?.beginReverse(ghosts, y).wait();
  }

  diagonal(entries: Float64Array): void {
    this.#call('diagonal', () => addon().diagonal(this.#handle, this.library.array, entries));
  }

  setUp({ rowPointers, columns, values }: Rows): void {
    this.#call('set_up', () => addon().setUp(this.#handle, this.library.array, rowPointers, columns, values));
  }

  /** Its columns are below `columnCount`. */
  pattern(columnCount: number): Pattern {
    const rowPointers = new Int32Array(this.frame.rowLayout.localSize + 1);
    const room = new Float64Array(this.has.max_entries);
    this.#call('pattern', () => addon().pattern(this.#handle, this.library.array, rowPointers, room));
    return this.#comm.agree(() => {
      const isWrong = (end: number, row: number): boolean =>
        row === 0 ? end !== 0 : end < rowPointers[row - 1] || end > room.length;
      const row = rowPointers.findIndex(isWrong);
      if (row >= 0) {
        this.#refuse(
          `sets row_pointers[${row}] to ${rowPointers[row]}. ` +
            `They must start at 0, never decrease, and not pass max_entries, ${room.length}`,
        );
      }
      const columns = room.subarray(0, rowPointers.at(-1));
      this.#assertIndices(columns, columnCount, 'columns');
      return { rowPointers, columns };
    });
  }

  dispose(): void {
    this.frame.context.disown(this);
    this.#handle.dispose();
    this.#ownComm?.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #create(grid: Int32Array): void {
    const { path, creator, array } = this.library;
    const { rowLayout, columnLayout } = this.frame;
    const { rank, size } = this.#comm;
    const mpiComm = addon().linksMpi(this.#handle) ? this.#lendMpi(`The library ${path}`) : -1;
    const [rows, columns] = [rangeOf(rowLayout), rangeOf(columnLayout)];
    this.#call(creator, () => addon().create(this.#handle, array, rows, columns, grid, rank, size, mpiComm));
  }

  #lendMpi(user: string): number {
    const handle = mpiHandleOf(this.frame.context, (this.#ownComm = this.#comm.duplicate()), user);
    if (addon().seesMpiStarted(this.#handle)) return handle;
    throw new ResolventError(
      'LIBRARY_LOAD_FAILED',
      `${user} is linked to another MPI than Resolvent is. Build both with one.`,
    );
  }

  #assertUsable(needed: MapName): void {
    const { has } = this;
    if (!has[needed]) this.#refuse(`sets no ${needed}`, 'MISSING_CAPABILITY');
    if (has.jacobian && !has.pattern) this.#refuse('sets a jacobian, but no pattern');
    if (has.ghost_count > 0 && !has.list_ghosts) this.#refuse('sets a ghost_count, but no list_ghosts');
    for (const count of ['ghost_count', 'max_entries'] as const)
      if (has[count] < 0 || has[count] >= 2 ** 31) this.#refuse(`sets ${count} to ${has[count]}`);
  }

  /** Otherwise they would make different collective calls. */
  #assertRanksAgree(): void {
    const names = Object.keys(this.has).filter((name) => name !== 'ghost_count' && name !== 'max_entries');
    const holders = this.#comm.allreduce(Int32Array.from(names, (name) => this.has[name as FunctionName]));
    const uneven = names.find((_, k) => holders[k] % this.#comm.size !== 0);
    if (uneven) this.#refuse(`sets ${uneven} on some ranks only`);
  }

  #listGhosts(): Float64Array {
    const indices = new Float64Array(this.has.ghost_count);
    this.#call('list_ghosts', () =>
      indices.length > 0 ? addon().listGhosts(this.#handle, this.library.array, indices) : 0,
    );
    this.#comm.agree(() => this.#assertIndices(indices, this.frame.columnLayout.size, 'list_ghosts'));
    return indices;
  }

  #assertIndices(indices: Float64Array, size: number, what: string): void {
    const k = indices.findIndex((index) => index < 0 || index >= size);
    if (k >= 0)
      this.#refuse(
        `gives ${indices[k]} as entry ${k} of ${what}, which must be 0 to ${size - 1}`,
        'INDEX_OUT_OF_RANGE',
      );
  }

  #refuse(fault: string, code = 'INVALID_ARGUMENT'): never {
    throw new ResolventError(code, `The model of ${this.library.creator} in ${this.library.path} ${fault}.`);
  }

  #call(name: string, work: () => number): void {
    this.#comm.agree(() => {
      const status = work();
      if (status === 0) return;
      const message = addon().lastMessage(this.#handle);
      throw new ResolventError(
        name === 'set_up' ? 'PC_FAILED' : 'LIBRARY_FAILED',
        `${name} in ${this.library.path} failed with status ${status}${message ? `: ${message}` : '.'}`,
      );
    });
  }
}
