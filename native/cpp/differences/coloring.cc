// Colouring the vertices of a graph, of which one rank holds some rows. A colour of -1 is none.
#include "differences/pattern.h"

namespace resolvent {
namespace {

// Takes out a vertex of the least key, again and again, and lowers the keys of its neighbours by one.
// Each bucket is a stack, in which an entry whose key has changed since is skipped.
void takeLeast(const LocalPattern& graph, std::vector<int32_t> keys, int32_t largestKey, Out<int32_t> order) {
  constexpr int32_t kTaken = -1;
  const int32_t count = graph.rowCount();
  std::vector<std::vector<int32_t>> buckets(size_t(largestKey) + 1);
  for (int32_t vertex = count; vertex-- > 0;) buckets[keys[vertex]].push_back(vertex);
  int32_t least = 0;
  for (int32_t taken = 0; taken < count;) {
    while (buckets[least].empty()) least++;
    const int32_t vertex = buckets[least].back();
    buckets[least].pop_back();
    if (keys[vertex] != least) continue;
    keys[vertex] = kTaken;
    order[taken++] = vertex;
    for (int32_t neighbour : graph.row(vertex)) {
      if (neighbour >= count || keys[neighbour] <= 0) continue;
      buckets[--keys[neighbour]].push_back(neighbour);
      least = std::min(least, keys[neighbour]);
    }
  }
}

std::vector<int32_t> degreesOf(const LocalPattern& graph, In<int32_t> order) {
  graph.requireColumnsBelow(INT32_MAX);
  require(order.size() == size_t(graph.rowCount()), "the order must have one entry for each row");
  std::vector<int32_t> degrees(order.size());
  for (size_t i = 0; i < degrees.size(); i++) degrees[i] = graph.rowPointers[i + 1] - graph.rowPointers[i];
  return degrees;
}

// The last vertex has the smallest degree, and so on among those before it.
void orderSmallestLast(LocalPattern graph, Out<int32_t> order) {
  const auto degrees = degreesOf(graph, order);
  if (order.empty()) return;
  takeLeast(graph, degrees, std::ranges::max(degrees), order);
  std::ranges::reverse(order);
}
RESOLVENT_KERNEL(orderSmallestLast);

// Each vertex has the most neighbours among those before it.
void orderByIncidence(LocalPattern graph, Out<int32_t> order) {
  const auto degrees = degreesOf(graph, order);
  if (order.empty()) return;
  const int32_t most = std::ranges::max(degrees);
  takeLeast(graph, std::vector<int32_t>(order.size(), most), most, order);
}
RESOLVENT_KERNEL(orderByIncidence);

// Gives each vertex in `order` that has no colour the first that no neighbour has. With `weights`, a vertex
// waits for every heavier neighbour. Returns how many are left without.
int32_t colorFirstFit(LocalPattern graph, In<int32_t> order, In<double> weights, Out<int32_t> colors) {
  graph.requireColumnsBelow(colors.size());
  require(size_t(graph.rowCount()) <= colors.size(), "there must be a colour for each row");
  require(weights.empty() || weights.size() == colors.size(), "there must be a weight for each colour");
  std::vector<int32_t> barredFor;
  int32_t left = 0;
  for (int32_t vertex : order) {
    require(vertex >= 0 && vertex < graph.rowCount(), "a vertex is out of range");
    if (colors[vertex] >= 0) continue;
    const auto neighbours = graph.row(vertex);
    const auto comesFirst = [&](int32_t other) {
      return colors[other] < 0 && weights[other] > weights[vertex];
    };
    if (!weights.empty() && std::ranges::any_of(neighbours, comesFirst)) {
      left++;
      continue;
    }
    if (barredFor.size() <= neighbours.size()) barredFor.resize(neighbours.size() + 1, -1);
    for (int32_t other : neighbours) {
      if (size_t(colors[other]) < barredFor.size()) barredFor[colors[other]] = vertex;
    }
    colors[vertex] =
        std::ranges::find_if(barredFor, [=](int32_t by) { return by != vertex; }) - barredFor.begin();
  }
  return left;
}
RESOLVENT_KERNEL(colorFirstFit);

// Takes the colour from each vertex that shares it with a ghost before `firstYielding`. Returns how many.
int32_t uncolorConflicts(LocalPattern graph, int32_t firstYielding, Out<int32_t> colors) {
  graph.requireColumnsBelow(colors.size());
  const int32_t count = graph.rowCount();
  require(size_t(count) <= colors.size(), "there must be a colour for each row");
  int32_t conflicts = 0;
  for (int32_t vertex = 0; vertex < count; vertex++) {
    const auto wins = [&](int32_t other) {
      return other >= count && other < firstYielding && colors[other] == colors[vertex];
    };
    if (std::ranges::none_of(graph.row(vertex), wins)) continue;
    colors[vertex] = -1;
    conflicts++;
  }
  return conflicts;
}
RESOLVENT_KERNEL(uncolorConflicts);

// Whether every column has one of `count` colours, and no row has a colour twice.
bool colorsSeparateRows(LocalPattern pattern, In<int32_t> colors, int32_t count) {
  std::vector<int32_t> seenIn(std::max(count, 0), -1);
  for (int32_t row = 0; row < pattern.rowCount(); row++) {
    for (int32_t column : pattern.row(row)) {
      require(size_t(column) < colors.size(), "a column is out of range");
      const size_t color = colors[column];
      if (color >= seenIn.size() || seenIn[color] == row) return false;
      seenIn[color] = row;
    }
  }
  return true;
}
RESOLVENT_KERNEL(colorsSeparateRows);

}  // namespace
}  // namespace resolvent
