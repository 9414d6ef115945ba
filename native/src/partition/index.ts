import { addon, loadOwnAddon } from '../addon.js';

/** One rank's vertices of a graph, numbered from 0. `columns` also names ghosts, which are numbered after them. */
export interface WeightedGraph {
  readonly rowPointers: Int32Array;
  readonly columns: Int32Array;
  readonly vertexWeights: Int32Array;
  /** Empty if all are 1. */
  readonly edgeWeights: Int32Array;
  readonly ghostCount: number;
}

export interface LocalPartition {
  /** Of each vertex, and then of each ghost. */
  readonly parts: Int32Array;
  /** 1 for at least those vertices that have a neighbour in another part. */
  readonly mayBorder: Uint8Array;
}

interface Goal {
  readonly shares: Float64Array;
  readonly imbalance: number;
}

type Kernels<Result> = Record<string, (...all: unknown[]) => Result>;

const arraysOf = (graph: WeightedGraph): unknown[] => [
  graph.rowPointers,
  graph.columns,
  graph.vertexWeights,
  graph.edgeWeights,
  graph.ghostCount,
];

const call = <Result>(kernel: string, graph: WeightedGraph, ...others: unknown[]): Result =>
  addon<Kernels<Result>>()[kernel](...arraysOf(graph), ...others);

/** None takes loops but `contract`, which drops them. */
export const partitionKernels = {
  /** The part of each vertex of a graph without ghosts. */
  partition: (graph: WeightedGraph, { shares, imbalance }: Goal) =>
    call<{ parts: Int32Array }>('partitionWhole', graph, shares, imbalance).parts,
  /** Groups the rank's own vertices. */
  cluster: (graph: WeightedGraph, heaviest: number) =>
    call<{ of: Int32Array; count: number }>('clusterVertices', graph, heaviest),
  /** The best free neighbour of each free vertex, or -1. `ids` and `weights` cover the ghosts. A weight of -1 is taken. */
  proposeMates: (graph: WeightedGraph, ids: Float64Array, weights: Int32Array, heaviest: number) =>
    call<{ mates: Int32Array }>('proposeMates', graph, ids, weights, heaviest).mates,
  /** Merges the vertices, and the ghosts, of each of `count` clusters. Those from `kept` on become ghosts. */
  contract: (graph: WeightedGraph, clusterOf: Int32Array, count: number, kept: number): WeightedGraph => ({
    ...call<WeightedGraph>('contractGraph', graph, clusterOf, count, kept),
    ghostCount: count - kept,
  }),
  /** Improves a partition in place, while other ranks do so too and are given the same `upward`. */
  refine: (
    graph: WeightedGraph,
    { shares, imbalance }: Goal,
    { partWeights, ranks, upward }: { partWeights: Float64Array; ranks: number; upward: boolean },
    { parts, mayBorder }: LocalPartition,
  ) => void call('refineShare', graph, shares, imbalance, partWeights, ranks, upward, parts, mayBorder),
};

/** Loads a library's addon, or throws. Its functions refuse a graph that is not symmetric, or has loops or repeats. */
function library(
  name: 'metis' | 'ptscotch',
): (kernel: string, ...args: [WeightedGraph, Goal, ...unknown[]]) => Int32Array {
  const kernels = loadOwnAddon<Kernels<{ parts: Int32Array }>>(name);
  return (kernel, graph, { shares, imbalance }, ...others) =>
    kernels[kernel](...arraysOf(graph), shares, imbalance, ...others).parts;
}

export function loadMetis(): (
  graph: WeightedGraph,
  goal: Goal,
  recursive: boolean,
  seed: number,
) => Int32Array {
  const run = library('metis');
  return (graph, goal, recursive, seed) => run('partitionWithMetis', graph, goal, recursive, seed);
}

export const SCOTCH_STRATEGIES = ['default', 'quality', 'speed', 'balance', 'safety', 'scalability'] as const;

interface Scotch {
  serial(graph: WeightedGraph, goal: Goal): Int32Array;
  /** Collective. `ids` has the global number of each vertex and ghost. */
  parallel(graph: WeightedGraph, goal: Goal, ids: Float64Array, mpiHandle: number): Int32Array;
}

export function loadScotch(strategy: (typeof SCOTCH_STRATEGIES)[number]): Scotch {
  const [run, index] = [library('ptscotch'), SCOTCH_STRATEGIES.indexOf(strategy)];
  return {
    serial: (graph, goal) => run('partitionWithScotch', graph, goal, index),
    parallel: (graph, goal, ids, mpiHandle) =>
      run('partitionWithPtScotch', graph, goal, index, ids, mpiHandle),
  };
}
