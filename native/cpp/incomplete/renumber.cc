// Matrices in another order. An order gives the old index of each new one.
#include "binding/kernel.h"

namespace resolvent {
namespace {

std::vector<int32_t> inverseOf(In<int32_t> order, int32_t size) {
  require(order.size() == static_cast<size_t>(size), "an order must have one entry per index");
  std::vector<int32_t> inverse(size, -1);
  for (int32_t place = 0; place < size; place++) {
    const int32_t old = order[place];
    require(old >= 0 && old < size && inverse[old] < 0, "an order must hold each index once");
    inverse[old] = place;
  }
  return inverse;
}

void renumberMatrix(Csr matrix, In<int32_t> rowOrder, In<int32_t> columnOrder, Result result) {
  inverseOf(rowOrder, matrix.rowCount);
  const std::vector<int32_t> newColumn = inverseOf(columnOrder, matrix.columnCount);
  const Out<int32_t> rowPointers = result.array<int32_t>("rowPointers", matrix.rowPointers.size());
  const Out<int32_t> columns = result.array<int32_t>("columns", matrix.entryCount());
  const Out<double> values = result.array<double>("values", matrix.entryCount());
  std::vector<std::pair<int32_t, double>> entries;
  int32_t count = 0;
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    entries.clear();
    for (int32_t k = matrix.begin(rowOrder[row]); k < matrix.end(rowOrder[row]); k++)
      entries.emplace_back(newColumn[matrix.columns[k]], matrix.values[k]);
    std::ranges::sort(entries, {}, &std::pair<int32_t, double>::first);
    for (const auto& [column, value] : entries) {
      columns[count] = column;
      values[count++] = value;
    }
    rowPointers[row + 1] = count;
  }
}
RESOLVENT_KERNEL(renumberMatrix);

}  // namespace
}  // namespace resolvent
