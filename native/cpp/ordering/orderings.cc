// The orderings as kernels. Each fills `order` with the old index of each new one.
#include "binding/kernel.h"
#include "ordering/dissection.h"
#include "ordering/levels.h"
#include "ordering/minimum_degree.h"

namespace resolvent {
namespace {

void deliver(const Indices& found, Out<int32_t> order) {
  std::copy_n(found.begin(), commonLength(found, order), order.begin());
}

// A dense row would make a fill-reducing method take quadratic time, and belongs at the end anyway.
template <class Method>
Indices withDenseRowsLast(const Graph& graph, const Method& method) {
  Indices sparse, dense;
  for (int32_t v = 0; v < graph.size(); v++) (isDense(graph, v) ? dense : sparse).push_back(v);
  if (dense.empty()) return method(graph);
  Indices scratch(graph.size(), kNone);
  Indices order = method(subgraph(graph, sparse, scratch));
  for (int32_t& v : order) v = sparse[v];
  std::ranges::stable_sort(dense, {}, [&](int32_t v) { return graph.degree(v); });
  order.insert(order.end(), dense.begin(), dense.end());
  return order;
}

void orderByMinimumDegree(Out<int32_t> order, const Csr& matrix, bool exact) {
  const auto method = [=](const Graph& graph) {
    return minimumDegree(graph, graph.size(), exact ? Degrees::kExact : Degrees::kApproximate);
  };
  deliver(withDenseRowsLast(graphOf(matrix), method), order);
}
RESOLVENT_KERNEL(orderByMinimumDegree);

void orderByNestedDissection(Out<int32_t> order, const Csr& matrix, Execution execution) {
  const auto method = [=](const Graph& graph) { return nestedDissection(graph, execution.threads); };
  deliver(withDenseRowsLast(graphOf(matrix), method), order);
}
RESOLVENT_KERNEL(orderByNestedDissection);

void orderByOneWayDissection(Out<int32_t> order, const Csr& matrix) {
  deliver(oneWayDissection(graphOf(matrix)), order);
}
RESOLVENT_KERNEL(orderByOneWayDissection);

void orderByCuthillMcKee(Out<int32_t> order, const Csr& matrix) {
  deliver(reverseCuthillMcKee(graphOf(matrix)), order);
}
RESOLVENT_KERNEL(orderByCuthillMcKee);

void orderByRowLength(Out<int32_t> order, const Csr& matrix) {
  matrix.requireSquare();
  Indices lengths(matrix.rowCount);
  for (int32_t row = 0; row < matrix.rowCount; row++) lengths[row] = matrix.end(row) - matrix.begin(row);
  deliver(Groups(lengths, matrix.columnCount + 1).items, order);
}
RESOLVENT_KERNEL(orderByRowLength);

}  // namespace
}  // namespace resolvent
