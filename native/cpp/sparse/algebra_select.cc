// A part of a matrix, from rows that are read where they lie.
#include "sparse/algebra_spool.h"
#include "sparse/algebra_sums.h"

namespace resolvent::algebra {
namespace {

// The listed rows, with column j renamed columnMap[j], or dropped where that is negative.
void selectRows(Execution execution, Result result, const RowView& A, In<int32_t> rows,
                In<int32_t> columnMap) {
  require(A.nodeSize == 1 && std::ssize(columnMap) == A.columnCount,
          "the map must have one entry per column");
  const size_t work = A.work() * (rows.size() / (A.rowCount + 1.0));
  spoolRows(execution, result, rows.size(), 1, work, [&](auto, Spool& spool, const auto& forRows) {
    RowReader reader(A);
    std::vector<std::pair<int32_t, double>> entries;
    forRows([&](int32_t i) {
      const BlockRow row = reader.read(rows[i]);
      auto* kept = atLeast(entries, row.size);
      size_t count = 0;
      for (int32_t k = 0; k < row.size; k++) {
        const int32_t column = columnMap[row.columns[k]];
        kept[count] = {column, row.values[k]};
        count += column >= 0;
      }
      const auto [columns, values] = spool.append(i, count);
      const auto write = [&] {
        for (size_t k = 0; k < count; k++) std::tie(columns[k], values[k]) = kept[k];
      };
      write();
      if (std::is_sorted(columns, columns + count)) return;
      std::sort(kept, kept + count, [](const auto& a, const auto& b) { return a.first < b.first; });
      write();
    });
  });
}
RESOLVENT_KERNEL(selectRows);

}  // namespace
}  // namespace resolvent::algebra
