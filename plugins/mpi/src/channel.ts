import {
  LAST_USER_TAG,
  ResolventError,
  type Comm,
  type Message,
  type Received,
  type Request,
} from '@resolvent/core';
import { MPI_ANY, MPI_REDUCTIONS, mpiTypeOf, type MpiBinding } from '@resolvent/native';

/** The seconds that a wait lasts before it checks that it can still end. */
export const WATCH_INTERVAL = 0.2;

/** What a wait depends on: a message to or from a rank, which may be MPI_ANY, or the nth collective. */
export type Awaited = { readonly peer: number } | { readonly collective: number };

/** What channels need of the process that they are in. */
export interface Host {
  readonly mpi: MpiBinding;
  /** An identity above that of any channel that this rank has had. */
  readonly nextIdentity: number;
  /** Collective. */
  createWorld(): Comm;
  opened(channel: Channel): void;
  closed?(channel: Channel): void;
  /** Ends the job if what is awaited cannot come, as a rank has left. */
  watch?(channel: Channel, awaited: Awaited): void;
  whenAllArrive(channel: Channel, task: () => void): void;
}

class Operation implements Request {
  #finished = false;
  #failure: unknown;

  constructor(
    private readonly channel: Channel,
    readonly handle: number,
    private readonly awaited: Awaited,
    private readonly into?: Message,
  ) {}

  test(): boolean {
    return this.#finish(0);
  }

  wait(): void {
    while (!this.#finish(WATCH_INTERVAL));
  }

  #finish(seconds: number): boolean {
    if (this.#finished) return true;
    if (this.#failure) throw this.#failure;
    const { channel, handle, into } = this;
    const { mpi } = channel.host;
    try {
      this.#finished = into
        ? mpi.finish(handle, seconds, mpiTypeOf(into), into)
        : mpi.finish(handle, seconds);
    } catch (error) {
      throw (this.#failure = error);
    }
    if (!this.#finished) channel.host.watch?.(channel, this.awaited);
    return this.#finished;
  }
}

/**
 * The MPI communicators behind one Comm, and waiting on them. Users' messages have one to themselves, so that
 * a receive of any tag cannot take the library's. Arguments have been checked.
 */
export class Channel {
  readonly rank: number;
  readonly size: number;
  /** How many collectives this rank has begun. */
  collectives = 0;
  readonly #library: number;
  readonly #user: number;
  #open = true;

  /** Collective. `identity` is the same on all the ranks, and no other channel of any of them has it. */
  constructor(
    readonly host: Host,
    handle: number,
    readonly identity: number,
  ) {
    this.#library = handle;
    this.#user = host.mpi.duplicate(handle);
    this.rank = host.mpi.rankIn(handle);
    this.size = host.mpi.sizeOf(handle);
    host.opened(this);
  }

  get handle(): number {
    this.assertOpen();
    return this.#library;
  }

  get isOpen(): boolean {
    return this.#open;
  }

  assertOpen(): void {
    if (!this.#open) throw new ResolventError('DISPOSED', 'The communicator has been disposed.');
  }

  /** The rank here of a rank of the world, or -1. */
  rankOf(worldRank: number): number {
    return this.host.mpi.translateRank(this.handle, worldRank);
  }

  beginSend(values: Message, peer: number, tag: number, synchronous = false): Request {
    const handle = this.host.mpi.beginSend(this.#for(tag), mpiTypeOf(values), values, peer, tag, synchronous);
    return new Operation(this, handle, { peer });
  }

  beginReceive(into: Message, peer: number, tag: number): Request {
    const handle = this.host.mpi.beginReceive(this.#for(tag), peer, tag);
    return new Operation(this, handle, { peer }, into);
  }

  /** A message that has arrived already. */
  poll(tag: number, peer = MPI_ANY): Received<Message> | undefined {
    return this.host.mpi.receive(this.#for(tag), peer, tag, 0);
  }

  receive(peer: number, tag: number): Received<Message> {
    for (;;) {
      const message = this.host.mpi.receive(this.#for(tag), peer, tag, WATCH_INTERVAL);
      if (message) return message;
      this.host.watch?.(this, { peer });
    }
  }

  /** Waits for a request of this channel's, and returns the messages with a tag that it has received meanwhile. */
  receiveUntil(request: Request, tag: number): Received<Message>[] {
    const arrived: Received<Message>[] = [];
    while (!request.test()) {
      this.host.mpi.awaitMessageOr(this.#for(tag), tag, (request as Operation).handle, WATCH_INTERVAL);
      const message = this.poll(tag);
      if (message) arrived.push(message);
    }
    return arrived;
  }

  /** The request for a collective that has just been begun on `handle`. */
  collective(operation: number, into?: Message): Request {
    return new Operation(this, operation, { collective: ++this.collectives }, into);
  }

  shortAllreduce(values: Message, reduction: number): void {
    const { mpi } = this.host;
    const { handle } = this;
    const type = mpiTypeOf(values);
    const collective = ++this.collectives;
    if (mpi.shortAllreduce(handle, type, values, reduction, WATCH_INTERVAL)) return;
    do this.host.watch?.(this, { collective });
    while (!mpi.resumeAllreduce(type, values, WATCH_INTERVAL));
  }

  /**
   * Whether all the ranks come here within a time. They get one answer, as a rank that gives up says so. It uses
   * the users' communicator, which has no other collectives for these to be mistaken for.
   */
  allMeetWithin(seconds: number): boolean {
    const { mpi } = this.host;
    const met = Int32Array.of(mpi.finish(mpi.beginBarrier(this.#user), seconds) ? 1 : 0);
    const verdict = mpi.beginAllreduce(this.#user, mpiTypeOf(met), met, MPI_REDUCTIONS.min);
    return met[0] === 1 && mpi.finish(verdict, seconds, mpiTypeOf(met), met) && met[0] === 1;
  }

  close(): void {
    if (!this.#open) return;
    this.#open = false;
    this.host.closed?.(this);
    if (!this.host.mpi.isRunning()) return;
    this.host.mpi.release(this.#user);
    this.host.mpi.release(this.#library);
  }

  #for(tag: number): number {
    this.assertOpen();
    return tag > LAST_USER_TAG ? this.#library : this.#user;
  }
}
