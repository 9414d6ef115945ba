// Graphs and goals as the arguments of kernels.
#pragma once

#include <cmath>

#include "binding/kernel.h"
#include "partition/multilevel.h"

namespace resolvent {

// The bound leaves room for sums of gains.
inline int32_t checkedTotal(In<int32_t> weights) {
  uint64_t total = 0;
  for (int32_t weight : weights) total += uint32_t(weight);
  require(total <= 1 << 30,
          "the weights of a rank's vertices, or edges, must be >= 0 and add up to 2^30 at most");
  return int32_t(total);
}

template <>
struct Argument<GraphView> {
  static GraphView take(Call& call) {
    GraphView graph;
    for (In<int32_t>* array : {&graph.offsets, &graph.adjacent, &graph.vertexWeights, &graph.edgeWeights})
      *array = Argument<In<int32_t>>::take(call);
    graph.ghostCount = Argument<int32_t>::take(call);
    const size_t n = graph.vertexWeights.size();
    require(graph.ghostCount >= 0 && n + graph.ghostCount < INT32_MAX, "there are too many vertices");
    require(graph.offsets.size() == n + 1, "there must be one weight for each vertex");
    require(graph.adjacent.size() <= 1 << 30, "one rank cannot hold over 2^30 edges");
    requireRowPointers(graph.offsets, graph.adjacent.size());
    if (!graph.edgeWeights.empty()) commonLength(graph.adjacent, graph.edgeWeights);
    require(areBelow(graph.adjacent, n + graph.ghostCount), "a neighbour is out of range");
    checkedTotal(graph.edgeWeights);
    graph.totalWeight = checkedTotal(graph.vertexWeights);
    return graph;
  }
};

template <>
struct Argument<Goal> {
  static Goal take(Call& call) {
    const Goal goal{Argument<In<double>>::take(call), Argument<double>::take(call)};
    require(!goal.shares.empty() && goal.shares.size() <= 1 << 24 && goal.imbalance >= 0 &&
                std::ranges::all_of(goal.shares, [](double share) { return share > 0 && share <= 1; }),
            "the shares must lie in (0, 1], and the imbalance must be >= 0");
    return goal;
  }
};

// Throws unless the array has an entry for each vertex and each ghost.
template <class Array>
void requireGhosted(const GraphView& graph, const Array& array) {
  require(array.size() == size_t(graph.size()) + graph.ghostCount,
          "expected an entry for each vertex and ghost");
}

}  // namespace resolvent
