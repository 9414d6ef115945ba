// The types that call other libraries. Each has an addon of its own, which is loaded when the type is chosen.
import {
  consecutive,
  definePartitioner,
  messageOf,
  ResolventError,
  type Graph,
  type PartitionerMethod,
  type PartitionGoal,
} from '@resolvent/core';
import { loadMetis, loadScotch, partitionKernels, SCOTCH_STRATEGIES } from '@resolvent/native';
import { GraphShare } from './share.js';

function loaded<Library>(type: string, load: () => Library): Library {
  try {
    return load();
  } catch (cause) {
    throw new ResolventError(
      'LIBRARY_UNAVAILABLE',
      `Partitioner type ${type} cannot be used, though the type multilevel can. ${messageOf(cause)}`,
      { cause },
    );
  }
}

/** Keeps from a library the cases that need no search, and that it is not made for. */
function guarded(
  type: string,
  search: (graph: GraphShare, goal: PartitionGoal) => Int32Array,
): PartitionerMethod {
  return {
    partition({ layout, ...arrays }: Graph, goal) {
      const { comm, size, start, localSize } = layout;
      if (goal.shares.length === 1) return new Int32Array(localSize);
      if (size <= goal.shares.length) return consecutive(Int32Array, localSize, start);
      if (Math.max(size, comm.sum(arrays.columns.length)) > 2 ** 30)
        throw new ResolventError(
          'UNSUPPORTED',
          `This graph is too large for the 32-bit integers of ${type}.`,
        );
      const { local, ghosts, count } = GraphShare.of({ layout, ...arrays });
      // Contracting each vertex to itself adds up repeated edges.
      const itself = consecutive(Int32Array, count);
      return search(
        new GraphShare(layout, partitionKernels.contract(local, itself, count, localSize), ghosts),
        goal,
      );
    },
  };
}

export const metis = definePartitioner({
  name: 'metis',
  summary: 'METIS, if it is installed. It is serial, so one rank takes the whole graph',
  options: {
    method: {
      type: 'choice',
      choices: ['kway', 'rb'],
      default: 'kway',
      help: 'Multilevel k-way partitioning, or recursive bisection',
    },
    seed: {
      type: 'integer',
      min: -1,
      max: 2 ** 31 - 1,
      default: -1,
      help: "Of its random choices; -1 is METIS's own",
    },
  },
  create(_partitioner, { method, seed }) {
    const partition = loaded('metis', loadMetis);
    return guarded('metis', (graph, goal) =>
      graph.partitionOnOneRank((whole) => partition(whole, goal, method === 'rb', seed)),
    );
  },
});

export const ptscotch = definePartitioner({
  name: 'ptscotch',
  summary: 'PT-Scotch, in parallel, if it is installed',
  options: {
    strategy: {
      type: 'choice',
      choices: SCOTCH_STRATEGIES,
      default: 'default',
      aliases: ['petscpartitioner_ptscotch_strategy'],
      help: 'What it favours',
    },
    tolerance: {
      type: 'real',
      min: 0,
      max: 1,
      flag: 'mat_partitioning_ptscotch_imbalance',
      aliases: ['petscpartitioner_ptscotch_imbalance'],
      help: 'The imbalance, for this type alone',
    },
  },
  create({ comm }, { strategy, tolerance }) {
    const scotch = loaded('ptscotch', () => loadScotch(strategy));
    return guarded('ptscotch', (graph, { shares, imbalance }) => {
      const goal = { shares, imbalance: tolerance ?? Math.min(imbalance, 1) };
      if (graph.soleOwner !== undefined)
        return graph.partitionOnOneRank((whole) => scotch.serial(whole, goal));
      using holders = comm.split(graph.layout.localSize > 0 ? 0 : undefined, comm.rank);
      const handle = holders?.mpiHandle;
      if (comm.any(holders !== undefined && handle === undefined))
        throw new ResolventError('UNSUPPORTED', "Partitioner type ptscotch needs a communicator of MPI's.");
      return comm.agree(() =>
        handle === undefined ? new Int32Array(0) : scotch.parallel(graph.local, goal, graph.ids, handle),
      );
    });
  },
});
