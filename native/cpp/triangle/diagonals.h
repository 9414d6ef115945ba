// Whole diagonals, for the triangle of a stencil: 8 bytes an entry, and no indices. A pack of neighbouring
// rows takes all its distant terms at once, and only the diagonal next to the main one is a recurrence. The
// transpose has the same diagonals, shifted, so it is swept by the same loop.
//
// Rows are taken in windows, each of which skips the diagonals that have not begun yet. That keeps reads in
// range, and it frees the first rows of a plane of the grid from the last rows of the plane before. So
// threads can take a plane each, one a little behind the other.
#pragma once

#include <functional>

#include "support/scratch.h"
#include "triangle/triangle.h"

namespace resolvent::triangle {

class Diagonals {
  static constexpr int kMost = 32, kWidestPack = 4;
  static constexpr int32_t kWindowRows = 1024;
  static constexpr ptrdiff_t kValuesAhead = 96;

  struct Window {
    int32_t begin, end;
    // A bit for each diagonal that it uses.
    uint32_t diagonals;
    int32_t startsPlane;
  };

  struct Header {
    Shape shape;
    int32_t count, offsets[kMost];
    // Those for T, and those for its transpose, which follow them.
    int32_t windowCounts[2];

    // The odd number of cache lines keeps the diagonals from evicting each other.
    size_t stride() const { return ((static_cast<size_t>(shape.size) / 8 + 1) | 1) * 8; }
  };

 public:
  class Plan {
   public:
    explicit Plan(const Side& side);
    bool suits() const { return suits_; }
    void write(Result result);

   private:
    bool findDiagonals(const Side& side);
    template <class DiagonalsOf>
    int32_t addWindows(bool descending, const DiagonalsOf& diagonalsOf);

    Header header_{};
    // A bit for each diagonal on which the row has an entry.
    Scratch<uint32_t> diagonalsOfRow_;
    std::vector<Window> windows_;
    size_t entryCount_ = 0;
    bool suits_;
  };

  explicit Diagonals(const uint8_t* index) : header_(*reinterpret_cast<const Header*>(index)) {}

  void setValues(Execution execution, const Side& side, In<double> weights, double* values) const;

  size_t windowCount(Action action) const { return windowsFor(action).size(); }

  template <Action kAction, class Head, class Tail>
  void sweep(Execution execution, const double* values, const double* x, Out<double> y, const Head& head,
             const Tail& tail) const {
    const In<Window> windows = windowsFor(kAction);
    const bool transposed = kAction == Action::kSolveTransposed;
    const auto sweepWindow = [&](size_t w) {
      const Terms terms = termsOf(windows[w], kAction, values);
      const ptrdiff_t begin = windows[w].begin, end = windows[w].end;
      vectorized(execution, [&](auto lanes) {
        constexpr int kLanes = std::min<int>(lanes, kWidestPack);
        if (header_.shape.isUpper == transposed)
          sweepRows<kLanes, 1>(terms, begin, end, x, y.data(), head);
        else
          sweepRows<kLanes, -1>(terms, begin, end, x, y.data(), head);
      });
      tail(w, begin, end);
    };
    const int threads = threadsFor(execution, sizeof(double) * y.size() * (header_.count + 2));
    if (kAction == Action::kSubtract) {
      parallelRanges(threads, windows.size(), 1, [&](size_t first, size_t last) {
        for (size_t w = first; w < last; w++) sweepWindow(w);
      });
    } else {
      pipeline(threads, kAction, sweepWindow);
    }
  }

 private:
  // Row i of a window has the terms values[k][i] * x[i + offsets[k]], and chain[i] times the unknown just
  // before.
  struct Terms {
    ptrdiff_t count = 0, offsets[kMost];
    const double *values[kMost], *chain = nullptr;
  };

  In<Window> windowsFor(Action action) const {
    const Window* windows = reinterpret_cast<const Window*>(&header_ + 1);
    const bool transposed = action == Action::kSolveTransposed;
    return {windows + transposed * header_.windowCounts[0],
            static_cast<size_t>(header_.windowCounts[transposed])};
  }

  Terms termsOf(const Window& window, Action action, const double* values) const;

  // Calls body(w) for each window, after those that it depends on.
  void pipeline(int threads, Action action, const std::function<void(size_t)>& body) const;

  template <int Lanes, int kStep, class Head>
  static void sweepPack(const Terms& terms, ptrdiff_t i, double& last, const double* x, double* y,
                        const Head& head) {
    Pack<Lanes> sum = head(At<Lanes>{static_cast<size_t>(i)});
    for (ptrdiff_t k = 0; k < terms.count; k++) {
      prefetch(terms.values[k] + i, kStep * kValuesAhead);
      sum -= load<Lanes>(terms.values[k] + i) * load<Lanes>(x + i + terms.offsets[k]);
    }
    if (!terms.chain) return store<Lanes>(y + i, sum);
    const double* chain = terms.chain + i;
    prefetch(chain, kStep * kValuesAhead);
    if constexpr (Lanes == 1) {
      y[i] = last = sum - *chain * last;
    } else {
#pragma GCC unroll 4
      for (int turn = 0; turn < Lanes; turn++) {
        const int lane = kStep > 0 ? turn : Lanes - 1 - turn;
        y[i + lane] = last = sum[lane] - chain[lane] * last;
      }
    }
  }

  // `head` is a copy so that its captures stay in registers across the stores.
  template <int Lanes, int kStep, class Head>
  static void sweepRows(const Terms& terms, ptrdiff_t begin, ptrdiff_t end, const double* x, double* y,
                        const Head head) {
    double last = terms.chain ? y[kStep > 0 ? begin - 1 : end] : 0;
    const auto take = [&](int rows) { return kStep > 0 ? (begin += rows) - rows : end -= rows; };
    while (end - begin >= Lanes) sweepPack<Lanes, kStep>(terms, take(Lanes), last, x, y, head);
    while (end > begin) sweepPack<1, kStep>(terms, take(1), last, x, y, head);
  }

  const Header& header_;
};

}  // namespace resolvent::triangle
