import type { FigureFrame } from '@resolvent/core';
import { colorAt, type Chart, type Points } from './panel.js';

interface Point {
  readonly x: number;
  readonly y: number;
  readonly order: number;
}

interface Bucket {
  low: Point;
  high: Point;
  /** A point that is not finite. */
  gap?: Point;
}

function widen(bucket: Bucket, point: Point): void {
  if (!Number.isFinite(point.y)) bucket.gap ??= point;
  else if (!Number.isFinite(bucket.low.y)) bucket.low = bucket.high = point;
  else if (point.y < bucket.low.y) bucket.low = point;
  else if (point.y > bucket.high.y) bucket.high = point;
}

const pointsOf = ({ low, high, gap }: Bucket): Point[] => (gap ? [low, high, gap] : [low, high]);

/**
 * A line of any length in bounded memory. Runs of equal length each keep their lowest and their highest point, so
 * that no spike is lost, and the runs double when there are too many.
 */
export class Curve {
  #buckets: Bucket[] = [];
  #width = 1;
  #first: Point | undefined;
  #last: Point | undefined;

  /** It keeps every point until there are more than `capacity`, which must be even. */
  constructor(private readonly capacity = 1000) {}

  add(x: number, y: number): void {
    const point = { x, y, order: (this.#last?.order ?? -1) + 1 };
    this.#first ??= point;
    this.#last = point;
    if (point.order % this.#width !== 0) return widen(this.#buckets[this.#buckets.length - 1], point);
    if (this.#buckets.length === this.capacity) this.#halve();
    this.#buckets.push({ low: point, high: point, gap: Number.isFinite(y) ? undefined : point });
  }

  points(): Points {
    const all = new Set([this.#first, this.#last, ...this.#buckets.flatMap(pointsOf)]);
    const kept = [...all].filter((point) => point !== undefined).sort((a, b) => a.order - b.order);
    return { x: kept.map(({ x }) => x), y: kept.map(({ y }) => y) };
  }

  #halve(): void {
    this.#buckets = this.#buckets.filter((bucket, k, all) => {
      if (k % 2 === 1) for (const point of pointsOf(bucket)) widen(all[k - 1], point);
      return k % 2 === 0;
    });
    this.#width *= 2;
  }
}

const MOST_RUNS = 20;

/** Named lines that grow, over those of the last few runs before them. */
export class Trace {
  readonly #runs: Map<string, Curve>[] = [];

  beginRun(): void {
    if (this.#runs.length === MOST_RUNS) this.#runs.shift();
    this.#runs.push(new Map());
  }

  add(name: string, x: number, y: number): void {
    if (this.#runs.length === 0) this.beginRun();
    const run = this.#runs[this.#runs.length - 1];
    if (!run.has(name)) run.set(name, new Curve());
    run.get(name)?.add(x, y);
  }

  /** The name of a lone line labels the axis, in place of a legend. */
  chart({ title, x, y }: FigureFrame): Chart {
    const runs = this.#runs;
    const names = [...new Set(runs.flatMap((run) => [...run.keys()]))];
    const isLone = names.length === 1;
    const lines = runs.flatMap((run) =>
      [...run].map(([name, curve]) => ({
        ...curve.points(),
        name: isLone ? undefined : name,
        color: colorAt(names.indexOf(name)),
        isFaded: run !== runs.at(-1),
      })),
    );
    const note = runs.length > 1 ? `The last run, and ${runs.length - 1} before it` : undefined;
    return { title, note, x, y: { ...y, label: y?.label ?? (isLone ? names[0] : undefined) }, lines };
  }
}
