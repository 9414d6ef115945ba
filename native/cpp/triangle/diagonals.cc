#include "triangle/diagonals.h"

#include <cstdlib>
#include <thread>

namespace resolvent::triangle {
namespace {

constexpr ptrdiff_t kValuesAhead = 128;

enum class Weighting { kNone, kRows, kColumns };

// Row i of a window has the terms values[k][i] * x[i + offsets[k]], and chain[i] times the unknown just
// before.
struct Terms {
  ptrdiff_t count = 0, offsets[Diagonals::kMost];
  const double *values[Diagonals::kMost], *chain = nullptr;
};

// Each lane takes the one that is `kBy` below it, or else that of `fill`.
template <int Lanes, int kBy>
Pack<Lanes> shifted(Pack<Lanes> pack, Pack<Lanes> fill) {
  return [=]<int... Lane>(std::integer_sequence<int, Lane...>) {
#ifdef __clang__
    return __builtin_shufflevector(pack, fill,
                                   (Lane - kBy >= 0 && Lane - kBy < Lanes ? Lane - kBy : Lanes + Lane)...);
#else
    using Choice = decltype(pack < fill);
    return __builtin_shuffle(pack, fill,
                             Choice{(Lane - kBy >= 0 && Lane - kBy < Lanes ? Lane - kBy : Lanes + Lane)...});
#endif
  }(std::make_integer_sequence<int, Lanes>{});
}

// Solves y[i] = sum[i] + factor[i] * y[i - kStep] within a pack, by recursive doubling (Stone, 1973). Only
// the last step waits for the pack before, where a plain recurrence would wait at every row.
template <int Lanes, int kStep, int kSpan = 1>
Pack<Lanes> recur(Pack<Lanes> sum, Pack<Lanes> factor, double last) {
  if constexpr (kSpan >= Lanes) {
    return sum + factor * last;
  } else {
    constexpr Pack<Lanes> kZeros{};
    return recur<Lanes, kStep, 2 * kSpan>(sum + factor * shifted<Lanes, kStep * kSpan>(sum, kZeros),
                                          factor * shifted<Lanes, kStep * kSpan>(factor, kZeros + 1), last);
  }
}

template <int kStep, Weighting kWeighting>
struct Rows {
  const Terms& terms;
  const In<const double*> operands;
  const double *const weights, *const x;
  double* const y;
  double last = 0;

  template <int Lanes>
  void sweep(ptrdiff_t begin, ptrdiff_t end) {
    if (terms.chain) last = y[kStep > 0 ? begin - 1 : end];
    const auto take = [&](int rows) { return kStep > 0 ? (begin += rows) - rows : end -= rows; };
    while (end - begin >= Lanes) sweepPack<Lanes>(take(Lanes));
    while (end > begin) sweepPack<1>(take(1));
  }

  template <int Lanes>
  Pack<Lanes> weighed(Weighting when, Pack<Lanes> pack, ptrdiff_t i) const {
    return kWeighting == when ? pack * load<Lanes>(weights + i) : pack;
  }

