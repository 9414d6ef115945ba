// Threads. Work is cut so that no result depends on how many there are.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "support/arrays.h"
#include "support/execution.h"
#include "support/reused.h"
#include "support/team.h"

namespace resolvent {

// Below this many bytes of memory traffic each, a thread costs more to wake than it saves.
constexpr size_t kBytesPerThread = size_t{256} << 10;

inline int threadsFor(Execution execution, size_t bytes) {
  return static_cast<int>(std::clamp<size_t>(bytes / kBytesPerThread, 1, execution.threads));
}

// Calls body(part) for each part in [0, parts), on as many threads if they are free: see runOnTeam.
template <class Body>
void parallelParts(int parts, const Body& body) {
  if (parts == 1) return body(0);
  runOnTeam(parts, [](const void* body, int part) { (*static_cast<const Body*>(body))(part); }, &body);
}

// Calls body(begin, end) on one contiguous share of [0, count) per thread. Shares start at multiples of
// `grain`.
template <class Body>
void parallelRanges(int threads, size_t count, size_t grain, const Body& body) {
  const auto boundary = [=](int part) {
    if (part == 0 || part == threads) return part == 0 ? 0 : count;
    return std::min(count, (count + grain - 1) / grain * part / threads * grain);
  };
  parallelParts(threads, [&](int part) { body(boundary(part), boundary(part + 1)); });
}

// Calls body(task) for each task in [0, count). Threads take the next as they come free.
template <class Body>
void parallelTasks(int threads, size_t count, const Body& body) {
  std::atomic<size_t> next = 0;
  parallelParts(static_cast<int>(std::clamp<size_t>(count, 1, threads)), [&](int) {
    for (size_t task; (task = next++) < count;) body(task);
  });
}

// In which each thread goes through its blocks. Backwards means by stretches, each of which it reads
// forwards.
enum class Order { kForwards, kBackwards };

// Sums over [0, count) in blocks of a fixed size: body(begin, end, partial) sets one partial sum for each
// entry of `sums`, and the blocks are added in order, whichever thread computed them.
template <Order kOrder = Order::kForwards, class Body>
void sumBlocks(int threads, size_t count, size_t blockSize, Out<double> sums, const Body& body) {
  if (count <= blockSize) return body(0, count, sums.data());
  const size_t blocks = (count + blockSize - 1) / blockSize, width = sums.size();
  Reused<double> partials;
  partials.resize(blocks * width);
  parallelRanges(threads, blocks, 1, [&](size_t first, size_t last) {
    constexpr size_t kStretch = 8;
    for (size_t from; last > first; last = from) {
      from = kOrder == Order::kForwards ? first : last - std::min(kStretch, last - first);
      for (size_t block = from; block < last; block++)
        body(block * blockSize, std::min(count, (block + 1) * blockSize), partials.data() + block * width);
    }
  });
  std::fill(sums.begin(), sums.end(), 0.0);
  for (size_t block = 0; block < blocks; block++) {
    for (size_t k = 0; k < width; k++) sums[k] += partials[block * width + k];
  }
}

}  // namespace resolvent
