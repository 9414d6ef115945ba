import { invalid, pointersOf } from '@resolvent/core';
import { meshKernels, type Relation } from '@resolvent/native';
import { distinct, entryOf, includes, joined, lowerBound, mapValues } from '../support.js';
import type { Topology } from './topology.js';

/** The points that have each value of a label, in rising order. All ranks list the same values, in rising order. */
export type Strata = ReadonlyMap<number, Int32Array>;

/** By name. All ranks list the same names in the same order. */
export type Labels = Map<string, Strata>;

/** Whole numbers on some of a rank's points. A point may have several. Nothing here is collective. */
export class MeshLabel {
  /** Those that occur anywhere in the mesh, in rising order. */
  readonly values: readonly number[];
  readonly #strata: Strata;
  readonly #topology: Topology;
  /** For each point: 0, or one more than the place of its least value. */
  #places: Int32Array | undefined;

  constructor(
    readonly name: string,
    strata: Strata,
    topology: Topology,
  ) {
    this.values = Object.freeze([...strata.keys()]);
    this.#strata = strata;
    this.#topology = topology;
  }

  /** The points that have a value, or one of several, or any; of one depth, or of all. They are in rising order. */
  points(values: number | readonly number[] = this.values, depth?: number): Int32Array {
    const lists = [values].flat().map((value) => this.#stratum(value));
    const points = lists.length === 1 ? lists[0] : distinct(joined(Int32Array, lists));
    if (depth === undefined) return points.slice();
    const { start, end } = this.#topology.stratum(depth);
    return points.slice(lowerBound(points, start), lowerBound(points, end));
  }

  has(point: number, value?: number): boolean {
    return value === undefined ? this.valueAt(point) !== undefined : includes(this.#stratum(value), point);
  }

  /** The least value that a point has, if it has any. */
  valueAt(point: number): number | undefined {
    this.#topology.assertPoint(point);
    if (!this.#places) {
      const places = (this.#places = new Int32Array(this.#topology.pointCount));
      this.values.forEach((value, k) => this.#stratum(value).forEach((marked) => (places[marked] ||= k + 1)));
    }
    return this.#places[point] === 0 ? undefined : this.values[this.#places[point] - 1];
  }

  #stratum(value: number): Int32Array {
    return (
      this.#strata.get(value) ??
      invalid(`The label "${this.name}" has no value ${value}. It has: ${this.values.join(', ') || 'none'}.`)
    );
  }
}

/** The strata of all labels, one after another: the numbering that the functions below share. */
export const allStrata = (labels: Labels): Int32Array[] =>
  [...labels.values()].flatMap((strata) => [...strata.values()]);

/** The strata that each point is in. */
export function strataOfPoints(labels: Labels, pointCount: number): Relation {
  const strata = allStrata(labels);
  const offsets = pointersOf(strata.map(({ length }) => length));
  return meshKernels.transpose({ offsets, targets: joined(Int32Array, strata), targetCount: pointCount });
}

/** Labels with the names and values of these, on the points that `fill` marks. It may mark one twice. */
export function labelsLike(
  labels: Labels,
  fill: (mark: (point: number, stratum: number) => void) => void,
): Labels {
  // A stratum may have millions of points, which an ordinary array is slow to grow to.
  const lists = allStrata(labels).map(() => new Int32Array(0));
  const lengths = new Int32Array(lists.length);
  const mark = (point: number, stratum: number): void => {
    if (lengths[stratum] === lists[stratum].length) {
      const longer = new Int32Array(4 * lengths[stratum] + 16);
      longer.set(lists[stratum]);
      lists[stratum] = longer;
    }
    lists[stratum][lengths[stratum]++] = point;
  };
  if (lists.length > 0) fill(mark);
  return withStrata(
    labels,
    lists.map((list, k) => distinct(list.subarray(0, lengths[k]))),
  );
}

/** Labels with the names and values of these, and other points. */
export function withStrata(labels: Labels, lists: readonly Int32Array[]): Labels {
  let next = 0;
  return mapValues(labels, (strata) => mapValues(strata, () => lists[next++]));
}

/** Labels with these names and values, and no points. */
export function emptyLabels(keys: Iterable<readonly [name: string, value: number]>): Labels {
  const values = new Map<string, Set<number>>();
  for (const [name, value] of keys) entryOf(values, name, () => new Set<number>()).add(value);
  return mapValues(
    values,
    (set) => new Map([...set].sort((a, b) => a - b).map((value) => [value, new Int32Array(0)])),
  );
}
