import { loadOwnAddon } from '../addon.js';
import { withLightCalls } from '../light-calls.js';

export type MpiMessage = Float64Array | Float32Array | Int32Array | Uint8Array;

/** The classes of messages, by the numbers of their element types in the addon. */
export function mpiTypeOf(values: MpiMessage): number {
  if (values instanceof Float64Array) return 0;
  if (values instanceof Float32Array) return 1;
  return values instanceof Int32Array ? 2 : 5;
}

export const MPI_REDUCTIONS = { sum: 0, product: 1, max: 2, min: 3 } as const;

export const MPI_SHORT_LENGTH = 512;

/** Matches any source, or any tag. */
export const MPI_ANY = -1;

/**
 * Communicators and operations are known by numbers, which are checked at each call. A message is two
 * arguments, `mpiTypeOf(values)` and `values`, and is copied: the addon keeps no array between calls.
 * Only `start`, `stop`, `copyForeign`, `duplicate` and `split` wait for other ranks without a limit.
 */
export interface MpiBinding {
  /** Starts MPI unless the host program has, and returns a copy of the world. */
  start(): number;
  /** Ends MPI, if `start` started it. */
  stop(): void;
  /** Starts MPI, unless it has been, in a process that no launcher started. It ends after all JavaScript has. */
  startAlone(): void;
  /** By anybody. It may have ended since. */
  wasStarted(): boolean;
  isRunning(): boolean;
  abortJob(status: number): never;

  copySelf(): number;
  /** Copies a communicator of the host program's, given by `MPI_Comm_c2f`. */
  copyForeign(fortranHandle: number): number;
  duplicate(comm: number): number;
  /** A negative color asks for no communicator, and gets 0. */
  split(comm: number, color: number, key: number): number;
  release(comm: number): void;
  rankIn(comm: number): number;
  sizeOf(comm: number): number;
  fortranHandleOf(comm: number): number;
  /** The rank in `comm` of a rank of the world, or -1. */
  translateRank(comm: number, worldRank: number): number;

  /** A synchronous send ends only once its receiver has taken it. */
  beginSend(
    comm: number,
    type: number,
    values: MpiMessage,
    destination: number,
    tag: number,
    synchronous: boolean,
  ): number;
  beginReceive(comm: number, source: number, tag: number): number;
  /** A message of any class and length, if one comes in time. */
  receive(
    comm: number,
    source: number,
    tag: number,
    seconds: number,
  ): { values: MpiMessage; source: number; tag: number } | undefined;
  /** Waits until a message with this tag could be received, or the operation finished, or the time is up. */
  awaitMessageOr(comm: number, tag: number, operation: number, seconds: number): void;

  beginBarrier(comm: number): number;
  beginBroadcast(comm: number, type: number, values: MpiMessage, root: number): number;
  beginAllreduce(comm: number, type: number, values: MpiMessage, reduction: number): number;
  /** In place, for up to MPI_SHORT_LENGTH entries. Until it returns true, nothing but `resumeAllreduce` reduces. */
  shortAllreduce(comm: number, type: number, values: MpiMessage, reduction: number, seconds: number): boolean;
  resumeAllreduce(type: number, values: MpiMessage, seconds: number): boolean;
  /** The result on rank 0 means nothing. */
  beginExclusiveSum(comm: number, type: number, values: MpiMessage): number;
  beginAlltoall(comm: number, type: number, values: MpiMessage): number;
  /** The result is all the ranks' arrays, end to end. */
  beginAllgather(comm: number, type: number, values: MpiMessage, lengths: Int32Array): number;

  /** Whether the operation ended in time. If so, its result is in `into`, and its number is void. */
  finish(operation: number, seconds: number): boolean;
  finish(operation: number, seconds: number, type: number, into: MpiMessage): boolean;
}

/** Throws if the addon was not built, or MPI's library cannot be loaded. */
export function loadMpi(): MpiBinding {
  return withLightCalls(loadOwnAddon('mpi'));
}
