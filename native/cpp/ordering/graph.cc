#include "ordering/graph.h"

#include <algorithm>
#include <numeric>

namespace resolvent {

Graph graphOf(const Csr& matrix) {
  const int32_t n = matrix.rowCount;
  matrix.requireSquare();
  Groups transpose(matrix.columns, n);
  Indices rowOf(matrix.entryCount());
  for (int32_t row = 0; row < n; row++)
    std::fill(rowOf.begin() + matrix.begin(row), rowOf.begin() + matrix.end(row), row);
  for (int32_t& entry : transpose.items) entry = rowOf[entry];

  Graph graph;
  graph.offsets.reserve(size_t(n) + 1);
  graph.adjacent.reserve(matrix.entryCount());
  Indices merged(n);
  for (int32_t row = 0; row < n; row++) {
    const In<int32_t> across = matrix.columns.subspan(matrix.begin(row), matrix.end(row) - matrix.begin(row));
    const In<int32_t> down = transpose[row];
    const auto end = std::set_union(across.begin(), across.end(), down.begin(), down.end(), merged.begin());
    graph.adjacent.insert(graph.adjacent.end(), merged.begin(), std::remove(merged.begin(), end, row));
    require(graph.adjacent.size() <= INT32_MAX, "the pattern of A + A^T has 2^31 entries or more");
    graph.closeVertex();
  }
  return graph;
}

Graph subgraph(const Graph& graph, In<int32_t> vertices, Indices& scratch) {
  size_t edgeBound = 0;
  for (size_t k = 0; k < vertices.size(); k++) {
    scratch[vertices[k]] = static_cast<int32_t>(k);
    edgeBound += graph.degree(vertices[k]);
  }
  Graph part;
  part.offsets.reserve(vertices.size() + 1);
  part.adjacent.reserve(edgeBound);
  for (int32_t vertex : vertices) {
    for (int32_t other : graph.neighbours(vertex))
      if (scratch[other] != kNone) part.adjacent.push_back(scratch[other]);
    part.closeVertex();
  }
  for (int32_t vertex : vertices) scratch[vertex] = kNone;
  return part;
}

Indices identity(int32_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Groups::Groups(In<int32_t> keys, int32_t keyCount) : starts(size_t(keyCount) + 1) {
  for (int32_t key : keys)
    if (key != kNone) starts[key]++;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items = filled(starts.back(), 0);
  for (int32_t item = static_cast<int32_t>(keys.size()); item-- > 0;)
    if (keys[item] != kNone) items[--starts[keys[item]]] = item;
}

bool isDense(const Graph& graph, int32_t vertex) {
  const int64_t degree = graph.degree(vertex);
  return degree * degree > int64_t{100} * graph.size();
}

}  // namespace resolvent
