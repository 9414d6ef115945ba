// The products A P and R A P, a row at a time (Gustavson, 1978). A row of R A goes straight into P, so that
// product is never stored. A is read where it lies. No row depends on which thread sums it.
#include "sparse/algebra_spool.h"
#include "sparse/algebra_sums.h"

namespace resolvent::algebra {
namespace {

// Enough for the few planes of a grid that a row of R spans.
constexpr size_t kWindowsKept = 96;

struct Factors {
  Factors(const RowView& A, const BlockMatrix& P, const Rest<BlockMatrix>& left)
      : R(left.empty() ? nullptr : &left[0]),
        A(A),
        P(P),
        rowCount(R ? R->rowCount : A.rowCount),
        height(R ? R->height : A.nodeSize) {
    require(left.size() <= 1 && A.columnCount == P.rowCount && A.nodeSize == P.height &&
                (!R || (R->columnCount == A.rowCount && R->width == A.nodeSize)),
            "the factors do not fit each other");
    P.validate();
    if (R) R->validate();
    if (A.index.empty()) A.rest.validate();
  }

  bool areNumbers() const { return height == 1 && P.area() == 1; }
  size_t work() const { return 2 * (A.work() + (R ? *R : P).values.size()); }

  const BlockMatrix* R;
  const RowView& A;
  const BlockMatrix& P;
  const int32_t rowCount, height;
};

// In a short list each index finds its place by counting those below it, `Count` at a time, with no branch to
// mispredict. Equal ones find the same place, and leave a gap behind it.
template <int Count>
Out<int32_t> sortAndDropRepeats(Out<int32_t> list) {
  constexpr size_t kShort = 24 * Count;
  if (list.size() > kShort) {
    std::sort(list.begin(), list.end());
    return {list.begin(), std::unique(list.begin(), list.end())};
  }
  typedef int32_t Some __attribute__((vector_size(4 * Count), aligned(4), may_alias));
  int32_t items[kShort + Count], places[kShort + Count];
  const size_t count = list.size();
  std::copy(list.begin(), list.end(), items);
  std::fill_n(items + count, Count, 0);
  for (size_t k = 0; k < count; k += Count) {
    const Some some = *reinterpret_cast<Some*>(items + k);
    Some below{};
#pragma GCC unroll 4
    for (size_t other = 0; other < count; other++) below = items[other] < some ? below + 1 : below;
    *reinterpret_cast<Some*>(places + k) = below;
  }
  std::fill(list.begin(), list.end(), -1);
  for (size_t k = 0; k < count; k++) list[places[k]] = items[k];
  return {list.begin(), std::remove(list.begin(), list.end(), -1)};
}

// One thread's share of a product.
template <class MiddleSums, class Sums = MiddleSums>
class Product {
 public:
  explicit Product(const Factors& factors)
      : sums(factors.P.columnCount, factors.height, factors.P.height, factors.P.width),
        factors_(factors),
        A_(factors.A, factors.R ? kWindowsKept : 1),
        middle_(factors.R ? factors.A.columnCount : 0, factors.height, factors.P.height, factors.P.height) {}

  // Leaves row i in `sums`, and returns its columns.
  Out<int32_t> sumRow(int32_t i) { return sums.sum(factors_.P, factors_.R ? middleRow(i) : A_.read(i)); }

  size_t flops() const { return middle_.flops + sums.flops; }

  Sums sums;

 private:
  BlockRow middleRow(int32_t i) {
    const In<int32_t> reached = middle_.sum(A_, factors_.R->read(i));
    const size_t area = factors_.R->area();
    double* values = atLeast(values_, reached.size() * area);
    middle_.take(reached, values);
    return {int32_t(reached.size()), reached.data(), values};
  }

  const Factors& factors_;
  RowReader A_;
  MiddleSums middle_;
  std::vector<double> values_;
};

template <template <int> class Sums>
void multiply(Execution execution, Result result, const Factors& factors) {
  const size_t area = size_t(factors.height) * factors.P.width;
  std::atomic<size_t> flops = 0;
  spoolRows(execution, result, factors.rowCount, area, factors.work(),
            [&](auto lanes, Spool& spool, const auto& forRows) {
              Product<Sums<lanes>> product(factors);
              forRows([&](int32_t i) {
                const Out<int32_t> reached = sortAndDropRepeats<2 * lanes>(product.sumRow(i));
                const auto [columns, values] = spool.append(i, reached.size());
                std::copy(reached.begin(), reached.end(), columns);
                product.sums.take(reached, values);
              });
              flops += product.flops();
            });
  result.number("flops", flops);
}

// The pattern and the values, from one pass. Entries that cancel stay in the pattern. `left` may hold R.
void multiplyMatrices(Execution execution, Result result, const RowView& A, const BlockMatrix& P,
                      const Rest<BlockMatrix>& left) {
  const Factors factors(A, P, left);
  if (factors.areNumbers()) return multiply<NumberSums>(execution, result, factors);
  multiply<BlockSums>(execution, result, factors);
}
RESOLVENT_KERNEL(multiplyMatrices);

// The values alone, for a pattern of numbers that `multiplyMatrices` found.
void multiplyValues(Execution execution, Result result, const Pattern& known, const RowView& A,
                    const BlockMatrix& P, const Rest<BlockMatrix>& left) {
  const Factors factors(A, P, left);
  require(factors.areNumbers() && known.rowCount == factors.rowCount && known.columnCount == P.columnCount,
          "the pattern does not fit the factors");
  known.validate();
  const auto values = result.array<double>("values", known.columns.size());
  shareRows(execution, threadsFor(execution, 16 * factors.work()), known.rowCount,
            [&](auto lanes, int, const auto& forRows) {
              Product<NumberSums<lanes>, NumberSums<lanes, false>> product(factors);
              forRows([&](int32_t i) {
                product.sumRow(i);
                const auto [begin, end] = known.row(i);
                product.sums.take(known.columns.subspan(begin, end - begin), values.data() + begin);
              });
            });
}
RESOLVENT_KERNEL(multiplyValues);

}  // namespace
}  // namespace resolvent::algebra
