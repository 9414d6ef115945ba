// What JavaScript asks of memory, of the CPU and of the threads.
#ifdef RESOLVENT_SANITIZE
#include <sanitizer/asan_interface.h>
#endif

#include "binding/kernel.h"
#include "support/team.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace resolvent {
namespace {

void discardMemory(Out<uint8_t> memory) {
#ifdef RESOLVENT_SANITIZE
  // A later use is a report in C++. JavaScript, which the sanitizer does not watch, reads NaN or -1.
  ASAN_UNPOISON_MEMORY_REGION(memory.data(), memory.size());
  std::ranges::fill(memory, 0xFF);
  ASAN_POISON_MEMORY_REGION(memory.data(), memory.size());
#else
  discardPages(memory.data(), memory.size());
#endif
}
RESOLVENT_KERNEL(discardMemory);

// glibc maps a large array afresh, however much it holds of smaller ones that the collector has freed.
void releaseIdlePages([[maybe_unused]] size_t bytesWanted) {
#ifdef __GLIBC__
  constexpr size_t kAlwaysFresh = size_t{32} << 20;
  if (bytesWanted >= kAlwaysFresh) malloc_trim(0);
#endif
}

constexpr size_t kCacheSets = 64;

// Prepares fresh memory, and returns the offset at which an array in it should start: on a cache line, and
// on a different one from array to array, so that arrays read side by side do not evict each other.
double prepareMemory(Out<uint8_t> memory) {
  releaseIdlePages(memory.size());
  preparePages(memory.data(), memory.size());
  const uint64_t address = reinterpret_cast<uintptr_t>(memory.data());
  const uint64_t set = (address * 0x9E3779B97F4A7C15u >> 32) % kCacheSets;
  return static_cast<double>((set * kCacheLine - address) % (kCacheLine * kCacheSets));
}
RESOLVENT_KERNEL(prepareMemory);

double widestVectorWidth() { return static_cast<double>(widestAvailable()); }
RESOLVENT_KERNEL(widestVectorWidth);

// Only tests ask.
RESOLVENT_KERNEL(threadsAtWork);

}  // namespace
}  // namespace resolvent
