import { codeOf, messageOf, ResolventError, showValue } from '@resolvent/registry';

/** What a message can hold. Global indices travel in a Float64Array, which is exact to 2^53. */
export type Message = Float64Array | Float32Array | Int32Array | Uint8Array;
export type MessageClass<Array extends Message> = new (length: number) => Array;

/** `max` and `min` give NaN if any rank holds NaN. */
export type ReduceOperation = 'sum' | 'product' | 'max' | 'min';

/** Communication under way. Its arrays must be left alone until `wait` returns, or `test` returns true. */
export interface Request {
  test(): boolean;
  wait(): void;
}

/** A request with nothing left to do. */
export const COMPLETED: Request = Object.freeze({ test: () => true, wait: () => undefined });

export interface Received<Array extends Message> {
  readonly values: Array;
  readonly source: number;
  readonly tag: number;
}

/** What this rank has sent so far. Communicators made from one another share the count. */
export interface Traffic {
  messages: number;
  bytes: number;
  reductions: number;
}

/** Users' tags run from 0 to this. The library keeps the next few for itself. */
export const LAST_USER_TAG = 32000;

/** The last that the library keeps. */
const LAST_TAG = LAST_USER_TAG + 500;

const MESSAGE_CLASSES: readonly MessageClass<Message>[] = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint8Array,
];
const CLASS_NAMES = 'Float64Array, Float32Array, Int32Array or Uint8Array';

/** Not its `constructor`, which for a Buffer behaves otherwise. */
export const messageClassOf = <Array extends Message>(values: Array): MessageClass<Array> =>
  MESSAGE_CLASSES.find((Class) => values instanceof Class) as MessageClass<Array>;

const encode = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify([value]));
const decode = <Value>(bytes: Uint8Array): Value =>
  JSON.parse(new TextDecoder().decode(bytes))[0] ?? undefined;

/**
 * A group of processes. Everything but sending and receiving is collective: all ranks must make the same
 * calls in the same order.
 */
export abstract class Comm {
  abstract readonly rank: number;
  abstract readonly size: number;
  /** @experimental */
  abstract readonly traffic: Traffic;

