// What the three solvers share. They all take compressed columns, so each is given the transpose, which needs
// no sorting. Their 64-bit interfaces are used, since the others stop at 2 GB of factors.
#pragma once

#include <SuiteSparse_config.h>
#include <resolvent/addon.h>

#include <algorithm>
#include <vector>

namespace resolvent {

using Long = SuiteSparse_long;

// In the order of SOLVES in the face.
enum Solve { kInverse, kTranspose, kLeftHalf, kRightHalf };

// The pattern that was analysed.
struct Columns {
  Columns() = default;
  explicit Columns(const Csr& matrix)
      : size(matrix.rowCount),
        pointers(matrix.rowPointers.begin(), matrix.rowPointers.end()),
        indices(matrix.columns.begin(), matrix.columns.end()) {
    require(size > 0 && size == matrix.columnCount && !indices.empty(),
            "the matrix must be square, with entries");
  }

  void requireSame(const Csr& matrix) const {
    require(std::ranges::equal(pointers, matrix.rowPointers) && std::ranges::equal(indices, matrix.columns),
            "the pattern is not the one that was analysed");
  }

  Long countOf(In<double> b, In<double> x) const {
    require(size > 0 && commonLength(b, x) % size == 0, "the arrays must hold whole vectors");
    return b.size() / size;
  }

  // Empty, or a permutation.
  std::vector<Long> ordering(In<int32_t> order) const {
    require(order.empty() || Long(order.size()) == size, "the ordering must fit the matrix");
    inverse(order);
    return {order.begin(), order.end()};
  }

  Long size = 0;
  std::vector<Long> pointers, indices;
};

[[noreturn]] inline void fail(const char* library, bool isOutOfMemory, long status) {
  if (isOutOfMemory)
    throw Failure("OUT_OF_MEMORY", std::string(library) + " could not allocate its factors.");
  throw Failure("NATIVE_FAILED",
                std::string(library) + " failed with status " + std::to_string(status) + ".");
}

}  // namespace resolvent
