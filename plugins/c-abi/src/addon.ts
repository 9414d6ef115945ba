import { ResolventError } from '@resolvent/core';
import { loadAddon, type Handle } from '@resolvent/native';

/** The fields of `resolvent_model`, under their names in C. */
export type MapName = 'residual' | 'jacobian' | 'mult' | 'mult_transpose' | 'apply' | 'apply_transpose';
export type FunctionName = MapName | 'pattern' | 'diagonal' | 'set_up' | 'list_ghosts';
export type CountName = 'max_entries' | 'ghost_count';

/** The counts, and 1 for each function that is there. */
export type Contents = Readonly<Record<FunctionName | CountName, number>>;

export const OUTSIDE_DOMAIN = -1001;

/** Calls a function of the library, and returns its status. */
type Call<Args extends unknown[]> = (model: Handle, array: Float64Array, ...args: Args) => number;

interface Addon {
  openModel(path: string, creator: string, parameters: Float64Array): Handle;
  linksMpi(model: Handle): boolean;
  seesMpiStarted(model: Handle): boolean;
  lastMessage(model: Handle): string;
  describe(model: Handle): Contents;
  /** `grid` holds the fields of `resolvent_grid` in order, or nothing. */
  create: Call<
    [
      rows: Float64Array,
      columns: Float64Array,
      grid: Int32Array,
      rank: number,
      ranks: number,
      mpiComm: number,
    ]
  >;
  listGhosts: Call<[indices: Float64Array]>;
  pattern: Call<[rowPointers: Int32Array, columns: Float64Array]>;
  diagonal: Call<[entries: Float64Array]>;
  setUp: Call<[rowPointers: Int32Array, columns: Float64Array, values: Float64Array]>;
  map: Call<[name: MapName, ghosts: Float64Array, x: Float64Array, y: Float64Array]>;
}

let loaded: Addon | undefined;

export const addon = (): Addon => (loaded ??= loadAddon<Addon>('c_abi', import.meta.url, ResolventError));
