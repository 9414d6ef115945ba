// Difference quotients of a function, for many columns of its Jacobian at once.
#include <cmath>

#include "differences/pattern.h"
#include "support/prefetch.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

// Moves each entry by `absolute`, plus `relative` times itself or, if that is larger, times `least`.
// `inverseSteps` gets the reciprocals of the steps as they were rounded.
void stepEntries(In<double> x, double absolute, double relative, double least, Out<double> moved,
                 Out<double> inverseSteps) {
  const size_t count = commonLength(x, moved, inverseSteps);
  for (size_t i = 0; i < count; i++) {
    const double size = std::max(std::abs(x[i]), least);
    moved[i] = x[i] + absolute + relative * (x[i] < 0 ? -size : size);
    // A step must not be lost beside a large entry.
    if (std::abs(moved[i] - x[i]) < 0x1p-40 * size) moved[i] = x[i] + 0x1p-40 * size;
    inverseSteps[i] = 1 / (moved[i] - x[i]);
  }
}
RESOLVENT_KERNEL(stepEntries);

// result = `chosen` in the entries of one colour, and `others` elsewhere.
void mergeByColor(Execution execution, In<int32_t> colors, int32_t color, In<double> chosen,
                  In<double> others, Out<double> result) {
  const size_t count = commonLength(colors, chosen, others, result);
  parallelRanges(threadsForEntries(execution, count), count, kSumBlock, [&](size_t begin, size_t end) {
    vectorized(execution, [=](auto) {
#pragma omp simd
      for (size_t i = begin; i < end; i++) {
        const double ifChosen = chosen[i], otherwise = others[i];
        result[i] = colors[i] == color ? ifChosen : otherwise;
      }
    });
  });
}
RESOLVENT_KERNEL(mergeByColor);

// Sets the entries in the columns of the colours from `firstColor` on, of which `moved` holds the function's
// values, one colour after another. A pass for each colour would touch a cache line for each entry.
void gatherQuotients(Execution execution, LocalPattern pattern, In<int32_t> colors, In<double> inverseSteps,
                     int32_t firstColor, In<double> moved, In<double> base, Out<double> values) {
  const size_t rows = pattern.rowCount(), columnCount = commonLength(colors, inverseSteps);
  commonLength(pattern.columns, values);
  require(base.size() == rows, "there must be a value for each row");
  if (rows == 0) return;
  const uint32_t colorCount = moved.size() / rows;
  // Memory serves a few streams faster than one for each colour, so differences are taken a tile at a time.
  constexpr size_t kTile = 256, kStride = kTile + 8;
  parallelRanges(threadsFor(execution, values.size_bytes()), rows, kTile, [=](size_t begin, size_t end) {
    std::vector<double> tile(colorCount * kStride);
    vectorized(execution, [=, differences = tile.data()](auto lanes) {
      for (size_t top = begin; top < end; top += kTile) {
        const size_t bottom = std::min(top + kTile, end);
        for (size_t place = 0; place < colorCount; place++) {
          const In<double> from = moved.subspan(place * rows + top, bottom - top), less = base.subspan(top);
          const Out<double> to(differences + place * kStride, kTile);
          stepRange<lanes>(0, from.size(), [=](auto at) {
            prefetch(&from[at.index], kTile * sizeof(double));
            at.set(to, at(from) - at(less));
          });
        }
        for (size_t row = top; row < bottom; row++) {
          for (ptrdiff_t k = pattern.rowPointers[row], last = pattern.rowPointers[row + 1]; k < last; k++) {
            const size_t column = pattern.columns[k];
            require(column < columnCount, "a column is out of range");
            const uint32_t place = uint32_t(colors[column]) - uint32_t(firstColor);
            if (place < colorCount)
              values[k] = differences[place * kStride + (row - top)] * inverseSteps[column];
          }
        }
      }
    });
  });
}
RESOLVENT_KERNEL(gatherQuotients);

}  // namespace
}  // namespace resolvent
