import { assertNumbers, invalid, ResolventError, showValue, Vec, type Mat } from '@resolvent/core';
import type { Relation } from '@resolvent/native';
import { LARGEST_CLOSURE } from '../topology/shapes.js';
import type { Section } from './section.js';

function wrongLength(what: string, found: number | undefined, wanted: number): never {
  throw new ResolventError('SIZE_MISMATCH', `${what} must have length ${wanted}, not ${found}.`);
}

/**
 * The unknowns of closures: field after field; within a field, point after point of the closure, with the nodes of each
 * as the closure sees them; and the components of a node together. Those of cells are tabulated on first use.
 */
export class Closures {
  #cells: Relation | undefined;
  /** The closure that was last selected is `#list`, from `#first`. */
  #list: Int32Array;
  #first = 0;
  readonly #scratch: Int32Array;
  /** By length. */
  readonly #indices: Float64Array[] = [];
  readonly #blocks: [indices: Float64Array, values: Float64Array][] = [];
  readonly #points = new Int32Array(LARGEST_CLOSURE);
  readonly #orientations = new Int8Array(LARGEST_CLOSURE);
  readonly #isOnVertices: boolean;

  constructor(private readonly section: Section) {
    const { offsets, chart, mesh } = section;
    let most = 0;
    for (let k = 1; k < offsets.length; k++) most = Math.max(most, offsets[k] - offsets[k - 1]);
    this.#list = this.#scratch = new Int32Array(LARGEST_CLOSURE * most);
    const [vertices] = mesh.topology.strata;
    this.#isOnVertices = chart.start >= vertices.start && chart.end <= vertices.end;
  }

  /** The entries of a local vector in the closure of each cell. */
  get cells(): Relation {
    if (this.#cells) return this.#cells;
    const { cellCount } = this.section.mesh.topology;
    const scratch = this.#scratch;
    const offsets = new Int32Array(cellCount + 1);
    let targets = new Int32Array(0);
    for (let cell = 0, next = 0; cell < cellCount; offsets[++cell] = next) {
      const count = this.#write(cell);
      if (next + count > targets.length) {
        const longer = new Int32Array(
          Math.max(next + count * (cellCount - cell), Math.ceil(1.5 * targets.length)),
        );
        longer.set(targets);
        targets = longer;
      }
      for (let k = 0; k < count; k++) targets[next++] = scratch[k];
    }
    return (this.#cells = {
      offsets,
      targets: targets.subarray(0, offsets[cellCount]),
      targetCount: this.section.localSize,
    });
  }

  entries(point: number): Int32Array {
    const count = this.#select(point);
    return this.#list.slice(this.#first, this.#first + count);
  }

  get(local: Vec | Float64Array, point: number, into?: Float64Array): Float64Array {
    const from = this.#arrayOf(local);
    const count = this.#select(point);
    const list = this.#list;
    const first = this.#first;
    into ??= new Float64Array(count);
    if (!(into.length >= count)) wrongLength('The array for the closure', into.length, count);
    for (let k = 0; k < count; k++) into[k] = from[list[first + k]];
    return into;
  }

  set(local: Vec | Float64Array, point: number, values: ArrayLike<number>, add: boolean): void {
    const to = this.#arrayOf(local);
    const count = this.#select(point);
    const list = this.#list;
    const first = this.#first;
    if (values?.length !== count) wrongLength('The values of this closure', values?.length, count);
    if (add) for (let k = 0; k < count; k++) to[list[first + k]] += values[k];
    else for (let k = 0; k < count; k++) to[list[first + k]] = values[k];
  }

  /** Their global indices, in an array that is reused. */
  indices(point: number): Float64Array {
    const count = this.#select(point);
    const indices = (this.#indices[count] ??= new Float64Array(count));
    const { globals } = this.section;
    for (let k = 0; k < count; k++) indices[k] = globals[this.#list[this.#first + k]];
    return indices;
  }

  addToMat(A: Mat, point: number, values: ArrayLike<number>): void {
    const { layout } = this.section;
    if (A?.rowLayout !== layout && !(A?.rowLayout?.matches(layout) && A.columnLayout.matches(layout)))
      invalid("The matrix must have this mesh's layout, as one from createMat does.");
    const indices = this.indices(point);
    const { length } = indices;
    let freeCount = 0;
    for (let k = 0; k < length; k++) if (indices[k] >= 0) freeCount++;
    if (freeCount === length) return void A.setValues(indices, indices, values, 'add');

    assertNumbers(values, 'The values', length * length);
    const [free, block] = (this.#blocks[freeCount] ??= [
      new Float64Array(freeCount),
      new Float64Array(freeCount ** 2),
    ]);
    for (let i = 0, row = 0, next = 0; i < length; i++) {
      if (indices[i] < 0) continue;
      free[row++] = indices[i];
      for (let j = 0; j < length; j++) if (indices[j] >= 0) block[next++] = values[i * length + j];
    }
    A.setValues(free, free, block, 'add');
  }

  #arrayOf(local: Vec | Float64Array): Float64Array {
    const array = local instanceof Vec ? local.array : local;
    if (!(array instanceof Float64Array))
      invalid(`Expected a local vector or its array, not ${showValue(local)}.`);
    if (array.length !== this.section.localSize)
      wrongLength('A local vector', array.length, this.section.localSize);
    return array;
  }

  #select(point: number): number {
    const { topology } = this.section.mesh;
    topology.assertPoint(point);
    if (point >= topology.cellCount) {
      this.#list = this.#scratch;
      this.#first = 0;
      return this.#write(point);
    }
    const { offsets, targets } = this.cells;
    this.#list = targets;
    this.#first = offsets[point];
    return offsets[point + 1] - offsets[point];
  }

  /** Into the scratch array. Returns the length. */
  #write(point: number): number {
    const { section } = this;
    const { topology } = section.mesh;
    const points = this.#points;
    const orientations = this.#orientations;
    const count = this.#isOnVertices
      ? topology.cornersOf(point, points)
      : topology.closureOf(point, points, orientations);
    let next = 0;
    for (let field = 0; field < section.fields.length; field++) {
      const { components, lagrange } = section.fields[field];
      for (let k = 0; k < count; k++) {
        const nodes = section.nodesAt(points[k], field);
        const first = section.offsetOf(points[k], field);
        const order =
          nodes > 1 ? lagrange?.seenOrder(topology.shapeOf(points[k]), orientations[k]) : undefined;
        for (let node = 0; node < nodes; node++)
          for (let c = 0; c < components; c++)
            this.#scratch[next++] = first + (order ? order[node] : node) * components + c;
      }
    }
    return next;
  }
}
