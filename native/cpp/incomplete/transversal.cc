// Exchanges of columns that take small entries off the diagonal.
#include <cmath>

#include "binding/kernel.h"

namespace resolvent {
namespace {

// A matching of rows to columns, grown along shortest augmenting paths so that it disturbs few rows.
class Matching {
 public:
  explicit Matching(const Csr& matrix)
      : columnOf(matrix.rowCount, kNone), matrix_(matrix), rowOf_(columnOf), rowSizes_(matrix.rowCount) {
    for (int32_t row = 0; row < matrix.rowCount; row++) {
      for (int32_t k = matrix.begin(row); k < matrix.end(row); k++)
        rowSizes_[row] = std::max(rowSizes_[row], std::abs(matrix.values[k]));
    }
  }

  void matchDiagonal(double fraction) {
    for (int32_t row = 0; row < matrix_.rowCount; row++) {
      for (int32_t k = matrix_.begin(row); k < matrix_.end(row); k++) {
        if (matrix_.columns[k] == row && isLarge(row, k, fraction)) columnOf[row] = rowOf_[row] = row;
      }
    }
  }

  void augment(double fraction) {
    reachedFrom_.assign(matrix_.rowCount, kNone);
    for (int32_t row = 0; row < matrix_.rowCount; row++) {
      if (columnOf[row] == kNone) augmentFrom(row, fraction);
    }
  }

  void matchLeftovers() {
    int32_t free = 0;
    for (int32_t& column : columnOf) {
      if (column != kNone) continue;
      while (rowOf_[free] != kNone) free++;
      column = free++;
    }
  }

  std::vector<int32_t> columnOf;

 private:
  static constexpr int32_t kNone = -1;

  bool isLarge(int32_t row, int32_t k, double fraction) const {
    return std::abs(matrix_.values[k]) > fraction * rowSizes_[row];
  }

  // A search that fails leaves its marks, since no later path can pass through those columns either.
  void augmentFrom(int32_t start, double fraction) {
    std::vector<int32_t> reached;
    for (size_t next = 0; next <= reached.size(); next++) {
      const int32_t row = next == 0 ? start : rowOf_[reached[next - 1]];
      for (int32_t k = matrix_.begin(row); k < matrix_.end(row); k++) {
        int32_t column = matrix_.columns[k];
        if (reachedFrom_[column] != kNone || !isLarge(row, k, fraction)) continue;
        reachedFrom_[column] = row;
        reached.push_back(column);
        if (rowOf_[column] != kNone) continue;
        while (column != kNone) {
          rowOf_[column] = reachedFrom_[column];
          std::swap(column, columnOf[rowOf_[column]]);
        }
        for (const int32_t marked : reached) reachedFrom_[marked] = kNone;
        return;
      }
    }
  }

  const Csr& matrix_;
  std::vector<int32_t> rowOf_, reachedFrom_;
  std::vector<double> rowSizes_;
};

// Gives the column to put on the diagonal of each row, so that as few as can be have an entry there that is
// at most `tolerance` times their largest. Large entries are tried first.
void largeDiagonalOrder(Csr matrix, double tolerance, Result result) {
  matrix.requireSquare();
  Matching matching(matrix);
  matching.matchDiagonal(tolerance);
  for (const double fraction : {0.5, 1e-2, 0.0}) matching.augment(std::max(fraction, tolerance));
  matching.matchLeftovers();
  result.array("order", matching.columnOf);
}
RESOLVENT_KERNEL(largeDiagonalOrder);

}  // namespace
}  // namespace resolvent
