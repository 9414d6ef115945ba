// Loops over the entries of vectors. A step is written once, for `at`: a few neighbouring entries.
#pragma once

#include <array>

#ifdef __x86_64__
#include <emmintrin.h>
#endif

#include "support/parallel.h"
#include "support/simd.h"

namespace resolvent {

// Entries per partial sum. A block of one vector stays in the first-level cache.
constexpr size_t kSumBlock = 2048;

template <int Lanes>
struct At {
  size_t index;

  Pack<Lanes> operator()(In<double> x) const { return load<Lanes>(x.data() + index); }
  Pack<Lanes> constant(double value) const { return value - Pack<Lanes>{}; }
  // Returns what it stored, for a sum to use.
  Pack<Lanes> set(Out<double> y, Pack<Lanes> value) const {
    store<Lanes>(y.data() + index, value);
    return value;
  }
  // Like `set`, but past the caches where the CPU can. The thread must then call finishStreaming.
  void stream(Out<double> y, Pack<Lanes> value) const {
#ifdef __x86_64__
    if constexpr (Lanes > 1) {
      if (reinterpret_cast<uintptr_t>(y.data() + index) % sizeof(Pack<2>) == 0) {
#pragma GCC unroll 4
        for (int lane = 0; lane < Lanes; lane += 2)
          _mm_stream_pd(y.data() + index + lane, Pack<2>{value[lane], value[lane + 1]});
        return;
      }
    }
#endif
    set(y, value);
  }
};

inline void finishStreaming() {
#ifdef __x86_64__
  _mm_sfence();
#endif
}

// `step` is a copy so that its captures stay in registers across the stores.
template <int Lanes, class Step>
void stepRange(size_t begin, size_t end, const Step step) {
  size_t i = begin;
#pragma GCC unroll 2
  for (; i + Lanes <= end; i += Lanes) step(At<Lanes>{i});
  for (; i < end; i++) step(At<1>{i});
}

// Sets each of `sums` to the total, over the range, of the matching term in the std::array that `step`
// returns.
template <int Lanes, class Step>
void sumRange(size_t begin, size_t end, double* sums, const Step step) {
  constexpr int kTerms = std::tuple_size_v<decltype(step(At<1>{0}))>;
  // Independent chains hide the latency of the additions.
  constexpr int kChains = kTerms == 1 ? 4 : 2;
  Pack<Lanes> chains[kChains][kTerms] = {};
  size_t i = begin;
  for (; i + kChains * Lanes <= end; i += kChains * Lanes) {
#pragma GCC unroll 4
    for (int chain = 0; chain < kChains; chain++) {
      const auto terms = step(At<Lanes>{i + chain * Lanes});
#pragma GCC unroll 8
      for (int k = 0; k < kTerms; k++) chains[chain][k] += terms[k];
    }
  }
#pragma GCC unroll 8
  for (int k = 0; k < kTerms; k++) {
#pragma GCC unroll 4
    for (int chain = 1; chain < kChains; chain++) chains[0][k] += chains[chain][k];
    sums[k] = sumLanes<Lanes>(chains[0][k]);
  }
  for (; i < end; i++) {
    const auto terms = step(At<1>{i});
    for (int k = 0; k < kTerms; k++) sums[k] += terms[k];
  }
}

// Threads are counted from the length alone, so that each keeps the same entries from kernel to kernel.
inline int threadsForEntries(Execution execution, size_t length) {
  return threadsFor(execution, 3 * sizeof(double) * length);
}

template <class Step>
void forEntries(Execution execution, size_t length, const Step& step) {
  parallelRanges(threadsForEntries(execution, length), length, kSumBlock, [&](size_t begin, size_t end) {
    vectorized(execution, [&](auto lanes) { stepRange<lanes>(begin, end, step); });
  });
}

// Calls body(lanes, begin, end, partial) on each block; see sumBlocks.
template <Order kOrder = Order::kForwards, class Body>
void sumEntryBlocks(Execution execution, size_t length, Out<double> sums, const Body& body) {
  sumBlocks<kOrder>(threadsForEntries(execution, length), length, kSumBlock, sums,
                    [&](size_t begin, size_t end, double* partial) {
                      vectorized(execution, [&](auto lanes) { body(lanes, begin, end, partial); });
                    });
}

template <class Step>
auto sumEntries(Execution execution, size_t length, const Step& step) {
  decltype(step(At<1>{0})) sums;
  sumEntryBlocks(execution, length, sums, [&](auto lanes, size_t begin, size_t end, double* partial) {
    sumRange<lanes>(begin, end, partial, step);
  });
  return sums;
}

template <class Value>
Value magnitude(Value value) {
  return value < 0 ? -value : value;
}

}  // namespace resolvent
