// Undirected graphs, as the orderings see a matrix.
#pragma once

#include <vector>

#include "support/csr.h"

namespace resolvent {

using Indices = std::vector<int32_t>;
constexpr int32_t kNone = -1;

// Room for a long vector, on huge pages. What is never filled costs nothing.
template <class T>
std::vector<T> reserved(size_t capacity) {
  std::vector<T> values;
  values.reserve(capacity);
  adviseHugePages(values.data(), capacity * sizeof(T));
  return values;
}

template <class T>
std::vector<T> filled(size_t length, T value) {
  std::vector<T> values = reserved<T>(length);
  values.resize(length, value);
  return values;
}

// Each edge is listed from both ends. There are no loops.
struct Graph {
  Indices offsets{0}, adjacent;

  int32_t size() const { return static_cast<int32_t>(offsets.size()) - 1; }
  int32_t degree(int32_t vertex) const { return offsets[vertex + 1] - offsets[vertex]; }
  In<int32_t> neighbours(int32_t vertex) const {
    return {adjacent.data() + offsets[vertex], adjacent.data() + offsets[vertex + 1]};
  }
  // Ends a vertex, whose neighbours have been appended to `adjacent`.
  void closeVertex() { offsets.push_back(static_cast<int32_t>(adjacent.size())); }
};

// The graph of A + A^T.
Graph graphOf(const Csr& matrix);

// The subgraph on `vertices`, numbered in their order. `scratch` holds kNone for each vertex of the graph,
// before and after.
Graph subgraph(const Graph& graph, In<int32_t> vertices, Indices& scratch);

// 0, 1, ..., count - 1
Indices identity(int32_t count);

// Items sorted by key, and otherwise kept in order.
struct Groups {
  Indices starts, items;

  // Item i has the key keys[i], which is below `keyCount`. It is left out if that is kNone.
  Groups(In<int32_t> keys, int32_t keyCount);
  In<int32_t> operator[](int32_t key) const {
    return {items.data() + starts[key], items.data() + starts[key + 1]};
  }
};

// Whether a vertex has so many neighbours that it is best set aside, and eliminated last.
bool isDense(const Graph& graph, int32_t vertex);

}  // namespace resolvent
