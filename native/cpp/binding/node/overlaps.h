// A kernel checks its indices once, so what it then writes must not be able to change them.
#pragma once

#include "binding/node/values.h"

namespace resolvent {

// Refuses a call in which an array that is written shares memory with an array of whole numbers.
class Overlaps {
 public:
  struct Use {
    uintptr_t begin, end;
    bool isWritten, isWhole;
  };

  // There must be room for each argument.
  explicit Overlaps(Use* room) : first_(room), end_(room) {}

  void check(RawArray array, ElementType type, Access access) {
    const bool isWritten = access == Access::kWrite, isWhole = classOf(type).isWhole;
    if (!isWritten && !isWhole) return;
    const auto begin = reinterpret_cast<uintptr_t>(array.data),
               end = begin + array.length * classOf(type).width;
    hasWritten_ |= isWritten;
    for (const Use* other = first_; hasWritten_ && other < end_; other++) {
      const bool matters = (isWritten && other->isWhole) || (isWhole && other->isWritten);
      require(!matters || std::max(begin, other->begin) >= std::min(end, other->end),
              "an array that is written must not overlap an array of whole numbers");
    }
    *end_++ = {begin, end, isWritten, isWhole};
  }

 private:
  Use *const first_, *end_;
  bool hasWritten_ = false;
};

}  // namespace resolvent
