/** One occurrence of an event or a stage. Times are in seconds, on this rank's clock. */
export interface Slice {
  readonly name: string;
  readonly type?: string;
  readonly isStage?: boolean;
  readonly start: number;
  readonly seconds: number;
  readonly flops?: number;
  readonly memoryBytes?: number;
  readonly messages?: number;
  readonly reductions?: number;
}

/**
 * Keeps at most so many slices. When it is full it drops the shorter half, and from then on all that are as short.
 * So a long run loses detail and not its end; and since a slice outlasts those inside it, none is left an orphan.
 */
export class Slices {
  dropped = 0;
  /** Every slice that is longer has been kept. */
  shortest = -1;
  #kept: Slice[] = [];

  constructor(private readonly limit: number) {}

  get kept(): readonly Slice[] {
    return this.#kept;
  }

  add(slice: Slice): void {
    if (slice.seconds <= this.shortest) return void this.dropped++;
    if (this.#kept.push(slice) <= this.limit) return;
    const lengths = Float64Array.from(this.#kept, ({ seconds }) => seconds).sort();
    this.shortest = lengths[(lengths.length - 1) >> 1];
    this.#kept = this.#kept.filter(({ seconds }) => seconds > this.shortest);
    this.dropped += lengths.length - this.#kept.length;
  }
}