  abstract beginSend(values: Message, destination: number, tag?: number): Request;
  /** The message must have exactly the length of `into`. */
  abstract beginReceive(into: Message, source: number, tag?: number): Request;
  /** Receives a message of any length. */
  abstract receive<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag?: number | 'any',
  ): Received<Array>;
  /** Like `receive`, but returns nothing if no such message has arrived. */
  abstract poll<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag?: number | 'any',
  ): Received<Array> | undefined;

  abstract beginBarrier(): Request;
  /** Overwrites `values` with those of `root`. Only the blocking forms check that all ranks give one length. */
  abstract beginBroadcast(values: Message, root?: number): Request;
  /** Combines `values` over all ranks, entry by entry and in place. */
  abstract beginAllreduce(values: Message, operation?: ReduceOperation): Request;
  abstract allreduce<Array extends Message>(values: Array, operation?: ReduceOperation): Array;
  /** Replaces `values` by their sums over the lower ranks: zeros on rank 0. */
  abstract exclusiveSum<Array extends Message>(values: Array): Array;
  /** Each rank's array, of any length, on every rank. */
  abstract allgather<Array extends Message>(values: Array): Array[];
  /** Each rank's array, of any length, on `root`. The others get an empty list. */
  abstract gather<Array extends Message>(values: Array, root?: number): Array[];
  /** Gives rank r the array `parts[r]` of `root`. The other ranks' `parts` are not read. */
  abstract scatter<Array extends Message>(
    Class: MessageClass<Array>,
    parts: readonly Array[],
    root?: number,
  ): Array;
  /** Sends an equal share of `values` to each rank, and returns the shares received, in rank order. */
  abstract alltoall<Array extends Message>(values: Array): Array;
  /**
   * Sends each array to the rank that is its key, which may be this one, and returns what arrives, by rising
   * source. No rank need know who will send to it, and the cost follows the neighbours, not the size.
   */
  abstract exchange<Array extends Message>(
    Class: MessageClass<Array>,
    outgoing: ReadonlyMap<number, Array>,
  ): Map<number, Array>;

  /** Groups the ranks by `color`, in the order of `key`. A rank with no color gets no communicator. */
  abstract split(color: number, key?: number): Comm;
  abstract split(color: number | undefined, key?: number): Comm | undefined;

  /**
   * Runs collective work once it is certain that every rank will take part: at once on one rank, else as the
   * process ends in good order. Disposal needs it, since one rank may dispose while unwinding an exception.
   * @experimental
   */
  abstract whenAllArrive(task: () => void): void;

  /** Never waits for another rank. */
  abstract dispose(): void;

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** For native libraries that call MPI themselves: what `MPI_Comm_f2c` takes. None if this is not a communicator of MPI's. */
  get mpiHandle(): number | undefined {
    return undefined;
  }

  send(values: Message, destination: number, tag?: number): void {
    this.beginSend(values, destination, tag).wait();
  }

  barrier(): void {
    this.beginBarrier().wait();
  }

  broadcast<Array extends Message>(values: Array, root?: number): Array {
    this.beginBroadcast(values, root).wait();
    return values;
  }

  /** The same ranks, with messages that cannot be mistaken for this communicator's. */
  duplicate(): Comm {
    return this.split(0, this.rank);
  }

  sum(value: number): number {
    return this.#reduce(value, 'sum');
  }

  max(value: number): number {
    return this.#reduce(value, 'max');
  }

  min(value: number): number {
    return this.#reduce(value, 'min');
  }

  /** Whether `condition` holds on some rank. */
  any(condition: boolean): boolean {
    return this.max(condition ? 1 : 0) === 1;
  }

  /** The value of `root`, which must survive JSON, on every rank. */
  broadcastValue<Value>(value: Value | undefined, root = 0): Value {
    if (this.size === 1) return value as Value;
    const bytes = this.rank === root ? encode(value) : undefined;
    const [length] = this.broadcast(Float64Array.of(bytes?.length ?? 0), root);
    return decode(this.broadcast(bytes ?? new Uint8Array(length), root));
  }

  /** Each rank's value, which must survive JSON, on `root`. */
  gatherValues<Value>(value: Value, root = 0): Value[] {
    return this.gather(encode(value), root).map(decode<Value>);
  }

  /** The value of the lowest rank that has one, on every rank. */
  firstValue<Value>(value: Value | undefined): Value | undefined {
    const first = this.min(value === undefined ? this.size : this.rank);
    return first === this.size ? undefined : this.broadcastValue(value, first);
  }

  /** Runs `work`, which must not communicate. If it throws on any rank, it throws on all, with one message. */
  agree<Value>(work: () => Value): Value {
    if (this.size === 1) return work();
    let value: Value | undefined;
    let own: { error: unknown } | undefined;
    try {
      value = work();
    } catch (error) {
      own = { error };
    }
    const first = this.firstValue(
      own && { rank: this.rank, code: codeOf(own.error), message: messageOf(own.error) },
    );
    if (!first) return value as Value;
    if (first.rank === this.rank) throw own?.error;
    throw new ResolventError(first.code ?? 'FAILED_ON_ANOTHER_RANK', first.message, {
      cause: `raised on rank ${first.rank}`,
    });
  }

  /** @experimental Runs `work`, and leaves `traffic` as it was: for a tool's own messages, which are no part of the profile. */
  uncounted<Value>(work: () => Value): Value {
    const before = { ...this.traffic };
    try {
      return work();
    } finally {
      Object.assign(this.traffic, before);
    }
  }

  protected assertRank(rank: number): void {
    if (Number.isInteger(rank) && rank >= 0 && rank < this.size) return;
    throw new ResolventError(
      'INDEX_OUT_OF_RANGE',
      `There is no rank ${showValue(rank)} among ${this.size} rank${this.size === 1 ? '' : 's'}.`,
    );
  }

  protected assertTag(tag: number): void {
    if (Number.isInteger(tag) && tag >= 0 && tag <= LAST_TAG) return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A tag must be a whole number from 0 to ${LAST_USER_TAG}, not ${showValue(tag)}.`,
    );
  }

  protected assertMessage(values: Message, Class?: MessageClass<Message>): void {
    if (Class) this.assertClass(Class);
    if (Class ? values instanceof Class : values instanceof Float64Array || messageClassOf(values)) return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A message must be of class ${Class?.name ?? CLASS_NAMES}, not ${showValue(values)}.`,
    );
  }

  protected assertClass(Class: MessageClass<Message>): void {
    if (!MESSAGE_CLASSES.includes(Class))
      throw new ResolventError('INVALID_ARGUMENT', `The class of a message must be ${CLASS_NAMES}.`);
  }

  protected assertOperation(operation: ReduceOperation): void {
    if (operation === 'sum' || operation === 'max' || operation === 'min' || operation === 'product') return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `The operation must be sum, product, max or min, not ${showValue(operation)}.`,
    );
  }

  protected assertParts(Class: MessageClass<Message>, parts: readonly Message[]): void {
    if (parts?.length !== this.size) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `Scattering takes one part for each rank: ${this.size}, not ${parts?.length}.`,
      );
    }
    for (const part of parts) this.assertMessage(part, Class);
  }

  protected assertOutgoing(Class: MessageClass<Message>, outgoing: ReadonlyMap<number, Message>): void {
    this.assertClass(Class);
    for (const [rank, values] of outgoing) {
      this.assertRank(rank);
      this.assertMessage(values, Class);
    }
  }

  protected assertGrouping(color: number | undefined, key: number): void {
    if ((color === undefined || (color === (color | 0) && color >= 0)) && key === (key | 0)) return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A color (>= 0) and a key must be whole numbers of 32 bits, not ${showValue(color)} and ${showValue(key)}.`,
    );
  }

  /** For a message that has arrived. */
  protected assertArrivedAs(values: Message, Class: MessageClass<Message>): void {
    if (values instanceof Class) return;
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A message of class ${values.constructor.name} arrived where ${Class.name} was expected.`,
    );
  }

  readonly #scalar = new Float64Array(1);

  #reduce(value: number, operation: ReduceOperation): number {
    this.#scalar[0] = value;
    return this.allreduce(this.#scalar, operation)[0];
  }
}
