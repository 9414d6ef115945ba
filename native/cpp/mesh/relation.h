// Lists of lists, such as the corners of each cell: the pattern of compressed rows, in any order.
#pragma once

#include "binding/kernel.h"

namespace resolvent {

struct Relation {
  In<int32_t> offsets, targets;
  int32_t targetCount;

  int32_t size() const { return offsets.size() - 1; }
  In<int32_t> operator[](int32_t source) const {
    return targets.subspan(offsets[source], offsets[source + 1] - offsets[source]);
  }
};

// Takes the three values of `relationArguments`, and validates them.
template <>
struct Argument<Relation> {
  static Relation take(Call& call) {
    const Relation relation{Argument<In<int32_t>>::take(call), Argument<In<int32_t>>::take(call),
                            Argument<int32_t>::take(call)};
    const auto& [offsets, targets, targetCount] = relation;
    requireRowPointers(offsets, targets.size());
    require(targetCount >= 0 && areBelow(targets, targetCount), "a target is out of range");
    return relation;
  }
};

}  // namespace resolvent
