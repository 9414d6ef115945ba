// The patterns of incomplete factors.
#include <numeric>

#include "binding/kernel.h"

namespace resolvent {
namespace {

// The pattern of ILU(levels). Stored entries have level 0, and fill made from levels p and q has level
// p + q + 1. `growth` is the expected ratio of its entries to those of the matrix.
void levelPattern(Csr matrix, int32_t levels, bool addDiagonal, double growth, Result result) {
  matrix.requireSquare();
  require(levels >= 0, "the level of fill is negative");
  const int32_t size = matrix.rowCount;
  std::vector<int32_t> rowPointers{0}, columns, levelOf, upperBegin(size);
  const size_t expected = std::clamp(growth > 1 ? growth : 1, 1.0, 32.0) * matrix.entryCount();
  columns.reserve(expected);
  levelOf.reserve(expected);
  // The row in hand, as a list that ascends from next[size] and ends at `size`.
  std::vector<int32_t> next(static_cast<size_t>(size) + 1), level(size);
  const auto insert = [&](int32_t after, int32_t column, int32_t newLevel) {
    while (next[after] < column) after = next[after];
    if (next[after] == column) {
      level[column] = std::min(level[column], newLevel);
    } else {
      next[column] = next[after];
      next[after] = column;
      level[column] = newLevel;
    }
    return column;
  };
  for (int32_t row = 0; row < size; row++) {
    next[size] = size;
    for (int32_t k = matrix.begin(row), last = size; k < matrix.end(row); k++)
      last = insert(last, matrix.columns[k], 0);
    if (addDiagonal) insert(size, row, 0);
    for (int32_t above = next[size]; above < row; above = next[above]) {
      const int32_t allowed = levels - level[above];
      for (int32_t m = upperBegin[above], last = above; allowed > 0 && m < rowPointers[above + 1]; m++) {
        if (levelOf[m] < allowed) last = insert(last, columns[m], level[above] + levelOf[m] + 1);
      }
    }
    upperBegin[row] = columns.size();
    for (int32_t column = next[size]; column < size; column = next[column]) {
      columns.push_back(column);
      levelOf.push_back(level[column]);
      upperBegin[row] += column <= row;
    }
    require(columns.size() <= INT32_MAX, "the factors would have over 2^31 entries: use fewer levels");
    rowPointers.push_back(columns.size());
  }
  result.array("rowPointers", rowPointers);
  result.array("columns", columns);
}
RESOLVENT_KERNEL(levelPattern);

// The values for another pattern: those of the matrix where it has an entry, and else zeros.
void spreadOnPattern(Csr matrix, CsrPattern spread, Result result) {
  require(matrix.rowCount == spread.rowCount, "the matrix and the pattern must be of one size");
  const Out<double> values = result.array<double>("values", spread.entryCount());
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    for (int32_t k = matrix.begin(row), m = spread.begin(row); k < matrix.end(row); k++) {
      while (m < spread.end(row) && spread.columns[m] < matrix.columns[k]) m++;
      if (m < spread.end(row) && spread.columns[m] == matrix.columns[k]) values[m] = matrix.values[k];
    }
  }
}
RESOLVENT_KERNEL(spreadOnPattern);

// Moves to the front the entries within the diagonal blocks that `ends` bound, and makes the pointers theirs.
void keepDiagonalBlocks(int32_t rowCount, int32_t columnCount, Out<int32_t> pointers, Out<int32_t> columns,
                        Out<double> values, In<int32_t> ends) {
  Csr{rowCount, columnCount, pointers, columns, values}.validate();
  require(std::ranges::is_sorted(ends) && !ends.empty() && ends.back() == rowCount,
          "the blocks must end in order, the last with the matrix");
  int32_t row = 0, k = 0, kept = 0;
  for (const int32_t last : ends) {
    for (const int32_t first = row; row < last; pointers[++row] = kept) {
      for (const int32_t end = pointers[row + 1]; k < end; k++) {
        columns[kept] = columns[k], values[kept] = values[k];
        kept += columns[k] >= first && columns[k] < last;
      }
    }
  }
}
RESOLVENT_KERNEL(keepDiagonalBlocks);

// The symmetric matrix that has the same upper triangle, with its whole diagonal stored.
void mirrorUpper(Csr matrix, Result result) {
  matrix.requireSquare();
  const auto forEntries = [&](const auto& visit) {
    for (int32_t row = 0; row < matrix.rowCount; row++) {
      int32_t k = matrix.begin(row);
      while (k < matrix.end(row) && matrix.columns[k] < row) k++;
      visit(row, row, k < matrix.end(row) && matrix.columns[k] == row ? matrix.values[k++] : 0);
      for (; k < matrix.end(row); k++) {
        visit(row, matrix.columns[k], matrix.values[k]);
        visit(matrix.columns[k], row, matrix.values[k]);
      }
    }
  };
  const Out<int32_t> rowPointers = result.array<int32_t>("rowPointers", matrix.rowPointers.size());
  size_t count = 0;
  forEntries([&](int32_t row, int32_t, double) { rowPointers[row + 1]++, count++; });
  require(count <= INT32_MAX, "the matrix would have over 2^31 entries");
  std::partial_sum(rowPointers.begin(), rowPointers.end(), rowPointers.begin());
  const Out<int32_t> columns = result.array<int32_t>("columns", count);
  const Out<double> values = result.array<double>("values", count);
  std::vector<int32_t> next(rowPointers.begin(), rowPointers.end());
  forEntries([&](int32_t row, int32_t column, double value) {
    columns[next[row]] = column;
    values[next[row]++] = value;
  });
}
RESOLVENT_KERNEL(mirrorUpper);

}  // namespace
}  // namespace resolvent
