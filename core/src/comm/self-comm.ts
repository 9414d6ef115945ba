import { ResolventError } from '@resolvent/registry';
import {
  Comm,
  COMPLETED,
  LAST_USER_TAG,
  messageClassOf,
  type Message,
  type MessageClass,
  type Received,
  type ReduceOperation,
  type Request,
  type Traffic,
} from './comm.js';

function copyOf<Array extends Message>(values: Array): Array {
  const copy = new (messageClassOf(values))(values.length);
  copy.set(values);
  return copy;
}

const nothingSent = (): ResolventError =>
  new ResolventError('WRONG_STATE', 'The only rank waits for a message that it has not sent.');

/** This process alone. It needs no MPI, and refuses what MPI would, so that a mistake shows on one rank too. */
export class SelfComm extends Comm {
  readonly rank = 0;
  readonly size = 1;
  readonly traffic: Traffic = { messages: 0, bytes: 0, reductions: 0 };
  readonly #unreceived: Received<Message>[] = [];
  readonly #waiting: { tag: number; values?: Message }[] = [];
  #disposed = false;

  beginSend(values: Message, destination: number, tag = 0): Request {
    this.#assertReady(values, destination);
    this.assertTag(tag);
    const index = this.#waiting.findIndex((receiver) => receiver.tag === tag);
    if (index < 0) this.#unreceived.push({ values: copyOf(values), source: 0, tag });
    else this.#waiting.splice(index, 1)[0].values = copyOf(values);
    return COMPLETED;
  }

  beginReceive(into: Message, source: number, tag = 0): Request {
    this.#assertReady(into, source);
    this.assertTag(tag);
    const receiver = { tag, values: this.#take(tag)?.values };
    if (!receiver.values) this.#waiting.push(receiver);
    let finished = false;
    const test = (): boolean => {
      if (finished) return true;
      this.#assertOpen();
      if (!receiver.values) return false;
      this.assertArrivedAs(receiver.values, messageClassOf(into));
      if (receiver.values.length !== into.length) {
        throw new ResolventError(
          'SIZE_MISMATCH',
          `A message of ${receiver.values.length} entries arrived where ${into.length} were expected.`,
        );
      }
      into.set(receiver.values);
      return (finished = true);
    };
    return {
      test,
      wait() {
        if (!test()) throw nothingSent();
      },
    };
  }

  receive<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag: number | 'any' = 0,
  ): Received<Array> {
    const message = this.poll(Class, source, tag);
    if (!message) throw nothingSent();
    return message;
  }

  poll<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag: number | 'any' = 0,
  ): Received<Array> | undefined {
    this.#assertOpen();
    this.assertClass(Class);
    if (source !== 'any') this.assertRank(source);
    if (tag !== 'any') this.assertTag(tag);
    const message = this.#take(tag);
    if (message) this.assertArrivedAs(message.values, Class);
    return message as Received<Array> | undefined;
  }

  beginBarrier(): Request {
    this.#assertOpen();
    return COMPLETED;
  }

  beginBroadcast(values: Message, root = 0): Request {
    this.#assertReady(values, root);
    return COMPLETED;
  }

  beginAllreduce(values: Message, operation?: ReduceOperation): Request {
    this.allreduce(values, operation);
    return COMPLETED;
  }

  allreduce<Array extends Message>(values: Array, operation: ReduceOperation = 'sum'): Array {
    this.#assertReady(values);
    this.assertOperation(operation);
    return values;
  }

  override sum(value: number): number {
    this.#assertOpen();
    return +value;
  }

  override firstValue<Value>(value: Value | undefined): Value | undefined {
    this.#assertOpen();
    return value;
  }

  exclusiveSum<Array extends Message>(values: Array): Array {
    this.#assertReady(values);
    values.fill(0);
    return values;
  }

  allgather<Array extends Message>(values: Array): Array[] {
    return this.gather(values);
  }

  gather<Array extends Message>(values: Array, root = 0): Array[] {
    this.#assertReady(values, root);
    return [copyOf(values)];
  }

  scatter<Array extends Message>(Class: MessageClass<Array>, parts: readonly Array[], root = 0): Array {
    this.assertParts(Class, parts);
    return this.gather(parts[0], root)[0];
  }

  alltoall<Array extends Message>(values: Array): Array {
    return this.gather(values)[0];
  }

  exchange<Array extends Message>(
    Class: MessageClass<Array>,
    outgoing: ReadonlyMap<number, Array>,
  ): Map<number, Array> {
    this.#assertOpen();
    this.assertOutgoing(Class, outgoing);
    return new Map([...outgoing].map(([rank, values]) => [rank, copyOf(values)]));
  }

  split(color: number, key?: number): Comm;
  split(color: number | undefined, key?: number): Comm | undefined;
  split(color: number | undefined, key = 0): Comm | undefined {
    this.#assertOpen();
    this.assertGrouping(color, key);
    return color === undefined ? undefined : new SelfComm();
  }

  whenAllArrive(task: () => void): void {
    this.#assertOpen();
    task();
  }

  dispose(): void {
    this.#disposed = true;
    this.#unreceived.length = 0;
  }

  #assertOpen(): void {
    if (this.#disposed) throw new ResolventError('DISPOSED', 'The communicator has been disposed.');
  }

  #assertReady(values: Message, rank = 0): void {
    this.#assertOpen();
    this.assertMessage(values);
    this.assertRank(rank);
  }

  #take(tag: number | 'any'): Received<Message> | undefined {
    const index = this.#unreceived.findIndex((message) =>
      tag === 'any' ? message.tag <= LAST_USER_TAG : message.tag === tag,
    );
    return index < 0 ? undefined : this.#unreceived.splice(index, 1)[0];
  }
}
