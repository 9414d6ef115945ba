import {
  Comm,
  LAST_USER_TAG,
  messageClassOf,
  ResolventError,
  type Message,
  type MessageClass,
  type Received,
  type ReduceOperation,
  type Request,
  type Traffic,
} from '@resolvent/core';
import { MPI_ANY, MPI_REDUCTIONS, MPI_SHORT_LENGTH, mpiTypeOf, type MpiBinding } from '@resolvent/native';
import { Channel } from './channel.js';

const ROOTED_TAG = LAST_USER_TAG + 100;
/** Exchanges take this and the next in turn: a rank may begin one while another still ends the last. */
const EXCHANGE_TAG = LAST_USER_TAG + 101;

const mixedClasses = (): ResolventError =>
  new ResolventError(
    'INVALID_ARGUMENT',
    'The ranks gave arrays of different classes to one collective call.',
  );

export class MpiComm extends Comm {
  readonly rank: number;
  readonly size: number;
  readonly #channel: Channel;
  readonly #mpi: MpiBinding;
  #exchanges = 0;

  constructor(
    channel: Channel,
    readonly traffic: Traffic = { messages: 0, bytes: 0, reductions: 0 },
  ) {
    super();
    this.#channel = channel;
    this.#mpi = channel.host.mpi;
    this.rank = channel.rank;
    this.size = channel.size;
  }

  override get mpiHandle(): number {
    return this.#mpi.fortranHandleOf(this.#channel.handle);
  }

  beginSend(values: Message, destination: number, tag = 0): Request {
    this.assertMessage(values);
    this.assertRank(destination);
    this.assertTag(tag);
    return this.#send(values, destination, tag);
  }

  beginReceive(into: Message, source: number, tag = 0): Request {
    this.assertMessage(into);
    this.assertRank(source);
    this.assertTag(tag);
    return this.#channel.beginReceive(into, source, tag);
  }

