import { LAST_USER_TAG, type Message, type Received } from '@resolvent/core';
import type { Channel } from './channel.js';

const TAG = LAST_USER_TAG + 200;
const HUB = 0;
/** A rank that asks gets this many notices, or as many as it has had so far. Usually the first says all. */
const FIRST_ANSWER = 8;

/** How many messages a rank has sent to each other. */
export type SentCounts = Readonly<Record<number, number>>;

/**
 * News for the ranks that want it, by way of rank 0. If each rank told all the others, a slow end would take a
 * message, and perhaps a connection, for every pair. A message is a list of notices, and an empty one asks for news.
 */
export class Notices<Notice> {
  readonly sent: Record<number, number> = {};
  readonly #taken: Record<number, number> = {};
  readonly #known: Notice[] = [];
  #delivered = 0;
  #hasAsked = false;
  /** On the hub: the ranks that wait for an answer, and how many notices each rank has had. */
  readonly #asking = new Set<number>();
  readonly #told = new Map<number, number>();

  /** `control` spans all the ranks. */
  constructor(private readonly job: { readonly control: Channel }) {}

  post(notice: Notice): void {
    if (this.#isHub) this.#known.push(notice);
    else this.#send(HUB, [notice]);
  }

  /** Takes what has arrived, and on the hub passes it on. */
  relay(): void {
    for (let message; (message = this.job.control.poll(TAG));) this.#take(message);
    for (const rank of this.#asking) {
      const told = this.#told.get(rank) ?? 0;
      const news = this.#known.slice(told, told + Math.max(told, FIRST_ANSWER));
      if (news.length === 0) continue;
      this.#send(rank, news);
      this.#told.set(rank, told + news.length);
      this.#asking.delete(rank);
    }
  }

  /** The notices that have come since the last call. It asks for more. */
  news(): Notice[] {
    this.relay();
    if (!this.#isHub && !this.#hasAsked) this.#send(HUB, []);
    this.#hasAsked = true;
    return this.#known.slice(this.#delivered, (this.#delivered = this.#known.length));
  }

  /** Given what each rank has sent, takes all that is still under way: MPI may not end before. */
  drain(sentByRank: readonly SentCounts[]): void {
    const { control } = this.job;
    sentByRank.forEach((sent, rank) => {
      while ((this.#taken[rank] ?? 0) < (sent[control.rank] ?? 0)) this.#take(control.receive(rank, TAG));
    });
  }

  get #isHub(): boolean {
    return this.job.control.rank === HUB;
  }

  #send(rank: number, notices: readonly Notice[]): void {
    this.job.control.beginSend(Buffer.from(JSON.stringify(notices)), rank, TAG);
    this.sent[rank] = (this.sent[rank] ?? 0) + 1;
  }

  #take({ source, values }: Received<Message>): void {
    const notices: Notice[] = JSON.parse(Buffer.from(values).toString());
    this.#taken[source] = (this.#taken[source] ?? 0) + 1;
    this.#known.push(...notices);
    if (notices.length === 0) this.#asking.add(source);
    this.#hasAsked = false;
  }
}
