// A strictly triangular matrix T, stored for substitution with I + T. It is two arrays: its values, and an
// index that starts with a Shape. The rest is laid out by a storage scheme, which is a class with:
//
//   Plan            measures the scheme on a pattern, and can then write its index
//   setValues(execution, side, weights, values)
//   sweep<kAction>(execution, values, x, y, head, tail)
//                   sets y = head(at) - T x, or the same with the transpose. In a solve, x is y. It calls
//                   tail(window, begin, end) for each of `windowCount` ranges of rows, once they are finished
//
// Only a Plan writes an index, and JavaScript keeps it private, so kernels trust it.
#pragma once

#include "binding/kernel.h"
#include "support/prefetch.h"
#include "vector/entries.h"

namespace resolvent::triangle {

enum class Action { kSolve, kSolveTransposed, kSubtract };

struct Shape {
  int32_t isDiagonals, isUpper, size;
};

// The entries of a square matrix on one side of its diagonal.
struct Side {
  const Csr& matrix;
  const bool isUpper;

  // From a row to the next in a substitution.
  int32_t step() const { return isUpper ? -1 : 1; }
  int32_t rowAt(int32_t turn) const { return isUpper ? matrix.rowCount - 1 - turn : turn; }

  // Calls visit(column, place) on those of a row, from the farthest to the nearest.
  template <class Visit>
  void forEntries(int32_t row, const Visit& visit) const {
    const int32_t *columns = matrix.columns.data(), begin = matrix.begin(row), end = matrix.end(row);
    if (isUpper) {
      for (int32_t k = end - 1; k >= begin && columns[k] > row; k--) visit(columns[k], k);
    } else {
      for (int32_t k = begin; k < end && columns[k] < row; k++) visit(columns[k], k);
    }
  }
};

// Starts an index with its Shape and some sections. Returns the `extraBytes` that follow.
template <class... Sections>
uint8_t* writeIndex(Result result, size_t extraBytes, const Sections&... sections) {
  const size_t bytes = (std::as_bytes(std::span(sections)).size() + ...);
  auto* to = reinterpret_cast<std::byte*>(result.array<uint8_t>("index", bytes + extraBytes).data());
  ((to = std::ranges::copy(std::as_bytes(std::span(sections)), to).out), ...);
  return reinterpret_cast<uint8_t*>(to);
}

// The address may lie outside any array.
template <class T>
void prefetch(const T* from, ptrdiff_t ahead) {
  resolvent::prefetch(from, ahead * sizeof(T));
}

}  // namespace resolvent::triangle
