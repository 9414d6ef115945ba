import { LAST_USER_TAG } from '@resolvent/core';
import { MPI_ANY } from '@resolvent/native';
import { WATCH_INTERVAL, type Awaited, type Channel } from './channel.js';
import { Notices } from './notices.js';

const STUCK_TAG = LAST_USER_TAG + 201;

/** How many closed channels a notice covers, beside the open ones. */
const CLOSED_REMEMBERED = 256;

/** The milliseconds that messages which a rank sent before it left are given to arrive. */
const GRACE = 2000;

/** A rank that has left, and the number of collectives that it began, after the identity of each channel. */
type Notice = readonly [rank: number, collectives: [number, number][]];

interface Departure {
  readonly rank: number;
  readonly heardAt: number;
  readonly collectives: ReadonlyMap<number, number>;
}

/** A rank that ends long before the others lets them know how far it got, so that none waits for it in vain. */
export class Departures {
  readonly notices: Notices<Notice>;
  readonly #open = new Set<Channel>();
  readonly #closed: Channel[] = [];
  readonly #heard: Departure[] = [];
  #lastWatch = 0;

  /** `job.control` spans all the ranks. */
  constructor(private readonly job: { readonly control: Channel }) {
    this.notices = new Notices(job);
  }

  private get control(): Channel {
    return this.job.control;
  }

  opened(channel: Channel): void {
    this.#open.add(channel);
  }

  closed(channel: Channel): void {
    this.#open.delete(channel);
    if (this.#closed.push(channel) > CLOSED_REMEMBERED) this.#closed.shift();
  }

  announce(): void {
    const channels = [...this.#open, ...this.#closed];
    this.notices.post([this.control.rank, channels.map((each) => [each.identity, each.collectives])]);
  }

  /** For a rank that has come to its end: a rank that has answered its notice that it is stuck. */
  stuckRank(): number | undefined {
    this.notices.relay();
    return this.control.poll(STUCK_TAG)?.source;
  }

  /** For a rank that waits: tells a rank that has left, if what is awaited can never come without it. */
  watch(channel: Channel, awaited: Awaited): void {
    const now = performance.now();
    if (now - this.#lastWatch < 1000 * WATCH_INTERVAL) return;
    this.#lastWatch = now;
    for (const [rank, collectives] of this.notices.news())
      this.#heard.push({ rank, heardAt: now, collectives: new Map(collectives) });
    const departure = this.#blocking(channel, awaited);
    if (departure) this.control.beginSend(new Uint8Array(0), departure.rank, STUCK_TAG);
  }

  #blocking(channel: Channel, awaited: Awaited): Departure | undefined {
    const members = this.#heard.filter(({ rank }) => channel.rankOf(rank) >= 0);
    if ('collective' in awaited) {
      return members.find(
        ({ collectives }) => (collectives.get(channel.identity) ?? Infinity) < awaited.collective,
      );
    }
    const gone = members.filter(({ heardAt }) => performance.now() - heardAt > GRACE);
    if (awaited.peer === MPI_ANY) return gone.length === channel.size - 1 ? gone[0] : undefined;
    return gone.find(({ rank }) => channel.rankOf(rank) === awaited.peer);
  }
}
