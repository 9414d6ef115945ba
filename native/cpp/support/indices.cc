#include "support/indices.h"

#include <algorithm>

namespace resolvent {

bool areBelow(In<int32_t> indices, int64_t end) {
  if (end <= 0) return indices.empty();
  typedef uint32_t Four __attribute__((vector_size(16), aligned(4), may_alias));
  // An index that is out of range sets the sign of itself, or of its distance from the last.
  const uint32_t last = std::min<int64_t>(end - 1, INT32_MAX);
  Four signsByLane{};
  size_t k = 0;
  for (; k + 4 <= indices.size(); k += 4) {
    const Four some = *reinterpret_cast<const Four*>(&indices[k]);
    signsByLane |= some | (last - some);
  }
  uint32_t signs = signsByLane[0] | signsByLane[1] | signsByLane[2] | signsByLane[3];
  for (const uint32_t index : indices.subspan(k)) signs |= index | (last - index);
  return signs >> 31 == 0;
}

void requireRowPointers(In<int32_t> rowPointers, size_t entryCount) {
  require(!rowPointers.empty() && rowPointers.size() <= INT32_MAX && rowPointers[0] == 0 &&
              std::ranges::is_sorted(rowPointers) && size_t(rowPointers.back()) == entryCount,
          "the row pointers must rise from 0 to the number of entries");
}

std::vector<int32_t> inverse(In<int32_t> permutation) {
  std::vector<int32_t> places(permutation.size(), -1);
  for (size_t k = 0; k < places.size(); k++) {
    const size_t index = permutation[k];
    require(index < places.size() && places[index] < 0, "an order must be a permutation");
    places[index] = static_cast<int32_t>(k);
  }
  return places;
}

}  // namespace resolvent
