import { SANITIZED_FOLDER } from './addon.js';
import { allocate, discard } from './memory.js';

/** In entries: at least 32 MB, which the C library maps afresh, so that only the part in use takes memory. */
const SLAB = 2 ** 22;
/** Each slab sets off a full collection, however little of it is used. */
const ARRAYS_PER_SLAB = 16;
/** Shorter arrays gain little from a slab, and longer ones have huge pages of their own. */
const [SHORTEST, LONGEST] = [2 ** 14, SANITIZED_FOLDER ? 0 : SLAB / 4];
/** The collector would leave as much lying about. */
const MOST_IDLE = 2 * SLAB;
const MOST_IDLE_ARRAYS = 256;
const [LINE, PAGE] = [8, 512];

/**
 * Memory for the work vectors of solvers. One of a few megabytes holds no whole huge page, and small pages are slow to map
 * and to walk; so such arrays are cut from slabs, and reused. A slab lives while any of its arrays does, so this is
 * not for arrays that users keep.
 */
export class Arena {
  #rest: Float64Array = new Float64Array(0);
  readonly #idle: Float64Array[] = [];
  #idleLength = 0;

  /** An array of zeros. */
  take(length: number): Float64Array {
    const place = this.#idle.findLastIndex((array) => array.length === length);
    if (place >= 0) return this.#remove(place).fill(0);
    if (length < SHORTEST || length > LONGEST) return allocate(Float64Array, length);
    // Arrays that are read side by side must not start in the same set of the cache.
    const stride = Math.ceil(length / PAGE) * PAGE + 5 * LINE;
    if (this.#rest.length < stride)
      this.#rest = allocate(Float64Array, Math.max(SLAB, ARRAYS_PER_SLAB * stride));
    const array = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(stride);
    return array;
  }

  /** Takes back an array that nobody will read again. */
  give(array: Float64Array): void {
    if (array.length > LONGEST) return discard(array);
    this.#idleLength += array.length;
    this.#idle.push(array);
    while (this.#idleLength > MOST_IDLE || this.#idle.length > MOST_IDLE_ARRAYS) this.#remove(0);
  }

  #remove(place: number): Float64Array {
    const [array] = this.#idle.splice(place, 1);
    this.#idleLength -= array.length;
    return array;
  }
}
