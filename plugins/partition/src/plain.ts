// The types that do not look at the edges.
import {
  definePartitioner,
  evenShare,
  indicesOf,
  objectOption,
  ResolventError,
  type Graph,
  type IndexList,
} from '@resolvent/core';

/** Collective. Each vertex joins the part whose stretch of the total weight holds the middle of its own. */
function byWeight({ layout, vertexWeights }: Graph, shares: Float64Array): Int32Array {
  const { comm, localSize } = layout;
  const own = vertexWeights?.reduce((sum, weight) => sum + weight, 0) ?? 0;
  const weight = comm.sum(own);
  const weights = weight > 0 ? vertexWeights : undefined;
  const total = weights ? weight : layout.size;
  let before = weights ? comm.exclusiveSum(Float64Array.of(own))[0] : layout.start;
  let [part, end] = [0, shares[0] * total];
  return new Int32Array(localSize).map((_, vertex) => {
    const middle = before + (weights?.[vertex] ?? 1) / 2;
    before += weights?.[vertex] ?? 1;
    while (middle > end && part < shares.length - 1) end += shares[++part] * total;
    return part;
  });
}

/** As a layout of that many ranks would have it. */
function byCount({ layout }: Graph, count: number): Int32Array {
  const parts = new Int32Array(layout.localSize);
  for (let part = 0; part < count; part++) {
    const { start, end } = evenShare(layout.size, count, part);
    if (end > layout.start) parts.fill(part, Math.max(start - layout.start, 0), end - layout.start);
  }
  return parts;
}

export const simple = definePartitioner({
  name: 'simple',
  summary: 'Consecutive vertices, in runs of the wanted weight',
  create: () => ({
    partition: (graph, { shares }) =>
      graph.vertexWeights || shares.some((share) => share !== shares[0])
        ? byWeight(graph, shares)
        : byCount(graph, shares.length),
  }),
});

export const average = definePartitioner({
  name: 'average',
  summary: 'Consecutive vertices, in runs of equal length whatever the weights',
  create: () => ({ partition: (graph, { shares }) => byCount(graph, shares.length) }),
});

export const current = definePartitioner({
  name: 'current',
  summary: 'Each vertex stays on its rank',
  create: ({ comm }) => ({
    partition({ layout }, { shares }) {
      if (shares.length === comm.size) return new Int32Array(layout.localSize).fill(comm.rank);
      throw new ResolventError(
        'INVALID_OPTION',
        `Partitioner type current makes one part for each rank: ${comm.size}, not ${shares.length}.`,
      );
    },
  }),
});

export const gather = definePartitioner({
  name: 'gather',
  summary: 'Every vertex goes to part 0',
  create: () => ({ partition: ({ layout }) => new Int32Array(layout.localSize) }),
});

export const square = definePartitioner({
  name: 'square',
  summary: 'Square patches of an n by n grid whose vertices are numbered row by row',
  create: () => ({
    partition({ layout }, { shares }) {
      const [side, patches] = [Math.sqrt(layout.size), Math.sqrt(shares.length)];
      if (!Number.isInteger(side) || !Number.isInteger(patches))
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `Partitioner type square needs square numbers of vertices and of parts, not ${layout.size} and ${shares.length}.`,
        );
      const patchOf = (coordinate: number): number => Math.floor((coordinate * patches) / side);
      return new Int32Array(layout.localSize).map((_, k) => {
        const vertex = layout.start + k;
        return patchOf(vertex % side) + patches * patchOf(Math.floor(vertex / side));
      });
    },
  }),
});

export const shell = definePartitioner({
  name: 'shell',
  summary: 'The parts that the user gives',
  options: {
    assignment: objectOption<IndexList>("The part of each of this rank's vertices"),
    random: {
      type: 'boolean',
      default: false,
      aliases: ['petscpartitioner_shell_random'],
      help: 'Scatter the vertices at random instead, to test a program on the worst of partitions',
    },
  },
  create: ({ comm, context }, { assignment = [], random }) => ({
    partition({ layout }, { shares: { length: count } }) {
      if (random) {
        using draws = context.createVec({ size: layout, ignoreOptions: true }).fillRandom(0);
        return Int32Array.from(draws.array, (draw) => Math.floor(draw * count));
      }
      return comm.agree(() => {
        const parts = indicesOf(assignment, '"assignment"');
        if (parts.length === layout.localSize && parts.every((part) => part >= 0 && part < count))
          return new Int32Array(parts);
        throw new ResolventError(
          'INVALID_ARGUMENT',
          'Partitioner type shell needs "assignment": ' +
            `a part from 0 to ${count - 1} for each of the ${layout.localSize} vertices of rank ${comm.rank}.`,
        );
      });
    },
  }),
});
