#include "support/arrays.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <new>

namespace resolvent {

#ifdef __linux__
// On the whole pages within a range, which must hold one.
static void advise(void* data, size_t bytes, int advice) {
  const uintptr_t page = sysconf(_SC_PAGESIZE), start = reinterpret_cast<uintptr_t>(data);
  const uintptr_t first = (start + page - 1) / page * page;
  madvise(reinterpret_cast<void*>(first), (start + bytes - first) / page * page, advice);
}
#endif

void adviseHugePages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes >= kHugePage) advise(data, bytes, MADV_HUGEPAGE);
#endif
}

void preparePages(void* data, size_t bytes) {
  adviseHugePages(data, bytes);
#ifdef MADV_POPULATE_WRITE
  constexpr size_t kWorthACall = size_t{128} << 10;
  const uintptr_t start = reinterpret_cast<uintptr_t>(data);
  const size_t head = std::min(bytes, -start % kHugePage), tail = (bytes - head) % kHugePage;
  if (head >= kWorthACall) advise(data, head, MADV_POPULATE_WRITE);
  if (tail >= kWorthACall) advise(static_cast<char*>(data) + bytes - tail, tail, MADV_POPULATE_WRITE);
#endif
}

void discardPages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_DONTNEED
  constexpr size_t kWorthACall = size_t{256} << 10;
  if (bytes >= kWorthACall) advise(data, bytes, MADV_DONTNEED);
#endif
}

}  // namespace resolvent

#ifdef RESOLVENT_SANITIZE
// The sanitizer's own end the process when they are refused, which would hide what our code does then.
void* operator new(size_t bytes) {
  if (void* memory = operator new(bytes, std::nothrow)) return memory;
  throw std::bad_alloc();
}

void* operator new[](size_t bytes) {
  if (void* memory = operator new[](bytes, std::nothrow)) return memory;
  throw std::bad_alloc();
}
#endif
