#include "triangle/slices.h"

#include "support/gather.h"

namespace resolvent::triangle {
namespace {

constexpr int kHeight = Slices::kHeight;
constexpr ptrdiff_t kValuesAhead = 512;

template <int Lanes, class Index>
void gatherSlice(ptrdiff_t steps, const Index* rows, const double* values, const double* x, double* y) {
  constexpr int kPacks = kHeight / Lanes;
  Pack<Lanes> sums[kPacks];
#pragma GCC unroll 2
  for (int p = 0; p < kPacks; p++) sums[p] = gather<Lanes>(y, rows + p * Lanes);
  for (ptrdiff_t at = 0; at < steps * kHeight; at += kHeight) {
    prefetch(values + at, kValuesAhead);
#pragma GCC unroll 2
    for (int p = 0; p < kPacks; p++)
      sums[p] -= load<Lanes>(values + at + p * Lanes) * gather<Lanes>(x, rows + kHeight + at + p * Lanes);
  }
  // The first row is stored last, over its empty copies.
#pragma GCC unroll 4
  for (int lane = kHeight - 1; lane >= 0; lane--) y[rows[lane]] = sums[lane / Lanes][lane % Lanes];
}

// The nearest columns come last, and alone, since their unknowns may be the last to arrive.
template <int Lanes, class Index>
void gatherRow(ptrdiff_t length, const Index* row, const double* values, const double* x, double* y) {
  const Index* columns = row + 1;
  Pack<Lanes> sums{};
  ptrdiff_t k = 0;
  for (; k + 2 * Lanes <= length; k += Lanes) {
    prefetch(values + k, kValuesAhead);
    sums += load<Lanes>(values + k) * gather<Lanes>(x, columns + k);
  }
  double unknown = k == 0 ? y[*row] : y[*row] - sumLanes<Lanes>(sums);
  for (; k < length; k++) unknown -= values[k] * x[columns[k]];
  y[*row] = unknown;
}

}  // namespace

void Slices::run(const Sweep& sweep) const {
  const auto gatherWindows = [&](size_t first, size_t last) {
    for (size_t w = first; w < last; w++) {
      sweep.start(windows_[w].begin, windows_[w].end);
      gather(sweep, windows_[w]);
      sweep.finish(w, windows_[w].begin, windows_[w].end);
    }
  };
  const auto scatterWindows = [&](size_t first, size_t last) {
    for (size_t w = first; w < last; w++) sweep.start(windows_[w].begin, windows_[w].end);
    for (size_t w = last; w-- > first;) {
      scatter(sweep, windows_[w]);
      sweep.finish(w, windows_[w].begin, windows_[w].end);
    }
  };
  const int threads = threadsFor(sweep.execution, 3 * sweep.y.size_bytes());
  if (sweep.action == Action::kSubtract) return parallelRanges(threads, windows_.size(), 1, gatherWindows);
  if (sweep.action == Action::kSolve) return forBlocks(threads, isUpper_, windows_, gatherWindows);
  forBlocks(threads, isUpper_, windows_, scatterWindows);
}

void Slices::gather(const Sweep& sweep, const Window& window) const {
  vectorized(sweep.execution, [&](auto lanes) {
    constexpr int kLanes = std::min<int>(lanes, kHeight);
    const In<const double*> operands = sweep.operands;
    const double* x = sweep.x + window.origin;
    double* y = sweep.y.data() + window.origin;
    const ptrdiff_t count = window.sliceCount, nextWindow = window.begin + (isUpper_ ? -1 : 1) * kWindowRows;
    window.withPiece(sweep.values, [=](const double* values, const Slice* slices, const auto* indices) {
      for (ptrdiff_t s = 0; s < count; s++) {
        if (s % 2 == 0 && s * kHeight < kWindowRows) {
          for (const double* operand : operands) prefetch(operand, nextWindow + s * kHeight);
        }
        prefetch(indices, kValuesAhead);
        const ptrdiff_t steps = slices[s].steps;
        if (slices[s].isSingle) {
          gatherRow<kLanes>(steps, indices, values, x, y);
          values += steps, indices += steps + 1;
        } else {
          gatherSlice<kLanes>(steps, indices, values, x, y);
          values += steps * kHeight, indices += (steps + 1) * kHeight;
        }
      }
    });
  });
}

void Slices::scatter(const Sweep& sweep, const Window& window) const {
  vectorized(sweep.execution, [&](auto) {
    double* y = sweep.y.data() + window.origin;
    window.withPiece(sweep.values, [&](const double* values, const Slice* slices, const auto* indices) {
      values += window.valueCount, indices += window.indexCount;
      for (int32_t s = window.sliceCount - 1; s >= 0; s--) {
        const ptrdiff_t height = slices[s].height(), count = slices[s].steps * height;
        values -= count, indices -= count + height;
        for (ptrdiff_t lane = 0; lane < height; lane++) {
          prefetch(values + 8 * lane, -kValuesAhead);
          const double unknown = y[indices[lane]];
          for (ptrdiff_t at = lane; at < count; at += height) y[indices[height + at]] -= values[at] * unknown;
        }
      }
    });
  });
}

}  // namespace resolvent::triangle
