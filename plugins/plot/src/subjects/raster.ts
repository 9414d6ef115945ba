import { BLANK, type Chart, type Interval } from '../panel.js';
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
