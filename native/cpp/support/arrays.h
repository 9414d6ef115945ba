// Views of the typed arrays that kernels work on, and the checks that guard them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>

namespace resolvent {

template <class T>
using In = std::span<const T>;
template <class T>
using Out = std::span<T>;

// A failure reaches JavaScript as an error with the code INVALID_ARGUMENT.
inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

// Returns the length that all the arrays share.
template <class First, class... Others>
size_t commonLength(const First& first, const Others&... others) {
  require(((first.size() == others.size()) && ...), "the arrays differ in length");
  return first.size();
}

template <class A, class B>
bool overlap(std::span<A> a, std::span<B> b) {
  const uintptr_t first = reinterpret_cast<uintptr_t>(a.data()),
                  second = reinterpret_cast<uintptr_t>(b.data());
  return std::max(first, second) < std::min(first + a.size_bytes(), second + b.size_bytes());
}

#ifdef RESOLVENT_SANITIZE
constexpr bool kIsSanitized = true;
#else
constexpr bool kIsSanitized = false;
#endif

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;

// Asks for huge pages behind memory that has not been touched yet, where the system offers them.
void adviseHugePages(void* data, size_t bytes);

// The same, for memory that will all be written. The small pages at its ends are mapped in one go, not a
// fault each.
void preparePages(void* data, size_t bytes);

// Hands back to the system the memory behind data that is no longer wanted. It may then read as zeros.
void discardPages(void* data, size_t bytes);

}  // namespace resolvent
