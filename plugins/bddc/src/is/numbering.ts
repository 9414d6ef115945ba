import { consecutive, LocalToGlobalMap, type Layout } from '@resolvent/core';

/** The unknowns of one rank's subdomain. More can be added at the end. Nothing here is collective. */
export class Numbering {
  readonly #list: number[] = [];
  readonly #ownedPlaces: Int32Array;
  readonly #otherPlaces = new Map<number, number>();
  #map: LocalToGlobalMap | undefined;

  /** It starts with these global indices, or else those that the rank owns. One that repeats becomes -1. */
  constructor(
    private readonly layout: Layout,
    indices: Float64Array = consecutive(Float64Array, layout.localSize, layout.start),
  ) {
    this.#ownedPlaces = new Int32Array(layout.localSize).fill(-1);
    for (const index of indices) {
      if (index < 0 || this.#find(index) >= 0) this.#list.push(-1);
      else this.#append(index);
    }
  }

  get size(): number {
    return this.#list.length;
  }

  /** The same object until the numbering grows. */
  get map(): LocalToGlobalMap {
    return (this.#map ??= new LocalToGlobalMap(this.#list));
  }

  /** The global index of each unknown. Do not change them. */
  get indices(): Float64Array {
    return this.map.blockIndices;
  }

  /** The local number of a global index. One that is new joins the subdomain, with the rest of its block. */
  admit(index: number): number {
    const place = this.#find(index);
    if (place >= 0) return place;
    const { blockSize } = this.layout;
    const first = index - (index % blockSize);
    for (let next = first; next < first + blockSize; next++) if (this.#find(next) < 0) this.#append(next);
    return this.#find(index);
  }

  #find(index: number): number {
    const { layout } = this;
    return layout.owns(index)
      ? this.#ownedPlaces[index - layout.start]
      : (this.#otherPlaces.get(index) ?? -1);
  }

  #append(index: number): void {
    const { layout, size } = this;
    if (layout.owns(index)) this.#ownedPlaces[index - layout.start] = size;
    else this.#otherPlaces.set(index, size);
    this.#list.push(index);
    this.#map = undefined;
  }
}
