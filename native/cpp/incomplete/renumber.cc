// Matrices in another order. An order gives the old index of each new one.
#include "binding/kernel.h"

namespace resolvent {
namespace {

void renumberMatrix(Csr matrix, In<int32_t> rowOrder, In<int32_t> columnOrder, Result result) {
  require(std::ssize(rowOrder) == matrix.rowCount && std::ssize(columnOrder) == matrix.columnCount,
          "an order must have one entry per index");
  inverse(rowOrder);
  const std::vector<int32_t> newColumn = inverse(columnOrder);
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
