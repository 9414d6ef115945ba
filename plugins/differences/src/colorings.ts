import { consecutive, defineColoring, type ColoringType, type NoOptions } from '@resolvent/core';
import { coloringKernels, type LocalPattern } from '@resolvent/native';
import { conflictGraph, powerGraph, type DistributedPattern } from './graph.js';

const inOrder = ({ rowPointers }: LocalPattern): Int32Array =>
  consecutive(Int32Array, rowPointers.length - 1);

const heaviestFirst = (graph: LocalPattern, weightOf: (vertex: number) => number): Int32Array =>
  inOrder(graph).sort((a, b) => weightOf(b) - weightOf(a) || a - b);

const largestFirst = (graph: LocalPattern): Int32Array =>
  heaviestFirst(graph, (vertex) => graph.rowPointers[vertex + 1] - graph.rowPointers[vertex]);

/**
 * Each rank colours its own vertices in order, with the first colour that fits. Of two on different ranks that then
 * clash, the later tries again (Gebremedhin and Manne, 2000). On one rank this is the sequential method.
 */
function speculatively(graph: DistributedPattern, orderOf: (graph: LocalPattern) => Int32Array): Int32Array {
  const { local, layout } = graph;
  const [order, colors] = [orderOf(local), new Int32Array(graph.columnCount).fill(-1)];
  const firstYielding = layout.localSize + local.ghosts.filter((ghost) => ghost < layout.start).length;
  do {
    coloringKernels.firstFit(local, order, colors);
    graph.share(colors);
  } while (
    layout.comm.size > 1 &&
    layout.comm.any(coloringKernels.uncolorConflicts(local, firstYielding, colors) > 0)
  );
  return colors.slice(0, layout.localSize);
}

const greedily = (
  name: string,
  summary: string,
  orderOf: (graph: LocalPattern) => Int32Array,
): ColoringType<NoOptions> =>
  defineColoring({
    name,
    summary,
    color: (pattern, distance) => speculatively(conflictGraph(pattern, distance), orderOf),
  });

/** Jones and Plassmann (1993): a vertex is coloured once its neighbours of greater random weight have been. */
const jp = defineColoring({
  name: 'jp',
  summary: 'Jones-Plassmann, by random weights: the same colours on any number of ranks',
  color(pattern, distance) {
    const graph = conflictGraph(pattern, distance);
    const { local, layout, columnCount } = graph;
    using random = pattern.createVec('columns').fillRandom(0);
    const [weights, colors] = [new Float64Array(columnCount), new Int32Array(columnCount).fill(-1)];
    weights.set(random.array);
    graph.share(weights);
    const order = heaviestFirst(local, (vertex) => weights[vertex]);
    while (layout.comm.any(coloringKernels.firstFit(local, order, colors, weights) > 0)) graph.share(colors);
    return colors.slice(0, layout.localSize);
  },
});

// The first three orders are those of Coleman and Moré (1983).
export const colorings = [
  greedily('sl', 'First fit, in smallest-last order', coloringKernels.smallestLast),
  greedily('lf', 'First fit, with the largest degrees first', largestFirst),
  greedily('id', 'First fit, in incidence-degree order', coloringKernels.incidenceDegree),
  greedily('greedy', 'First fit, in the order of the columns', inOrder),
  jp,
  defineColoring({
    name: 'power',
    summary: 'First fit, on a power of the symmetrised pattern',
    color: (pattern, distance) => speculatively(powerGraph(pattern, distance), inOrder),
  }),
  defineColoring({
    name: 'natural',
    summary: 'A colour for each column',
    color: ({ columnLayout: { start, localSize } }) => consecutive(Int32Array, localSize, start),
  }),
];
