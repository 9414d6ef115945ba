// A std::vector for the large work arrays of a kernel.
#pragma once

#include <new>
#include <vector>

#include "support/arrays.h"

namespace resolvent {

// Whole huge pages, which go back to the system when freed. The C library would keep small ones.
template <class T>
struct ScratchAllocator {
  using value_type = T;

  ScratchAllocator() = default;
  template <class Other>
  ScratchAllocator(const ScratchAllocator<Other>&) {}
  bool operator==(const ScratchAllocator&) const = default;

  T* allocate(size_t count) {
    const size_t bytes = largeBytes(count);
    if (bytes == 0) return std::allocator<T>().allocate(count);
    void* memory = ::operator new(bytes, std::align_val_t{kHugePage});
    adviseHugePages(memory, bytes);
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, size_t count) {
    const size_t bytes = largeBytes(count);
    if (bytes == 0) return std::allocator<T>().deallocate(memory, count);
    discardPages(memory, bytes);
    ::operator delete(memory, std::align_val_t{kHugePage});
  }

 private:
  // 0 for a small array, and where rounding up would hide an overrun from the sanitizer.
  static size_t largeBytes(size_t count) {
    const size_t bytes = count * sizeof(T);
    return bytes < kHugePage / 2 || kIsSanitized ? 0 : (bytes + kHugePage - 1) / kHugePage * kHugePage;
  }
};

template <class T>
using Scratch = std::vector<T, ScratchAllocator<T>>;

}  // namespace resolvent
