#include "support/csr.h"

namespace resolvent {

void Csr::validate() const {
  validatePattern();
  commonLength(columns, values);
}

void Csr::validatePattern() const {
  require(rowCount >= 0 && columnCount >= 0, "a matrix size is negative");
  require(rowPointers.size() == static_cast<size_t>(rowCount) + 1,
          "there must be one row pointer per row, and one more");
  require(rowPointers[0] == 0, "the first row pointer must be 0");
  require(static_cast<size_t>(entryCount()) == columns.size(),
          "the last row pointer must be the number of entries");
  // Columns may fall only where a row starts. Counting the falls needs no loop per row, whose end would be
  // mispredicted.
  typedef int32_t Four __attribute__((vector_size(16), aligned(4), may_alias));
  const int32_t* at = columns.data();
  Four fallsByLane{};
  size_t k = 1;
  for (; k + 4 <= columns.size(); k += 4)
    fallsByLane -= *reinterpret_cast<const Four*>(at + k) <= *reinterpret_cast<const Four*>(at + k - 1);
  int32_t falls = fallsByLane[0] + fallsByLane[1] + fallsByLane[2] + fallsByLane[3];
  for (; k < columns.size(); k++) falls += at[k] <= at[k - 1];

  bool isWithin = true;
  for (int32_t row = 0; row < rowCount; row++) {
    const int32_t first = begin(row);
    require(first <= end(row) && end(row) <= entryCount(), "the row pointers must not decrease");
    if (first == end(row)) continue;
    isWithin &= at[first] >= 0 && at[end(row) - 1] < columnCount;
    if (first > 0) falls -= at[first] <= at[first - 1];
  }
  require(falls == 0 && isWithin, "the columns of each row must ascend, within the matrix");
}

}  // namespace resolvent