  receive<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag: number | 'any' = 0,
  ): Received<Array> {
    const message = this.#channel.receive(...this.#envelope(Class, source, tag));
    this.assertArrivedAs(message.values, Class);
    return message as Received<Array>;
  }

  /** Like `receive`, but returns nothing if no such message has arrived. */
  poll<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag: number | 'any' = 0,
  ): Received<Array> | undefined {
    const [peer, label] = this.#envelope(Class, source, tag);
    const message = this.#channel.poll(label, peer);
    if (message) this.assertArrivedAs(message.values, Class);
    else this.#channel.host.watch?.(this.#channel, { peer });
    return message as Received<Array> | undefined;
  }

  beginBarrier(): Request {
    return this.#channel.collective(this.#mpi.beginBarrier(this.#channel.handle));
  }

  beginBroadcast(values: Message, root = 0): Request {
    this.assertMessage(values);
    this.assertRank(root);
    const operation = this.#mpi.beginBroadcast(this.#channel.handle, mpiTypeOf(values), values, root);
    return this.#channel.collective(operation, values);
  }

  override broadcast<Array extends Message>(values: Array, root?: number): Array {
    this.#agreeOnShape(values);
    return super.broadcast(values, root);
  }

  beginAllreduce(values: Message, operation: ReduceOperation = 'sum'): Request {
    this.assertMessage(values);
    this.assertOperation(operation);
    const { handle } = this.#channel;
    this.traffic.reductions++;
    return this.#channel.collective(
      this.#mpi.beginAllreduce(handle, mpiTypeOf(values), values, MPI_REDUCTIONS[operation]),
      values,
    );
  }

  allreduce<Array extends Message>(values: Array, operation: ReduceOperation = 'sum'): Array {
    this.assertMessage(values);
    this.assertOperation(operation);
    if (values.length > MPI_SHORT_LENGTH) {
      this.#agreeOnShape(values);
      this.beginAllreduce(values, operation).wait();
    } else {
      this.traffic.reductions++;
      this.#channel.shortAllreduce(values, MPI_REDUCTIONS[operation]);
    }
    return values;
  }

  exclusiveSum<Array extends Message>(values: Array): Array {
    this.#agreeOnShape(values);
    const operation = this.#mpi.beginExclusiveSum(this.#channel.handle, mpiTypeOf(values), values);
    this.#channel.collective(operation, values).wait();
    if (this.rank === 0) values.fill(0);
    return values;
  }

  allgather<Array extends Message>(values: Array): Array[] {
    this.assertMessage(values);
    const type = mpiTypeOf(values);
    const shapes = this.#concatenate(Float64Array.of(type, values.length), new Int32Array(this.size).fill(2));
    if (shapes.some((other, k) => k % 2 === 0 && other !== type)) throw mixedClasses();
    const lengths = Int32Array.from({ length: this.size }, (_, rank) => shapes[2 * rank + 1]);
    const all = this.#concatenate(values, lengths);
    let end = 0;
    return [...lengths].map((length) => all.slice(end, (end += length)) as Array);
  }

  gather<Array extends Message>(values: Array, root = 0): Array[] {
    this.assertRank(root);
    this.#agreeOnShape(values, 'of any length');
    const sent = this.#send(values, root, ROOTED_TAG);
    const parts = Array.from(
      { length: this.rank === root ? this.size : 0 },
      (_, rank) => this.#channel.receive(rank, ROOTED_TAG).values as Array,
    );
    sent.wait();
    return parts;
  }

  scatter<Array extends Message>(Class: MessageClass<Array>, parts: readonly Array[], root = 0): Array {
    this.assertRank(root);
    this.agree(() => (this.rank === root ? this.assertParts(Class, parts) : this.assertClass(Class)));
    const sends = this.rank === root ? parts.map((part, rank) => this.#send(part, rank, ROOTED_TAG)) : [];
    const { values } = this.#channel.receive(root, ROOTED_TAG);
    for (const send of sends) send.wait();
    this.assertArrivedAs(values, Class);
    return values as Array;
  }

  alltoall<Array extends Message>(values: Array): Array {
    this.#agreeOnShape(values);
    if (values.length % this.size !== 0) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `${values.length} entries cannot be shared equally among ${this.size} ranks.`,
      );
    }
    const result = new (messageClassOf(values))(values.length);
    const operation = this.#mpi.beginAlltoall(this.#channel.handle, mpiTypeOf(values), values);
    this.#channel.collective(operation, result).wait();
    return result;
  }

  /**
   * The non-blocking consensus of Hoefler, Siebert and Lumsdaine (2010): a rank whose sends have all been taken
   * enters a barrier, and goes on receiving until that ends. Here the barrier is a reduction that spreads bad news.
   */
  exchange<Array extends Message>(
    Class: MessageClass<Array>,
    outgoing: ReadonlyMap<number, Array>,
  ): Map<number, Array> {
    const tag = EXCHANGE_TAG + (this.#exchanges++ % 2);
    const check = (): void => this.assertOutgoing(Class, outgoing);
    const verdict = new Int32Array(3);
    try {
      check();
      const type = mpiTypeOf(new Class(0));
      verdict.set([0, type, -type]);
    } catch {
      verdict[0] = 1;
    }
    const sends = verdict[0]
      ? []
      : [...outgoing].map(([rank, values]) => this.#send(values, rank, tag, true));
    const arrived = [
      ...sends.flatMap((send) => this.#channel.receiveUntil(send, tag)),
      ...this.#channel.receiveUntil(this.beginAllreduce(verdict, 'max'), tag),
    ];
    if (verdict[0]) this.agree(check);
    if (verdict[1] !== -verdict[2]) throw mixedClasses();
    return new Map(
      arrived.sort((a, b) => a.source - b.source).map(({ source, values }) => [source, values as Array]),
    );
  }

  split(color: number, key?: number): Comm;
  split(color: number | undefined, key?: number): Comm | undefined;
  split(color: number | undefined, key = 0): Comm | undefined {
    this.agree(() => this.assertGrouping(color, key));
    return this.#derive((handle) => this.#mpi.split(handle, color ?? -1, key), this.traffic);
  }

  /** With `traffic`, the copy counts apart from this communicator. */
  override duplicate(traffic = this.traffic): Comm {
    return this.#derive((handle) => this.#mpi.duplicate(handle), traffic) as Comm;
  }

  whenAllArrive(task: () => void): void {
    this.#channel.assertOpen();
    if (this.size === 1) task();
    else this.#channel.host.whenAllArrive(this.#channel, task);
  }

  dispose(): void {
    this.#channel.close();
  }

  #envelope(Class: MessageClass<Message>, source: number | 'any', tag: number | 'any'): [number, number] {
    this.assertClass(Class);
    if (source !== 'any') this.assertRank(source);
    if (tag !== 'any') this.assertTag(tag);
    return [source === 'any' ? MPI_ANY : source, tag === 'any' ? MPI_ANY : tag];
  }

  #send(values: Message, destination: number, tag: number, synchronous = false): Request {
    const request = this.#channel.beginSend(values, destination, tag, synchronous);
    if (destination !== this.rank) {
      this.traffic.messages++;
      this.traffic.bytes += values.byteLength;
    }
    return request;
  }

  /** MPI makes communicators only by blocking calls. The reduction before them shows that all ranks will come. */
  #derive(make: (handle: number) => number, traffic: Traffic): Comm | undefined {
    const { host, handle } = this.#channel;
    const [identity] = this.allreduce(Float64Array.of(host.nextIdentity), 'max');
    const made = make(handle);
    return made === 0 ? undefined : new MpiComm(new Channel(host, made, identity), traffic);
  }

  #concatenate<Array extends Message>(values: Array, lengths: Int32Array): Array {
    const all = new (messageClassOf(values))(lengths.reduce((sum, length) => sum + length));
    const operation = this.#mpi.beginAllgather(this.#channel.handle, mpiTypeOf(values), values, lengths);
    this.#channel.collective(operation, all).wait();
    return all;
  }

  #agreeOnShape(values: Message, anyLength?: 'of any length'): void {
    this.assertMessage(values);
    const [type, length] = [mpiTypeOf(values), anyLength ? 0 : values.length];
    const most = this.allreduce(Float64Array.of(type, -type, length, -length), 'max');
    if (most[0] !== -most[1]) throw mixedClasses();
    if (most[2] !== -most[3]) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `The ranks gave arrays of ${-most[3]} to ${most[2]} entries, where all must be of one length.`,
      );
    }
  }
}
