import type { Comm, Request, ResolventError } from '@resolvent/core';
import { decode, encode, positionsError, type Position } from './report.js';

/** A rank in a long wait: which of its waits that is, and what for. */
interface Answer {
  readonly wait: number;
  readonly activity: string;
}

type Note =
  | { readonly kind: 'question'; readonly round: number }
  | ({ readonly kind: 'answer'; readonly round: number } & Answer)
  | { readonly kind: 'verdict'; readonly positions: Position[] }
  /** The last note that a rank sends. */
  | { readonly kind: 'left'; readonly activity: string };

const seconds = (): number => performance.now() / 1000;

/** The ranks that still work may need this core. */
const yieldCore = (): void => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);

/**
 * Tells a deadlock from a slow rank. Only a rank that has waited long answers questions, so one that computes can
 * never be taken for stuck. If two rounds of questions find every rank in the same wait, or gone, none can go on:
 * the two waves of Mattern, Algorithms for distributed termination detection (1987).
 */
export class Watchdog {
  readonly #others: number[];
  readonly #gone = new Map<number, Answer>();
  #answers = new Map<number, Answer>();
  #sends: Request[] = [];
  #waits = 0;
  #round = 0;
  #failure: ResolventError | undefined;
  #hasLeft = false;

  /** `comm` spans the context's ranks, and carries nothing else. A wait is long after `patience` seconds. */
  constructor(
    private readonly comm: Comm,
    private readonly patience: number,
  ) {
    this.#others = [...Array(comm.size).keys()].filter((rank) => rank !== comm.rank);
  }

  get rank(): number {
    return this.comm.rank;
  }

  get hasLeft(): boolean {
    return this.#hasLeft;
  }

  /** Returns once `isDone` does, or throws on all waiting ranks if it never can. */
  wait(isDone: () => boolean, describe: () => string): void {
    if (this.#failure) throw this.#failure;
    const deadline = seconds() + this.patience;
    while (seconds() < deadline || this.#hasLeft) if (isDone()) return;

    const own: Answer = { wait: ++this.#waits, activity: describe() };
    const waitUntil = (condition: () => boolean): boolean => {
      for (; !condition(); yieldCore()) {
        if (isDone()) return false;
        this.#readNotes(own);
        if (this.#failure) throw this.#failure;
      }
      return true;
    };
    for (let earlier: Answer[] | undefined; ;) {
      this.#answers = new Map();
      this.#tell({ kind: 'question', round: ++this.#round });
      const answerOf = (rank: number): Answer | undefined => this.#gone.get(rank) ?? this.#answers.get(rank);
      if (!waitUntil(() => this.#others.every(answerOf))) return;
      const answers = this.#others.map(answerOf) as Answer[];
      if (earlier?.every(({ wait }, k) => wait === answers[k].wait))
        this.#declare([
          [this.rank, own.activity],
          ...answers.map(({ activity }, k): Position => [this.#others[k], activity]),
        ]);
      earlier = answers;
      // What was under way during one round has time to arrive before the next.
      const next = seconds() + this.patience / 2;
      if (!waitUntil(() => seconds() > next)) return;
    }
  }

  /** Tells the others that this rank will take part in nothing more. */
  leave(activity: string): void {
    if (!this.#hasLeft) for (const rank of this.#others) this.#send({ kind: 'left', activity }, rank);
    this.#hasLeft = true;
  }

  /** For a rank that has left: takes in notes until all have, or for so many seconds. */
  linger(most: number): void {
    const deadline = seconds() + most;
    for (; this.#gone.size < this.#others.length && seconds() < deadline; yieldCore()) this.#readNotes();
  }

  /** Collective. MPI may not end with messages under way. */
  finish(): void {
    this.linger(Infinity);
    for (const send of this.#sends.splice(0)) send.wait();
  }

  #declare(positions: Position[]): never {
    this.#tell({ kind: 'verdict', positions });
    const deadline = seconds() + this.patience;
    for (; this.#sends.length > 0 && seconds() < deadline; yieldCore()) this.#readNotes();
    throw this.#fail(positions);
  }

  #fail(positions: Position[]): ResolventError {
    return (this.#failure ??= positionsError(
      'DEADLOCK',
      'The ranks wait for each other, and none can go on.',
      positions,
    ));
  }

  #readNotes(own?: Answer): void {
    this.#sends = this.#sends.filter((send) => !send.test());
    for (let message; (message = this.comm.poll(Uint8Array, 'any'));) {
      const note = decode<Note>(message.values);
      if (note.kind === 'left') this.#gone.set(message.source, { wait: -1, activity: note.activity });
      else if (note.kind === 'verdict') this.#fail(note.positions);
      else if (note.kind === 'answer' && note.round === this.#round) this.#answers.set(message.source, note);
      else if (note.kind === 'question' && own)
        this.#send({ kind: 'answer', round: note.round, ...own }, message.source);
    }
  }

  #tell(note: Note): void {
    for (const rank of this.#others) if (!this.#gone.has(rank)) this.#send(note, rank);
  }

  #send(note: Note, rank: number): void {
    this.#sends.push(this.comm.uncounted(() => this.comm.beginSend(encode(note), rank)));
  }
}
