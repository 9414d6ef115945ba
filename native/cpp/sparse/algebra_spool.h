// Building compressed rows in one pass and with threads, when their lengths are not known beforehand.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <utility>

#include "sparse/algebra.h"
#include "support/scratch.h"
#include "support/simd.h"

namespace resolvent::algebra {

// One thread's rows, which wait until their places in the result are known, in chunks that never move.
class alignas(128) Spool {
 public:
  // An entry has `area` values. The length of each row is noted one place on in `lengths`.
  Spool(Out<int32_t> lengths, size_t area) : lengths_(lengths), area_(area) {}

  // Room for row i, which must all be written. Rows that follow each other make one run.
  std::pair<int32_t*, double*> append(int32_t i, size_t length) {
    if (used_ + length >= capacity_) [[unlikely]]
      grow(length);
    if (i != nextRow_) [[unlikely]]
      startRun(i);
    nextRow_ = i + 1;
    lengths_[i + 1] = length;
    const size_t place = std::exchange(used_, used_ + length);
    return {columns_ + place, values_ + place * area_};
  }

  // Frees each chunk as soon as it has been copied.
  void unload(In<int32_t> rowPointers, Out<int32_t> columns, Out<double> values);

 private:
  template <class T>
  struct Free {
    size_t count;
    void operator()(T* memory) const { ScratchAllocator<T>().deallocate(memory, count); }
  };
  struct Run {
    int32_t firstRow;
    size_t begin;
  };
  struct Chunk {
    std::unique_ptr<int32_t, Free<int32_t>> columns;
    std::unique_ptr<double, Free<double>> values;
    std::vector<Run> runs = {};
    size_t end = 0;
  };

  void grow(size_t length);
  void startRun(int32_t i);

  Out<int32_t> lengths_;
  size_t area_, used_ = 0, capacity_ = 0;
  ptrdiff_t nextRow_ = -1;
  int32_t* columns_ = nullptr;
  double* values_ = nullptr;
  std::deque<Chunk> chunks_;
};

// Calls body(lanes, thread, forRows) on each thread, where forRows(visit) calls visit(i) on that thread's
// rows. Rows differ in cost, so threads take batches of them as they come free.
template <class Body>
void shareRows(Execution execution, int threads, size_t rowCount, const Body& body) {
  constexpr size_t kBatchesPerThread = 16;
  const size_t batch = rowCount / (kBatchesPerThread * threads) + 1;
  std::atomic<size_t> next = 0;
  parallelParts(threads, [&](int thread) {
    vectorized(execution, [&](auto lanes) {
      body(lanes, thread, [&](const auto& visit) {
        for (size_t begin; (begin = next.fetch_add(batch)) < rowCount;) {
          for (int32_t i = begin, end = std::min(rowCount, begin + batch); i < end; i++) visit(i);
        }
      });
    });
  });
}

// Gives the result the rows that body(lanes, spool, forRows) appends to each thread's spool. `work` counts
// the numbers that it reads.
template <class Body>
void spoolRows(Execution execution, Result result, size_t rowCount, size_t area, size_t work,
               const Body& body) {
  const int threads = threadsFor(execution, 16 * work);
  const auto rowPointers = result.array<int32_t>("rowPointers", rowCount + 1);
  std::deque<Spool> spools;
  for (int thread = 0; thread < threads; thread++) spools.emplace_back(rowPointers, area);
  shareRows(execution, threads, rowCount,
            [&](auto lanes, int thread, const auto& forRows) { body(lanes, spools[thread], forRows); });
  const size_t count = sumLengths(rowPointers);
  const auto columns = result.array<int32_t>("columns", count);
  const auto values = result.array<double>("values", count * area);
  parallelParts(threads, [&](int thread) { spools[thread].unload(rowPointers, columns, values); });
}

}  // namespace resolvent::algebra
