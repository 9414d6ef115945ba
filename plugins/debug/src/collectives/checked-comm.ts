import {
  Comm,
  LAST_USER_TAG,
  messageClassOf,
  type Message,
  type MessageClass,
  type Received,
  type ReduceOperation,
  type Request,
  type Traffic,
} from '@resolvent/core';
import { decode, encode, positionsError, type Position } from './report.js';
import type { Watchdog } from './watchdog.js';

const POSITION_TAG = LAST_USER_TAG + 300;

/** What the checked communicators of one context share. */
export interface Checks {
  readonly watchdog: Watchdog;
  /** What else must be alike on all ranks, beside the call. */
  signature(): string;
  /** A call, and where this rank makes it. */
  describe(call: string): string;
}

/** FNV-1a */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash;
}

const shapeOf = (values: Message): string => `${messageClassOf(values)?.name}(${values?.length})`;

/** Makes sure that all ranks are in the same collective before it lets them in, and watches every wait. */
export class CheckedComm extends Comm {
  readonly rank: number;
  readonly size: number;
  readonly traffic: Traffic;

  constructor(
    private readonly inner: Comm,
    private readonly checks: Checks,
  ) {
    super();
    this.rank = inner.rank;
    this.size = inner.size;
    this.traffic = inner.traffic;
  }

  override get mpiHandle(): number | undefined {
    return this.inner.mpiHandle;
  }

  /** Collective. Throws on all ranks unless all give the same `call`. Returns the communicator to make it on. */
  verify(call: string): Comm {
    if (this.size > 1 && !this.checks.watchdog.hasLeft) this.#beginVerifying(call).wait();
    return this.inner;
  }

  beginSend(values: Message, destination: number, tag = 0): Request {
    return this.#watched(this.inner.beginSend(values, destination, tag), `sending to rank ${destination}`);
  }

  beginReceive(into: Message, source: number, tag = 0): Request {
    return this.#watched(this.inner.beginReceive(into, source, tag), `receiving from rank ${source}`);
  }

  receive<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag?: number | 'any',
  ): Received<Array> {
    let message: Received<Array> | undefined;
    this.#wait(
      () => (message = this.poll(Class, source, tag)) !== undefined,
      `receiving from ${source === 'any' ? 'any rank' : `rank ${source}`}`,
    );
    return message as Received<Array>;
  }

  poll<Array extends Message>(
    Class: MessageClass<Array>,
    source: number | 'any',
    tag?: number | 'any',
  ): Received<Array> | undefined {
    return this.inner.poll(Class, source, tag);
  }

  /** The check is itself a barrier. */
  beginBarrier(): Request {
    return this.#beginVerifying('barrier');
  }

  beginBroadcast(values: Message, root = 0): Request {
    const call = `beginBroadcast of ${shapeOf(values)} from rank ${root}`;
    return this.#watched(this.verify(call).beginBroadcast(values, root), call);
  }

  override broadcast<Array extends Message>(values: Array, root = 0): Array {
    return this.verify(`broadcast of ${shapeOf(values)} from rank ${root}`).broadcast(values, root);
  }

  beginAllreduce(values: Message, operation: ReduceOperation = 'sum'): Request {
    const call = `beginAllreduce (${operation}) of ${shapeOf(values)}`;
    return this.#watched(this.verify(call).beginAllreduce(values, operation), call);
  }

  allreduce<Array extends Message>(values: Array, operation: ReduceOperation = 'sum'): Array {
    return this.verify(`allreduce (${operation}) of ${shapeOf(values)}`).allreduce(values, operation);
  }

  exclusiveSum<Array extends Message>(values: Array): Array {
    return this.verify('exclusiveSum').exclusiveSum(values);
  }

  allgather<Array extends Message>(values: Array): Array[] {
    return this.verify('allgather').allgather(values);
  }

  gather<Array extends Message>(values: Array, root = 0): Array[] {
    return this.verify(`gather to rank ${root}`).gather(values, root);
  }

  scatter<Array extends Message>(Class: MessageClass<Array>, parts: readonly Array[], root = 0): Array {
    return this.verify(`scatter from rank ${root}`).scatter(Class, parts, root);
  }

  alltoall<Array extends Message>(values: Array): Array {
    return this.verify('alltoall').alltoall(values);
  }

  exchange<Array extends Message>(
    Class: MessageClass<Array>,
    outgoing: ReadonlyMap<number, Array>,
  ): Map<number, Array> {
    return this.verify('exchange').exchange(Class, outgoing);
  }

  split(color: number, key?: number): Comm;
  split(color: number | undefined, key?: number): Comm | undefined;
  split(color: number | undefined, key?: number): Comm | undefined {
    const part = this.verify('split').split(color, key);
    return part && new CheckedComm(part, this.checks);
  }

  override duplicate(): Comm {
    return new CheckedComm(this.verify('duplicate').duplicate(), this.checks);
  }

  whenAllArrive(task: () => void): void {
    this.inner.whenAllArrive(task);
  }

  dispose(): void {
    this.inner.dispose();
  }

  #wait(isDone: () => boolean, call: string): void {
    this.checks.watchdog.wait(isDone, () => this.checks.describe(call));
  }

  #watched(request: Pick<Request, 'test'>, call: string): Request {
    const test = (): boolean => request.test();
    return { test, wait: () => this.#wait(test, call) };
  }

  #beginVerifying(call: string): Request {
    const hash = hashOf(call + this.checks.signature());
    const range = Float64Array.of(hash, -hash);
    const request = this.uncounted(() => this.inner.beginAllreduce(range, 'max'));
    let mismatch: Error | undefined;
    const test = (): boolean => {
      if (!request.test()) return false;
      if (range[0] !== -range[1]) throw (mismatch ??= this.uncounted(() => this.#mismatch(call)));
      return true;
    };
    return this.#watched({ test }, call);
  }

  /** The ranks tell each other where they are, by messages: another collective could be out of step too. */
  #mismatch(call: string): Error {
    const own: Position = [this.checks.watchdog.rank, this.checks.describe(call)];
    const ranks = [...Array(this.size).keys()];
    const sends = ranks.map((rank) => this.beginSend(encode(own), rank, POSITION_TAG));
    const positions = ranks.map((rank) =>
      decode<Position>(this.receive(Uint8Array, rank, POSITION_TAG).values),
    );
    for (const send of sends) send.wait();
    return positionsError('COLLECTIVE_MISMATCH', 'The ranks are in different collective calls.', positions);
  }
}
