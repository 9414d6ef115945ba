// The checks that make indices safe to use.
#pragma once

#include <vector>

#include "support/arrays.h"

namespace resolvent {

// Returns the index, which must lie in an array of this length.
inline int32_t within(int32_t index, size_t length) {
  require(static_cast<uint32_t>(index) < length, "an index is out of range");
  return index;
}

// Whether all lie in [0, end).
bool areBelow(In<int32_t> indices, int64_t end);

// Throws unless they cut so many entries into rows.
void requireRowPointers(In<int32_t> rowPointers, size_t entryCount);

// Throws unless it is given a permutation.
std::vector<int32_t> inverse(In<int32_t> permutation);

}  // namespace resolvent
