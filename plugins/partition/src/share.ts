import { Halo, joined, pointersOf, type Comm, type Graph, type Layout } from '@resolvent/core';
import { allocate, coloringKernels, type WeightedGraph } from '@resolvent/native';

/** Weights that are not small whole numbers are scaled to this sum, so that sums of them fit 32 bits. */
const TOTAL_WEIGHT = 2 ** 28;

/** Collective. Whole numbers >= 1 in nearly the same proportions. */
function wholeWeights(comm: Comm, weights: Float64Array | undefined, length: number): Int32Array {
  const whole = allocate(Int32Array, length).fill(1);
  const largest = weights ? comm.max(weights.reduce((most, weight) => Math.max(most, weight), 0)) : 0;
  if (!weights || largest === 0) return whole;
  const relativeTotal = comm.sum(weights.reduce((sum, weight) => sum + weight / largest, 0));
  const areFit = weights.every((weight) => Number.isInteger(weight) && weight > 0);
  if (!comm.any(!areFit) && relativeTotal * largest <= TOTAL_WEIGHT) whole.set(weights);
  else
    for (let k = 0; k < length; k++)
      whole[k] = Math.round(((weights[k] / largest) * TOTAL_WEIGHT) / relativeTotal) || 1;
  return whole;
}

function hasLoops({ rowPointers, columns, vertexWeights }: WeightedGraph): boolean {
  for (let vertex = 0; vertex < vertexWeights.length; vertex++)
    for (let k = rowPointers[vertex]; k < rowPointers[vertex + 1]; k++)
      if (columns[k] === vertex) return true;
  return false;
}

function withoutLoops(graph: WeightedGraph): WeightedGraph {
  if (!hasLoops(graph)) return graph;
  const { rowPointers: from, columns: ends, edgeWeights: weights } = graph;
  const [rowPointers, columns, edgeWeights] = [from, ends, weights].map(({ length }) =>
    allocate(Int32Array, length),
  );
  let count = 0;
  for (let vertex = 0; vertex + 1 < from.length; rowPointers[++vertex] = count) {
    for (let k = from[vertex]; k < from[vertex + 1]; k++) {
      if (ends[k] === vertex) continue;
      if (weights.length > 0) edgeWeights[count] = weights[k];
      columns[count++] = ends[k];
    }
  }
  return {
    ...graph,
    rowPointers,
    columns: columns.subarray(0, count),
    edgeWeights: edgeWeights.subarray(0, count),
  };
}

/** One rank's share of a distributed graph, as kernels take it. */
export class GraphShare {
  #halo: Halo | undefined;
  /** What the halo moves. */
  #staging: Float64Array | undefined;
  #ids: Float64Array | undefined;

  constructor(
    readonly layout: Layout,
    readonly local: WeightedGraph,
    /** The global number of each ghost. */
    readonly ghosts: Float64Array,
  ) {}

  /** Collective. The result has no loops. */
  static of({ layout, rowPointers, columns: given, vertexWeights, edgeWeights }: Graph): GraphShare {
    const { comm, localSize } = layout;
    const { columns, ghosts } =
      localSize === layout.size && given instanceof Int32Array
        ? { columns: given, ghosts: new Float64Array(0) }
        : coloringKernels.localPattern(
            { rowPointers, columns: given instanceof Float64Array ? given : new Float64Array(given) },
            layout,
          );
    const local = {
      rowPointers,
      columns,
      vertexWeights: wholeWeights(comm, vertexWeights, localSize),
      edgeWeights: wholeWeights(comm, edgeWeights, edgeWeights?.length ?? 0),
      ghostCount: ghosts.length,
    };
    return new GraphShare(layout, withoutLoops(local), ghosts);
  }

  /** Of the vertices and the ghosts. */
  get count(): number {
    return this.layout.localSize + this.ghosts.length;
  }

  /** The global number of each vertex, and then of each ghost. */
  get ids(): Float64Array {
    if (this.#ids) return this.#ids;
    const { localSize, start } = this.layout;
    const ids = (this.#ids = new Float64Array(this.count));
    for (let vertex = 0; vertex < localSize; vertex++) ids[vertex] = start + vertex;
    ids.set(this.ghosts, localSize);
    return ids;
  }

  /** The rank that has every vertex, if one has. */
  get soleOwner(): number | undefined {
    const { layout } = this;
    if (layout.size === 0) return 0;
    const first = layout.ownerOf(0);
    return first === layout.ownerOf(layout.size - 1) ? first : undefined;
  }

  degrees(): Int32Array {
    const { rowPointers } = this.local;
    return rowPointers.subarray(1).map((end, row) => end - rowPointers[row]);
  }

  /** Collective. Fills in the ghosts' entries of an array that has `count`. */
  share<Values extends Int32Array | Float64Array>(values: Values): Values {
    const { localSize } = this.layout;
    const doubles =
      values instanceof Float64Array ? values : (this.#staging ??= allocate(Float64Array, this.count));
    if (doubles !== values) doubles.set(values);
    const [own, ghosts] = [doubles.subarray(0, localSize), doubles.subarray(localSize)];
    (this.#halo ??= new Halo(this.layout, this.ghosts)).beginForward(own, ghosts).wait();
    if (doubles !== values) values.set(ghosts, localSize);
    return values;
  }

  /** Collective. Has one rank find the parts of the whole graph, and returns those of this rank's vertices. */
  partitionOnOneRank(partition: (whole: WeightedGraph) => Int32Array): Int32Array {
    const { layout, local, soleOwner } = this;
    const { comm } = layout;
    if (soleOwner !== undefined)
      return comm.agree(() => (comm.rank === soleOwner ? partition(local) : new Int32Array(0)));

    const { ids } = this;
    const [degrees, columns, vertexWeights, edgeWeights] = [
      this.degrees(),
      local.columns.map((column) => ids[column]),
      local.vertexWeights,
      local.edgeWeights,
    ].map((array) => joined(Int32Array, comm.gather(array)));
    const whole = { rowPointers: pointersOf(degrees), columns, vertexWeights, edgeWeights, ghostCount: 0 };
    const parts = comm.agree(() => (comm.rank === 0 ? partition(whole) : new Int32Array(0)));
    const ranges = Array.from({ length: comm.size }, (_, rank) => layout.rangeOf(rank));
    return comm.scatter(
      Int32Array,
      ranges.map(({ start, end }) => parts.slice(start, end)),
    );
  }
}
