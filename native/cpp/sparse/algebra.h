// What the kernels of matrix algebra share. They check each index as they use it, so that a call which
// reads a few rows of a large matrix costs only those rows.
#pragma once

#include <numeric>

#include "binding/kernel.h"
#include "support/parallel.h"

namespace resolvent::algebra {

// The places of one row's entries.
struct Places {
  int32_t begin, end;
};

// Compressed rows without their values. The columns of each row ascend.
struct Pattern {
  int32_t rowCount, columnCount;
  In<int32_t> rowPointers, columns;

  Places row(int32_t i) const {
    within(i, rowCount);
    const Places places{rowPointers[i], rowPointers[i + 1]};
    require(places.begin >= 0 && places.begin <= places.end && size_t(places.end) <= columns.size(),
            "the row pointers must rise within the entries");
    return places;
  }

  int32_t column(int32_t place) const { return within(columns[place], columnCount); }

  // Checks all pointers and columns, for those who do not check each.
  void validate() const {
    requireRowPointers(rowPointers, columns.size());
    require(areBelow(columns, columnCount), "an index is out of range");
  }

  // Calls visit(column, place) for each entry of row i.
  template <class Visit>
  void forRow(int32_t i, const Visit& visit) const {
    const Pattern local = *this;  // The stores of `visit` cannot alias a copy.
    for (auto [k, end] = local.row(i); k < end; k++) visit(local.column(k), k);
  }
};

struct Matrix : Pattern {
  In<double> values;
};

// Calls body(k) for each k in [0, count), on as many threads as `entries` of work in all deserve.
template <class Body>
void forEach(Execution execution, size_t count, size_t entries, const Body& body) {
  parallelRanges(threadsFor(execution, 16 * entries), count, 1, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; k++) body(k);
  });
}

// Turns the length of each row, held one place on, into row pointers. Returns the number of entries.
inline int32_t sumLengths(Out<int32_t> rowPointers) {
  require(std::accumulate(rowPointers.begin(), rowPointers.end(), int64_t{0}) <= INT32_MAX,
          "the result has 2^31 entries or more on one rank");
  std::partial_sum(rowPointers.begin(), rowPointers.end(), rowPointers.begin());
  return rowPointers.back();
}

}  // namespace resolvent::algebra

namespace resolvent {

template <>
struct Argument<algebra::Pattern> {
  static algebra::Pattern take(Call& call) {
    const algebra::Pattern pattern{Argument<int32_t>::take(call), Argument<int32_t>::take(call),
                                   Argument<In<int32_t>>::take(call), Argument<In<int32_t>>::take(call)};
    require(pattern.rowCount >= 0 && pattern.columnCount >= 0 &&
                pattern.rowPointers.size() == size_t(pattern.rowCount) + 1,
            "the row pointers do not fit the size of the matrix");
    return pattern;
  }
};

template <>
struct Argument<algebra::Matrix> {
  static algebra::Matrix take(Call& call) {
    const algebra::Matrix matrix{Argument<algebra::Pattern>::take(call), Argument<In<double>>::take(call)};
    commonLength(matrix.columns, matrix.values);
    return matrix;
  }
};

}  // namespace resolvent
