// Compressed sparse rows, as kernels receive them.
#pragma once

#include <vector>

#include "support/indices.h"

namespace resolvent {

struct Csr {
  int32_t rowCount, columnCount;
  In<int32_t> rowPointers, columns;
  In<double> values;

  int32_t begin(int32_t row) const { return rowPointers[row]; }
  int32_t end(int32_t row) const { return rowPointers[row + 1]; }
  int32_t entryCount() const { return rowPointers[rowCount]; }

  // Throws unless every pointer and column is in range, and the columns of each row strictly ascend.
  void validate() const;
  // The same, whatever the length of the values.
  void validatePattern() const;

  void requireSquare() const { require(rowCount == columnCount, "the matrix must be square"); }
};

// Compressed rows that have no values.
struct CsrPattern : Csr {};

}  // namespace resolvent