  template <int Lanes>
  void sweepPack(ptrdiff_t i) {
    for (const double* operand : operands) prefetch(operand + i, kStep * Diagonals::kWindowRows);
    if (kWeighting != Weighting::kNone) prefetch(weights + i, kStep * Diagonals::kWindowRows);
    Pack<Lanes> sum{};
    for (ptrdiff_t k = 0; k < terms.count; k++) {
      const ptrdiff_t j = i + terms.offsets[k];
      prefetch(terms.values[k] + i, kStep * kValuesAhead);
      sum += weighed<Lanes>(Weighting::kColumns, load<Lanes>(terms.values[k] + i), j) * load<Lanes>(x + j);
    }
    sum = load<Lanes>(y + i) - weighed<Lanes>(Weighting::kRows, sum, i);
    if (terms.chain) {
      prefetch(terms.chain + i, kStep * kValuesAhead);
      const Pack<Lanes> entries = weighed<Lanes>(Weighting::kRows, load<Lanes>(terms.chain + i), i);
      sum = recur<Lanes, kStep>(sum, -weighed<Lanes>(Weighting::kColumns, entries, i - kStep), last);
      if constexpr (Lanes == 1)
        last = sum;
      else
        last = sum[kStep > 0 ? Lanes - 1 : 0];
    }
    store<Lanes>(y + i, sum);
  }
};

template <int kStep, Weighting kWeighting>
void sweepRows(const Sweep& sweep, Execution execution, const Terms& terms, ptrdiff_t begin, ptrdiff_t end) {
  vectorized(execution, [&](auto lanes) {
    Rows<kStep, kWeighting>{terms, sweep.operands, sweep.weights.data(), sweep.x, sweep.y.data()}
        .template sweep<lanes>(begin, end);
  });
}

template <int kStep>
auto sweepOf(Weighting weighting) {
  if (weighting == Weighting::kNone) return sweepRows<kStep, Weighting::kNone>;
  return weighting == Weighting::kRows ? sweepRows<kStep, Weighting::kRows>
                                       : sweepRows<kStep, Weighting::kColumns>;
}

}  // namespace

void Diagonals::run(const Sweep& sweep) const {
  require(sweep.action != Action::kSolveTransposed, "the transpose of diagonals is a triangle of its own");
  const int threads = threadsFor(sweep.execution, sweep.y.size_bytes() * (header_.count + 2));
  const auto sweepWindows = [&](size_t first, size_t last) {
    for (size_t w = first; w < last; w++) sweepWindow(sweep, w);
  };
  if (threads == 1) return sweepWindows(0, windows_.size());
  if (sweep.action == Action::kSubtract) return parallelRanges(threads, windows_.size(), 1, sweepWindows);
  if (windows_.back().block == 0) return pipeline(threads, sweep);
  forBlocks(threads, header_.shape.isUpper, windows_, sweepWindows);
}

void Diagonals::sweepWindow(const Sweep& sweep, size_t w) const {
  const Window& window = windows_[w];
  Execution execution = sweep.execution;
  Terms terms;
  for (int d = 0; d < header_.count; d++) {
    if (!(window.diagonals >> d & 1)) continue;
    const int32_t distance = std::abs(header_.offsets[d]);
    const double* diagonal = sweep.values + header_.shifts[d];
    if (distance == 1 && sweep.action == Action::kSolve) {
      terms.chain = diagonal;
      continue;
    }
    if (distance < 2 * kNearest) execution.width = std::min(execution.width, VectorWidth::kAvx2);
    terms.offsets[terms.count] = header_.offsets[d];
    terms.values[terms.count++] = diagonal;
  }
  const Weighting weighting = sweep.weights.empty()   ? Weighting::kNone
                              : header_.weighsColumns ? Weighting::kColumns
                                                      : Weighting::kRows;
  const auto subtract = header_.shape.isUpper ? sweepOf<-1>(weighting) : sweepOf<1>(weighting);
  sweep.start(window.begin, window.end);
  subtract(sweep, execution, terms, window.begin, window.end);
  sweep.finish(w, window.begin, window.end);
}

// Each plane is cut into a strip for each thread. A strip needs the one before it, and mostly its own part of
// the plane before. So a thread stays one plane behind its neighbour, and takes little from that one's cache.
void Diagonals::pipeline(int threads, const Sweep& sweep) const {
  // With shorter strips, the waits and the traffic between caches cost more than a thread gains.
  constexpr size_t kFewestWindows = 8;
  Reused<size_t> strips;
  size_t planes = 0;
  for (size_t first = 0, last; first < windows_.size(); first = last, planes++) {
    for (last = first + 1; last < windows_.size() && !windows_[last].startsPlane;) last++;
    const size_t count = std::clamp<size_t>((last - first - 1) / kFewestWindows, 1, threads);
    for (size_t k = 0; k < count; k++) strips.push_back(first + ((last - first) * k + count - 1) / count);
  }
  threads = std::min<size_t>({size_t(threads), planes, (strips.size() + planes / 2) / planes});
  strips.push_back(windows_.size());

  Reused<uint8_t> isDone;
  isDone.resize(windows_.size());
  // Strips are claimed in order, so the earliest unfinished one always has a thread that need not wait.
  parallelTasks(threads, strips.size() - 1, [&](size_t strip) {
    for (size_t w = strips[strip]; w < strips[strip + 1]; w++) {
      if (threads > 1) awaitSources(windows_[w], strips[strip], isDone.data());
      sweepWindow(sweep, w);
      __atomic_store_n(&isDone[w], true, __ATOMIC_RELEASE);
    }
  });
}

void Diagonals::awaitSources(const Window& window, size_t stripStart, const uint8_t* isDone) const {
  const bool descending = header_.shape.isUpper;
  const auto firstOf = [=](const Window& w) { return descending ? w.end - 1 : w.begin; };
  const auto windowOf = [&](int32_t row) -> size_t {
    const auto isBefore = [=](const Window& w) { return descending ? w.begin > row : w.end <= row; };
    return std::ranges::partition_point(windows_, isBefore) - windows_.begin();
  };
  const int32_t first = firstOf(window), last = descending ? window.begin : window.end - 1;
  const int32_t ownRows = std::abs(first - firstOf(windows_[stripStart]));
  for (int d = 0; d < header_.count; d++) {
    const int32_t offset = header_.offsets[d];
    if (!(window.diagonals >> d & 1) || std::abs(offset) <= ownRows) continue;
    const size_t end = std::min(stripStart, windowOf(last + offset) + 1);
    for (size_t source = windowOf(first + offset); source < end; source++) {
      for (int spins = 0; !__atomic_load_n(isDone + source, __ATOMIC_ACQUIRE); spins++) {
        if (spins > 4096) std::this_thread::yield();
      }
    }
  }
}

}  // namespace resolvent::triangle
