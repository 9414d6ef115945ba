// Threefry-2x32 with 20 rounds, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1,
// 2, 3" (2011). It enciphers an entry's global index with the seed as the key.
#include <bit>

#include "binding/kernel.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

double uniform(uint64_t seed, uint64_t index) {
  constexpr int kRotations[] = {13, 15, 26, 6, 17, 29, 16, 24};
  constexpr uint32_t kKeyParity = 0x1bd11bda;
  const uint32_t low = seed, high = seed >> 32, keys[] = {low, high, low ^ high ^ kKeyParity};
  uint32_t a = uint32_t(index) + keys[0], b = uint32_t(index >> 32) + keys[1];
#pragma GCC unroll 20
  for (int round = 0; round < 20; round++) {
    a += b;
    b = std::rotl(b, kRotations[round % 8]) ^ a;
    if (round % 4 == 3) {
      const int injection = (round + 1) / 4;
      a += keys[injection % 3];
      b += keys[(injection + 1) % 3] + injection;
    }
  }
  return int32_t(a >> 6) * 0x1p-26 + int32_t(b >> 5) * 0x1p-53;
}

void fillUniformEntries(Execution execution, Out<double> y, double seed, double first) {
  require(seed >= 0 && seed <= 0x1p53 && first >= 0 && first <= 0x1p53,
          "the seed and index must be 0 to 2^53");
  parallelRanges(threadsForEntries(execution, y.size()), y.size(), kSumBlock, [&](size_t begin, size_t end) {
    vectorized(execution, [=, key = uint64_t(seed), offset = uint64_t(first)](auto) {
#pragma omp simd
      for (size_t i = begin; i < end; i++) y[i] = uniform(key, offset + i);
    });
  });
}
RESOLVENT_KERNEL(fillUniformEntries);

// Far cheaper, and good enough to start an estimate of eigenvalues.
void fillRough(Execution execution, Out<double> y, int32_t first) {
  parallelRanges(threadsForEntries(execution, y.size()), y.size(), kSumBlock, [&](size_t begin, size_t end) {
    vectorized(execution, [=](auto) {
#pragma omp simd
      for (size_t i = begin; i < end; i++) {
        uint32_t hash = (uint32_t(first) + uint32_t(i) + 1) * 0x9e3779b1;
        hash = (hash ^ hash >> 15) * 0x85ebca6b;
        y[i] = int32_t((hash ^ hash >> 13) * 0xc2b2ae35) * 0x1p-31;
      }
    });
  });
}
RESOLVENT_KERNEL(fillRough);

}  // namespace
}  // namespace resolvent
