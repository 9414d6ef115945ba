#include "triangle/slices.h"

#include "support/gather.h"

namespace resolvent::triangle {
namespace {

template <int Lanes, int kHeight, class Index>
void gatherSlice(ptrdiff_t steps, const Index* rows, const double* values, ptrdiff_t ahead, const double* x,
                 double* y) {
  constexpr int kPacks = kHeight / Lanes;
  Pack<Lanes> sums[kPacks];
#pragma GCC unroll 2
  for (int p = 0; p < kPacks; p++) sums[p] = gather<Lanes>(y, rows + p * Lanes);
  for (ptrdiff_t at = 0; at < steps * kHeight; at += kHeight) {
    prefetch(values + at, ahead);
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
void gatherRow(ptrdiff_t length, const Index* row, const double* values, ptrdiff_t ahead, const double* x,
               double* y) {
  const Index* columns = row + 1;
  Pack<Lanes> sums{};
  ptrdiff_t k = 0;
  for (; k + 2 * Lanes <= length; k += Lanes) {
    prefetch(values + k, ahead);
    sums += load<Lanes>(values + k) * gather<Lanes>(x, columns + k);
  }
  double unknown = k == 0 ? y[*row] : y[*row] - sumLanes<Lanes>(sums);
  for (; k < length; k++) unknown -= values[k] * x[columns[k]];
  y[*row] = unknown;
}

}  // namespace

std::vector<size_t> Slices::runsOfWindows(bool isProduct) const {
  std::vector<size_t> runs;
  for (size_t w = 0; w < windows_.size(); w++) {
    if (isProduct || windows_[w].startsRun) runs.push_back(w);
  }
  runs.push_back(windows_.size());
  return runs;
}

void Slices::gather(Execution execution, const Window& window, const double* values, const double* x,
                    double* y) const {
  vectorized(execution, [=, this](auto lanes) {
    constexpr int kLanes = std::min<int>(lanes, kHeight);
    for (const Slice& slice : In<Slice>(slices_ + window.firstSlice, slices_ + window.endSlice)) {
      withIndices(slice, [&](const auto* indices, int32_t origin) {
        const double* entries = values + slice.firstValue;
        prefetch(indices, kValuesAhead);
        if (slice.isSingle)
          gatherRow<kLanes>(slice.steps, indices, entries, kValuesAhead, x + origin, y + origin);
        else
          gatherSlice<kLanes, kHeight>(slice.steps, indices, entries, kValuesAhead, x + origin, y + origin);
      });
    }
  });
}

void Slices::scatter(Execution execution, const Window& window, const double* values, double* y) const {
  vectorized(execution, [=, this](auto) {
    for (int32_t s = window.endSlice - 1; s >= window.firstSlice; s--) {
      const Slice& slice = slices_[s];
      withIndices(slice, [&](const auto* indices, int32_t origin) {
        const ptrdiff_t height = slice.height(), count = slice.steps * height;
        const double* entries = values + slice.firstValue;
        for (ptrdiff_t lane = 0; lane < height; lane++) {
          prefetch(entries + 8 * lane, -kValuesAhead);
          const double unknown = y[origin + indices[lane]];
          for (ptrdiff_t at = lane; at < count; at += height)
            y[origin + indices[height + at]] -= entries[at] * unknown;
        }
      });
    }
  });
}

}  // namespace resolvent::triangle
