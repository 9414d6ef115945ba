// The inverses of the dense blocks on the diagonal of a matrix. Block b covers the rows from starts[b], and
// its inverse lies row by row from values[offsets[b]].
#include <cfloat>
#include <cmath>

#include "binding/kernel.h"
#include "support/parallel.h"

namespace resolvent {
namespace {

// Gauss-Jordan elimination on [block | inverse], where `inverse` starts as zeros. Rows are scaled to size 1
// and exchanged, so that a pivot is small only beside the entries of its own column.
bool invert(ptrdiff_t size, double* block, double* inverse, double* columnSizes) {
  const auto row = [size](double* matrix, ptrdiff_t i) { return Out<double>(matrix + i * size, size); };
  std::fill_n(columnSizes, size, 0.0);
  for (ptrdiff_t i = 0; i < size; i++) {
    const double scale =
        1 / std::abs(std::ranges::max(row(block, i), {}, [](double a) { return std::abs(a); }));
    inverse[i * size + i] = scale;
    for (ptrdiff_t j = 0; j < size; j++)
      columnSizes[j] = std::max(columnSizes[j], std::abs(block[i * size + j] *= scale));
  }
  for (ptrdiff_t k = 0; k < size; k++) {
    ptrdiff_t best = k;
    for (ptrdiff_t i = k + 1; i < size; i++) {
      if (std::abs(block[i * size + k]) > std::abs(block[best * size + k])) best = i;
    }
    const double pivot = block[best * size + k];
    if (!(std::abs(pivot) > 4 * size * DBL_EPSILON * columnSizes[k])) return false;
    for (double* matrix : {block, inverse}) {
      if (best != k) std::ranges::swap_ranges(row(matrix, k), row(matrix, best));
      for (double& entry : row(matrix, k)) entry /= pivot;
    }
    for (ptrdiff_t i = 0; i < size; i++) {
      const double multiplier = block[i * size + k];
      for (ptrdiff_t j = 0; i != k && j < size; j++) {
        block[i * size + j] -= multiplier * block[k * size + j];
        inverse[i * size + j] -= multiplier * inverse[k * size + j];
      }
    }
  }
  return std::all_of(inverse, inverse + size * size, [](double entry) { return std::isfinite(entry); });
}

// Returns the first row of the first singular block, or -1.
int32_t invertBlocks(In<int32_t> starts, In<int32_t> offsets, Out<double> values, Csr matrix) {
  require(matrix.rowCount == starts.back(), "the blocks must cover the rows");
  std::ranges::fill(values, 0.0);
  std::vector<double> block;
  for (size_t b = 0; b + 1 < starts.size(); b++) {
    const ptrdiff_t first = starts[b], size = starts[b + 1] - first;
    block.assign(size * (size + 1), 0);
    for (ptrdiff_t i = 0; i < size; i++) {
      for (int32_t k = matrix.begin(first + i); k < matrix.end(first + i); k++) {
        const ptrdiff_t j = matrix.columns[k] - first;
        if (j >= 0 && j < size) block[i * size + j] = matrix.values[k];
      }
    }
    if (!invert(size, block.data(), &values[offsets[b]], &block[size * size])) return first;
  }
  return -1;
}
RESOLVENT_KERNEL(invertBlocks);

// `Size` is a number, or a constant for which the loops unroll.
template <bool kTransposed, class Size>
void multiplyBlock(Size givenSize, const double* block, const double* x, double* y) {
  const ptrdiff_t size = givenSize;
#pragma GCC unroll 4
  for (ptrdiff_t i = 0; i < size; i++) {
    double sum = 0;
#pragma GCC unroll 4
    for (ptrdiff_t j = 0; j < size; j++) sum += block[kTransposed ? j * size + i : i * size + j] * x[j];
    y[i] = sum;
  }
}

template <ptrdiff_t kSize>
using Constant = std::integral_constant<ptrdiff_t, kSize>;

void multiplyInverses(Execution execution, In<int32_t> starts, In<int32_t> offsets, In<double> values,
                      In<double> x, Out<double> y, bool transposed) {
  require(commonLength(x, y) == static_cast<size_t>(starts.back()), "a vector must have one entry per row");
  const int threads = threadsFor(execution, values.size_bytes() + 2 * x.size_bytes());
  parallelRanges(threads, starts.size() - 1, 1, [&](size_t begin, size_t end) {
    for (size_t b = begin; b < end; b++) {
      const ptrdiff_t size = starts[b + 1] - starts[b];
      const double *block = &values[offsets[b]], *from = &x[starts[b]];
      double* to = &y[starts[b]];
      __builtin_prefetch(block + 256);
      if (transposed)
        multiplyBlock<true>(size, block, from, to);
      else if (size == 2)
        multiplyBlock<false>(Constant<2>{}, block, from, to);
      else if (size == 3)
        multiplyBlock<false>(Constant<3>{}, block, from, to);
      else
        multiplyBlock<false>(size, block, from, to);
    }
  });
}
RESOLVENT_KERNEL(multiplyInverses);

}  // namespace
}  // namespace resolvent
