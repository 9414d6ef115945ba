// A std::vector for the small work arrays of a kernel that runs in every iteration.
#pragma once

#include <vector>

namespace resolvent {

// It starts empty, in the memory that the last of its type on this thread left behind.
template <class T>
struct Reused : std::vector<T> {
  Reused() { this->swap(spare()); }
  Reused(const Reused&) = default;
  Reused(Reused&&) = default;
  ~Reused() {
    this->clear();
    if (this->capacity() > 0 && this->capacity() > spare().capacity()) this->swap(spare());
  }

 private:
  static std::vector<T>& spare() {
    thread_local std::vector<T> spare;
    return spare;
  }
};

}  // namespace resolvent
