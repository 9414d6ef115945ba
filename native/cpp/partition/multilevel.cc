// Multilevel k-way partitioning (Karypis and Kumar, J. Parallel Distrib. Comput. 48, 1998): the graph is
// coarsened, the coarsest is divided by recursive bisection, and the parts are improved at each level on the
// way back.
#include "partition/multilevel.h"

#include <cmath>
#include <numeric>

#include "ordering/search.h"
#include "partition/clustering.h"

namespace resolvent {
namespace {

constexpr int64_t kCoarsestPerPart = 20;
constexpr int kSeeds = 3, kMostRounds = 4;
// The levels that are this small, or this many times smaller than the graph, are so cheap that they are tried
// several times over.
constexpr int32_t kRetriedSize = 1000, kRetriedShrinkage = 64, kRetries = 4;

double sumOf(In<double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

Budget budgetOf(const GraphView& graph, const Indices& parts, const Goal& goal, int32_t slack) {
  return budgetFor(weighParts(graph, parts, goal.partCount()), goal, slack);
}

int32_t heaviestOf(const GraphView& graph) { return std::ranges::max(graph.vertexWeights); }

// Every part has room for a vertex more than its share, or else none could move.
Partition refined(const GraphView& graph, Partition partition, const Goal& goal) {
  refine(graph, partition, budgetOf(graph, partition.parts, goal, heaviestOf(graph)), kMostRounds);
  return partition;
}

Partition unrefined(Indices parts) {
  std::vector<uint8_t> everywhere(parts.size(), 1);
  return {std::move(parts), std::move(everywhere)};
}

int64_t cutOf(const GraphView& graph, const Partition& partition) {
  int64_t twice = 0;
  for (int32_t v = 0; v < graph.size(); v++)
    for (int32_t k = graph.offsets[v]; partition.mayBorder[v] && k < graph.offsets[v + 1]; k++)
      twice += (partition.parts[graph.adjacent[k]] != partition.parts[v]) * graph.edgeWeight(k);
  return twice / 2;
}

// Part 0 grows from a seed until it has its share, by the vertex that adds least to the cut. It leaps to
// another island when it must.
Partition growRegion(const GraphView& graph, const Goal& goal, int32_t seed) {
  Indices parts(graph.size(), 1), gains(graph.size());
  for (int32_t v = 0; v < graph.size(); v++)
    for (int32_t k = graph.offsets[v]; k < graph.offsets[v + 1]; k++) gains[v] -= graph.edgeWeight(k);
  double wanted = graph.totalWeight * goal.shares[0] / sumOf(goal.shares);
  GainQueue frontier;
  for (int64_t leaps = 0; leaps < graph.size() || !frontier.empty();) {
    const int32_t v = frontier.empty() ? int32_t((seed + leaps++) % graph.size()) : frontier.pop().vertex;
    if (parts[v] == 0 || 2 * wanted < graph.vertexWeights[v]) continue;
    parts[v] = 0;
    wanted -= graph.vertexWeights[v];
    for (int32_t k = graph.offsets[v]; k < graph.offsets[v + 1]; k++)
      if (const int32_t u = graph.adjacent[k]; parts[u] == 1)
        frontier.push(u, gains[u] += 2 * graph.edgeWeight(k));
  }
  return refined(graph, unrefined(std::move(parts)), goal);
}

// The vertices of one side, and the edges among them.
WeightedGraph sideOf(const GraphView& graph, In<int32_t> vertices) {
  Indices places(graph.size(), kNone);
  for (size_t k = 0; k < vertices.size(); k++) places[vertices[k]] = int32_t(k);
  WeightedGraph side;
  for (int32_t v : vertices) {
    for (int32_t k = graph.offsets[v]; k < graph.offsets[v + 1]; k++) {
      if (places[graph.adjacent[k]] == kNone) continue;
      side.adjacent.push_back(places[graph.adjacent[k]]);
      side.edgeWeights.push_back(graph.edgeWeight(k));
    }
    side.closeVertex();
    side.vertexWeights.push_back(graph.vertexWeights[v]);
    side.totalWeight += graph.vertexWeights[v];
  }
  return side;
}

Partition divide(const GraphView& graph, const Goal& goal, int32_t retrySize, Random& random);

// Each bisection takes a share of the imbalance, since the excesses multiply.
Indices bisectRecursively(const GraphView& graph, const Goal& goal, Random& random) {
  if (goal.partCount() == 1 || graph.size() == 0) return Indices(graph.size(), 0);
  const int32_t half = goal.partCount() / 2;
  const In<double> shares[] = {goal.shares.first(half), goal.shares.subspan(half)};
  const double sums[] = {sumOf(shares[0]), sumOf(shares[1])};
  const Goal halves{sums, goal.imbalance / std::log2(goal.partCount())};
  Partition halving = divide(graph, halves, 0, random);
  refine(graph, halving, budgetOf(graph, halving.parts, halves, heaviestOf(graph) / 2), 1);
  const Groups sides(halving.parts, 2);
  for (int side : {0, 1}) {
    const Indices inner =
        bisectRecursively(sideOf(graph, sides[side]), {shares[side], goal.imbalance}, random);
    for (size_t k = 0; k < inner.size(); k++) halving.parts[sides[side][k]] = side * half + inner[k];
  }
  return std::move(halving.parts);
}

Partition project(const Partition& coarse, Clusters clusters) {
  std::vector<uint8_t> mayBorder(clusters.of.size());
  for (size_t v = 0; v < mayBorder.size(); v++) {
    mayBorder[v] = coarse.mayBorder[clusters.of[v]];
    clusters.of[v] = coarse.parts[clusters.of[v]];
  }
  return {std::move(clusters.of), std::move(mayBorder)};
}

// Starts afresh several times from the first level that is no larger than `retrySize`.
Partition divide(const GraphView& graph, const Goal& goal, int32_t retrySize, Random& random) {
  const auto cost = [&](const Partition& partition) { return cutOf(graph, partition); };
  if (graph.size() <= retrySize)
    return bestOf(kRetries, cost, [&] { return divide(graph, goal, 0, random); });
  const int64_t coarsestSize = kCoarsestPerPart * goal.partCount();
  if (graph.size() > coarsestSize) {
    Clusters clusters = findClusters(graph, int32_t(1.5 * graph.totalWeight / coarsestSize) + 1, random);
    if (clusters.count < 0.9 * graph.size()) {
      const Partition coarse = divide(contract(graph, clusters), goal, retrySize, random);
      return refined(graph, project(coarse, std::move(clusters)), goal);
    }
  }
  if (goal.partCount() > 2) return refined(graph, unrefined(bisectRecursively(graph, goal, random)), goal);
  return bestOf(kSeeds, cost, [&] { return growRegion(graph, goal, random.below(graph.size())); });
}

}  // namespace

std::vector<double> weighParts(const GraphView& graph, In<int32_t> parts, int32_t partCount) {
  std::vector<double> weights(partCount);
  for (int32_t v = 0; v < graph.size(); v++) weights[parts[v]] += graph.vertexWeights[v];
  return weights;
}

Budget budgetFor(In<double> partWeights, const Goal& goal, int32_t slack) {
  Budget budget;
  const double total = sumOf(partWeights), allShares = sumOf(goal.shares);
  for (int32_t part = 0; part < goal.partCount(); part++) {
    const double due = goal.shares[part] * total / allShares, roundedUp = std::ceil(due - 1e-6);
    const double most = std::min(total, std::max(roundedUp + slack, due * (1 + goal.imbalance)));
    budget.room.push_back(int64_t(most) - int64_t(partWeights[part]));
    budget.stock.push_back(int64_t(partWeights[part] - std::ceil(due / 2)));
  }
  return budget;
}

Indices partitionGraph(const GraphView& graph, const Goal& goal) {
  if (goal.partCount() == 1 || graph.size() == 0) return Indices(graph.size(), 0);
  Random random;
  Partition partition = divide(graph, goal, std::max(kRetriedSize, graph.size() / kRetriedShrinkage), random);
  Budget exact = budgetOf(graph, partition.parts, goal, 0);
  if (std::ranges::min(exact.room) < 0) refine(graph, partition, std::move(exact), kMostRounds);
  return std::move(partition.parts);
}

}  // namespace resolvent
