import { joined, pointersOf } from '@resolvent/core';
import { coloringKernels, partitionKernels } from '@resolvent/native';
import { GraphShare } from '../share.js';
import type { Clusters } from './clusters.js';

/** Vertices that join the clusters of this rank from other ranks. Their neighbours are named by their clusters. */
class Visitors {
  readonly clusters: number[] = [];
  readonly weights: number[] = [];
  readonly degrees: number[] = [];
  readonly neighbours: number[] = [];
  readonly edgeWeights: number[] = [];

  /** Collective. `clusterOf` covers the ghosts. */
  constructor({ local }: GraphShare, { layout }: Clusters, clusterOf: Float64Array) {
    const { rowPointers, columns, vertexWeights, edgeWeights } = local;
    const outgoing = new Map<number, number[]>();
    for (let vertex = 0; vertex < vertexWeights.length; vertex++) {
      if (layout.owns(clusterOf[vertex])) continue;
      const rank = layout.ownerOf(clusterOf[vertex]);
      const message = outgoing.get(rank) ?? [];
      outgoing.set(rank, message);
      message.push(clusterOf[vertex], vertexWeights[vertex], rowPointers[vertex + 1] - rowPointers[vertex]);
      for (let k = rowPointers[vertex]; k < rowPointers[vertex + 1]; k++)
        message.push(clusterOf[columns[k]], edgeWeights[k] ?? 1);
    }
    const messages = new Map([...outgoing].map(([rank, message]) => [rank, new Float64Array(message)]));
    for (const message of layout.comm.exchange(Float64Array, messages).values()) this.#read(message);
  }

  #read(message: Float64Array): void {
    for (let k = 0; k < message.length;) {
      this.clusters.push(message[k++]);
      this.weights.push(message[k++]);
      this.degrees.push(message[k]);
      for (let left = message[k++]; left > 0; left--) {
        this.neighbours.push(message[k++]);
        this.edgeWeights.push(message[k++]);
      }
    }
  }
}

/** Collective. The graph of the clusters, and the vertex or ghost in it of each vertex and ghost of `graph`. */
export function contract(graph: GraphShare, clusters: Clusters): { coarse: GraphShare; places: Int32Array } {
  const { local } = graph;
  const { layout } = clusters;
  const clusterOf = graph.share(clusters.of);
  const visitors = new Visitors(graph, clusters, clusterOf);

  // The visitors follow the ghosts, whose rows are empty. Each of their edges leads to a ghost of its own.
  const none = new Int32Array(local.ghostCount);
  const firstGhost = clusterOf.length + visitors.clusters.length;
  const extended =
    visitors.clusters.length === 0
      ? local
      : {
          rowPointers: pointersOf(joined(Int32Array, [graph.degrees(), none, visitors.degrees])),
          columns: joined(Int32Array, [local.columns, visitors.neighbours.map((_, k) => firstGhost + k)]),
          vertexWeights: joined(Int32Array, [local.vertexWeights, none, visitors.weights]),
          edgeWeights: joined(Int32Array, [
            local.edgeWeights.length > 0 ? local.edgeWeights : local.columns.map(() => 1),
            visitors.edgeWeights,
          ]),
          ghostCount: visitors.neighbours.length,
        };
  const all = joined(Float64Array, [clusterOf, visitors.clusters, visitors.neighbours]);
  const { columns: places, ghosts } = coloringKernels.localPattern({ ...extended, columns: all }, layout);
  const rows = partitionKernels.contract(
    extended,
    places,
    layout.localSize + ghosts.length,
    layout.localSize,
  );
  return { coarse: new GraphShare(layout, rows, ghosts), places: places.subarray(0, clusterOf.length) };
}
