import { cellShapes, type CellShape, type ResolventError } from '@resolvent/core';
import { allocate, discard } from '@resolvent/native';

/** A header's count is believed up to this many numbers. Beyond that, room follows what the file really holds. */
const MOST_RESERVED = 1 << 24;

/** A longer copy of an array, which is given up. `wanted` is the length that a header leads one to expect. */
function grown<Numbers extends Int32Array | Float64Array>(old: Numbers, wanted: number): Numbers {
  const length = Math.max(2 * old.length, Math.min(wanted, MOST_RESERVED));
  const longer = allocate(old.constructor as Int32ArrayConstructor, length) as Numbers;
  longer.set(old);
  discard(old);
  return longer;
}

/** The nodes of a file, numbered in its order. Their tags may come in any order, and have gaps. */
export class Nodes {
  count = 0;
  /** Three for each node. */
  coordinates = new Float64Array(0);
  /** One more than the number of the node with each small tag. */
  #bySmallTag = new Int32Array(0);
  readonly #byLargeTag = new Map<number, number>();
  #expected = 0;

  /** Whether a Map could take no more tags. */
  get areTooScattered(): boolean {
    return this.#byLargeTag.size >= 16e6;
  }

  expect(count: number): void {
    this.#expected = this.count + count;
  }

  /** Gives the next node its tag, unless that is taken. */
  add(tag: number): boolean {
    if (this.find(tag) >= 0) return false;
    if (3 * this.count + 3 > this.coordinates.length)
      this.coordinates = grown(this.coordinates, 3 * this.#expected);
    const reach = 4 * Math.max(this.count, Math.min(this.#expected, MOST_RESERVED / 8)) + 1024;
    while (tag < reach && tag >= this.#bySmallTag.length) this.#bySmallTag = grown(this.#bySmallTag, reach);
    if (tag < this.#bySmallTag.length) this.#bySmallTag[tag] = ++this.count;
    else this.#byLargeTag.set(tag, this.count++);
    return true;
  }

  /** The number of the node with this tag, or -1. */
  find(tag: number): number {
    const entry = tag < this.#bySmallTag.length ? this.#bySmallTag[tag] : 0;
    return entry > 0 ? entry - 1 : (this.#byLargeTag.get(tag) ?? -1);
  }
}

/** The elements of one shape. Each has an owner, which tells its physical groups. */
export class Elements {
  readonly dimension: number;
  readonly cornerCount: number;
  count = 0;
  /** Where each run of elements with one owner starts, and that owner. */
  readonly runs: { readonly starts: number[]; readonly owners: number[] } = { starts: [], owners: [] };
  hasHigherOrder = false;
  /** Of the first element that was left out for having a corner twice. Gmsh makes such lines at the pole of a sphere. */
  collapsed: ResolventError | undefined;
  #corners = new Int32Array(0);
  #owner = NaN;

  constructor(readonly shape: CellShape) {
    this.dimension = cellShapes[shape].dimension;
    this.cornerCount = cellShapes[shape].corners;
  }

  /** As node numbers. */
  get corners(): Int32Array {
    return this.#corners.subarray(0, this.count * this.cornerCount);
  }

  /** Takes the first of `nodes` as an element's corners, unless one repeats. `left` elements may come, with this one. */
  add(nodes: Int32Array, owner: number, left: number): boolean {
    const { cornerCount, count } = this;
    const at = count * cornerCount;
    if (at + cornerCount > this.#corners.length)
      this.#corners = grown(this.#corners, at + left * cornerCount);
    for (let k = 0; k < cornerCount; k++) {
      for (let before = 0; before < k; before++) if (nodes[before] === nodes[k]) return false;
      this.#corners[at + k] = nodes[k];
    }
    if (owner !== this.#owner) {
      this.runs.starts.push(count);
      this.runs.owners.push((this.#owner = owner));
    }
    this.count++;
    return true;
  }
}

const byDimension = <Value>(): Map<number, Value>[] => [0, 1, 2, 3].map(() => new Map());

/** What the sections of a file have told. */
export class Content {
  readonly nodes = new Nodes();
  readonly elements = new Map<CellShape, Elements>();
  /** The name of each physical group, by dimension and tag. */
  readonly names = byDimension<string>();
  /** The physical groups of each entity, by dimension and tag. */
  readonly entities = byDimension<number[]>();
  /** How many partitions the mesh has, and those whose interior is in this file. */
  readonly partitions = { count: 0, held: new Set<number>() };
  isPeriodic = false;

  /** In version 2 an element's owner is its one physical group, or 0. In version 4 it is an entity. */
  constructor(readonly version: 2 | 4) {}

  elementsOf(shape: CellShape): Elements {
    let elements = this.elements.get(shape);
    if (!elements) this.elements.set(shape, (elements = new Elements(shape)));
    return elements;
  }

  groupsOf(dimension: number, owner: number): readonly number[] {
    if (this.version === 4) return this.entities[dimension].get(owner) ?? [];
    return owner === 0 ? [] : [owner];
  }
}
