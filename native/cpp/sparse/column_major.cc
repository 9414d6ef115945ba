// Products with a dense matrix that is stored column by column.
#include "binding/kernel.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

void checkOperands(In<double> matrix, In<double> x, In<double> y) {
  require(double(x.size()) * y.size() == matrix.size(), "the lengths of the vectors do not fit the matrix");
  require(!overlap(x, y) && !overlap(matrix, y), "y must not overlap x or the matrix");
}

// y += alpha A x. A strip of y stays in cache while columns pass it, four at a time.
void columnMajorMultAdd(Execution execution, In<double> matrix, double alpha, In<double> x, Out<double> y) {
  checkOperands(matrix, x, y);
  constexpr size_t kGrain = 32;
  const auto column = [=](size_t j) { return matrix.subspan(j * y.size(), y.size()); };
  parallelRanges(
      threadsFor(execution, matrix.size_bytes()), y.size(), kGrain, [&](size_t first, size_t last) {
        vectorized(execution, [&](auto lanes) {
          for (size_t begin = first; begin < last; begin += kSumBlock) {
            const size_t end = std::min(last, begin + kSumBlock);
            size_t j = 0;
            for (; j + 4 <= x.size(); j += 4) {
              const In<double> a = column(j), b = column(j + 1), c = column(j + 2), d = column(j + 3);
              const double p = alpha * x[j], q = alpha * x[j + 1], r = alpha * x[j + 2], s = alpha * x[j + 3];
              stepRange<lanes>(begin, end, [=](auto at) {
                at.set(y, at(y) + p * at(a) + q * at(b) + r * at(c) + s * at(d));
              });
            }
            for (; j < x.size(); j++) {
              stepRange<lanes>(begin, end, [=, a = column(j), p = alpha * x[j]](auto at) {
                at.set(y, at(y) + p * at(a));
              });
            }
          }
        });
      });
}
RESOLVENT_KERNEL(columnMajorMultAdd);

// y = A' x
void columnMajorMultTranspose(Execution execution, In<double> matrix, In<double> x, Out<double> y) {
  checkOperands(matrix, x, y);
  parallelRanges(threadsFor(execution, matrix.size_bytes()), y.size(), 1, [&](size_t first, size_t last) {
    vectorized(execution, [&](auto lanes) {
      for (size_t j = first; j < last; j++) {
        const In<double> a = matrix.subspan(j * x.size(), x.size());
        sumRange<lanes>(0, x.size(), &y[j], [=](auto at) { return std::array{at(a) * at(x)}; });
      }
    });
  });
}
RESOLVENT_KERNEL(columnMajorMultTranspose);

}  // namespace
}  // namespace resolvent
