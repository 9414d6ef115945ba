// One rank's rows of a distributed pattern. Its own columns are numbered first, and its ghosts after them.
#pragma once

#include "binding/kernel.h"

namespace resolvent {

struct LocalPattern {
  In<int32_t> rowPointers, columns;

  int32_t rowCount() const { return static_cast<int32_t>(rowPointers.size()) - 1; }
  In<int32_t> row(int32_t i) const {
    return columns.subspan(rowPointers[i], rowPointers[i + 1] - rowPointers[i]);
  }

  void requireColumnsBelow(size_t end) const { require(areBelow(columns, end), "a column is out of range"); }
};

template <>
struct Argument<LocalPattern> {
  static LocalPattern take(Call& call) {
    const LocalPattern pattern{Argument<In<int32_t>>::take(call), Argument<In<int32_t>>::take(call)};
    requireRowPointers(pattern.rowPointers, pattern.columns.size());
    return pattern;
  }
};

}  // namespace resolvent
