import type { Comm } from '@resolvent/core';
import { BLANK, isDrawable, type Chart, type Image, type Interval } from '../panel.js';
import { widened } from '../render/scale.js';

/** The pixels along the longer side. */
const RESOLUTION = 600;
/** A domain that is longer than this many times its width is drawn stretched. */
const LONGEST = 8;

/** A corner of a polygon in the plane of the picture. `depth` grows towards the eye. */
export interface Corner {
  readonly x: number;
  readonly y: number;
  readonly value: number;
  readonly depth?: number;
}

/** A rectangle of the plane in pixels, which takes values from polygons. */
export class Raster {
  readonly width: number;
  readonly height: number;
  readonly values: Float64Array;
  /** Of what each pixel shows, where polygons may hide each other. */
  readonly depths: Float64Array | undefined;
  /** The least and the greatest finite value at a corner. */
  readonly range: [number, number] = [Infinity, -Infinity];
  readonly #x: Interval;
  readonly #y: Interval;
  readonly #aspect: number;

  constructor(x: Interval, y: Interval, hasDepth = false) {
    [this.#x, this.#y] = [widened(x), widened(y)];
    const aspect = (this.#x[1] - this.#x[0]) / (this.#y[1] - this.#y[0]);
    this.#aspect = Math.max(1 / LONGEST, Math.min(LONGEST, aspect));
    this.width = Math.round(RESOLUTION * Math.min(1, this.#aspect));
    this.height = Math.round(RESOLUTION / Math.max(1, this.#aspect));
    this.values = new Float64Array(this.width * this.height).fill(BLANK);
    this.depths = hasDepth ? this.values.slice() : undefined;
  }

  get image(): Omit<Image, 'meaning'> {
    const { width, height, values, range } = this;
    return { width, height, values, range };
  }

  /** Collective. Gives every rank what all have painted: where they overlap, what is nearest. */
  merge(comm: Comm): void {
    const { values, depths, range } = this;
    const own = depths?.slice();
    if (depths && own)
      comm.allreduce(depths, 'max').forEach((depth, p) => own[p] < depth && (values[p] = BLANK));
    comm.allreduce(values, 'max');
    [range[0], range[1]] = [comm.min(range[0]), comm.max(range[1])];
  }

  /** Whether the middle of a polygon lies behind what has been painted there. */
  hides(corners: readonly Corner[]): boolean {
    if (!this.depths) return false;
    const mean = (key: keyof Corner): number =>
      corners.reduce((sum, corner) => sum + (corner[key] ?? 0), 0) / corners.length;
    const pixel = (at: number, [from, to]: Interval, count: number): number =>
      Math.min(count - 1, Math.floor((count * (at - from)) / (to - from)));
    const nearest =
      this.depths[
        pixel(mean('y'), this.#y, this.height) * this.width + pixel(mean('x'), this.#x, this.width)
      ];
    return corners.every(({ depth = 0 }) => depth < nearest - (this.#x[1] - this.#x[0]) / this.width);
  }

  /** A chart whose frame it fills. */
  domain([across, up]: readonly string[], note: string): Chart {
    return {
      note,
      x: { label: across, limits: this.#x },
      y: { label: up, limits: this.#y },
      aspect: this.#aspect,
    };
  }

  /** Interpolates over a convex polygon. Beyond a triangle, it goes by way of the centre, which favours no diagonal. */
  fill(corners: readonly Corner[]): void {
    const { length } = corners;
    if (length < 3) return;
    for (const { value } of corners) {
      if (value < this.range[0] && isDrawable(value)) this.range[0] = value;
      if (value > this.range[1] && isDrawable(value)) this.range[1] = value;
    }
    if (length === 3) return this.#fillTriangle(corners[0], corners[1], corners[2]);
    const centre = { x: 0, y: 0, value: 0, depth: 0 };
    for (const { x, y, value, depth = 0 } of corners) {
      centre.x += x / length;
      centre.y += y / length;
      centre.value += (value - corners[0].value) / length;
      centre.depth += depth / length;
    }
    // Summed as differences, a constant stays exact.
    centre.value += corners[0].value;
    for (let k = 0; k < length; k++) this.#fillTriangle(centre, corners[k], corners[(k + 1) % length]);
  }

  #fillTriangle(a: Corner, b: Corner, c: Corner): void {
    const { width, height, values, depths } = this;
    const left = this.#x[0];
    const bottom = this.#y[0];
    const dx = (this.#x[1] - left) / width;
    const dy = (this.#y[1] - bottom) / height;
    const firstColumn = Math.max(0, Math.ceil((Math.min(a.x, b.x, c.x) - left) / dx - 0.501));
    const lastColumn = Math.min(width - 1, (Math.max(a.x, b.x, c.x) - left) / dx - 0.499);
    const lastRow = Math.min(height - 1, (Math.max(a.y, b.y, c.y) - bottom) / dy - 0.499);
    const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
    for (let j = Math.max(0, Math.ceil((Math.min(a.y, b.y, c.y) - bottom) / dy - 0.501)); j <= lastRow; j++) {
      const y = bottom + (j + 0.5) * dy - a.y;
      for (let i = firstColumn; i <= lastColumn; i++) {
        const x = left + (i + 0.5) * dx - a.x;
        const s = (x * (c.y - a.y) - y * (c.x - a.x)) / area;
        const t = (y * (b.x - a.x) - x * (b.y - a.y)) / area;
        if (!(s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9)) continue;
        const pixel = j * width + i;
        if (depths) {
          const depth = (1 - s - t) * (a.depth ?? 0) + s * (b.depth ?? 0) + t * (c.depth ?? 0);
          if (depth < depths[pixel]) continue;
          depths[pixel] = depth;
        }
        const value = a.value + s * (b.value - a.value) + t * (c.value - a.value);
        values[pixel] = Number.isFinite(value) ? value : NaN;
      }
    }
  }
}
