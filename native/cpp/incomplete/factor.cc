// Gaussian elimination that keeps only the entries of a given pattern.
#include "incomplete/pivots.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace resolvent {
namespace {

struct Failed {
  int32_t row = -1;
  double pivot = 0;
};

// A = (I + L) (D + U), row by row (Saad, Iterative Methods for Sparse Linear Systems, chapter 10).
class Elimination {
 public:
  Elimination(const Csr& matrix, const Csr& factors, Out<double> inversePivots, PivotRule rule)
      : matrix_(matrix),
        factors_(factors),
        inversePivots_(inversePivots),
        rule_(rule),
        upperBegin_(matrix.rowCount),
        work_(matrix.rowCount) {}

  // These rows must not depend on others.
  Failed factorRows(int32_t first, int32_t last) {
    const Csr matrix = matrix_, factors = factors_;
    const int32_t* columns = factors.columns.data();
    double *values = const_cast<double*>(factors.values.data()), *work = work_.data();
    const bool hasFill = columns != matrix.columns.data();
    for (int32_t row = first; row < last; row++) {
      const int32_t end = factors.end(row);
      for (int32_t k = factors.begin(row); hasFill && k < end; k++) work[columns[k]] = 0;
      double rowSize = 0;
      for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
        work[matrix.columns[k]] = matrix.values[k];
        rowSize = std::max(rowSize, std::abs(matrix.values[k]));
      }
      const double diagonal = work[row];
      int32_t k = factors.begin(row);
      for (; k < end && columns[k] < row; k++) {
        const int32_t above = columns[k];
        const double multiplier = values[k] = work[above] * inversePivots_[above];
        if (multiplier == 0) continue;
        for (int32_t m = upperBegin_[above]; m < factors.end(above); m++)
          work[columns[m]] -= multiplier * values[m];
      }
      if (k == end || columns[k] != row) return {row, 0};
      if (!rule_.mend(work[row], diagonal, rowSize)) return {row, work[row]};
      inversePivots_[row] = 1 / work[row];
      upperBegin_[row] = k + 1;
      for (; k < end; k++) values[k] = work[columns[k]];
    }
    return {};
  }

 private:
  const Csr &matrix_, &factors_;
  const Out<double> inversePivots_;
  const PivotRule rule_;
  Scratch<int32_t> upperBegin_;
  // The row in hand, by column. What falls outside its pattern is never read.
  Scratch<double> work_;
};

// Sets the values of `factors`, which may be the matrix itself and must hold its pattern, to L + D + U. A row
// whose pattern lacks the diagonal has a pivot of zero.
void factorOnPattern(Execution execution, Csr matrix, Csr factors, Out<double> inversePivots, PivotRule rule,
                     Result result) {
  constexpr int32_t kFewestRows = 4096;
  const int32_t size = matrix.rowCount;
  require(matrix.columnCount == size && factors.rowCount == size && factors.columnCount == size &&
              std::ssize(inversePivots) == size,
          "the matrix and its factors must be square, and of one size");
  const auto runs = execution.threads > 1 ? factors.independentRuns(kFewestRows) : std::vector{0, size};
  Elimination elimination(matrix, factors, inversePivots, rule);
  std::vector<Failed> failures(runs.size() - 1);
  parallelTasks(execution.threads, failures.size(),
                [&](size_t run) { failures[run] = elimination.factorRows(runs[run], runs[run + 1]); });
  const auto first = std::ranges::find_if(failures, [](Failed failed) { return failed.row >= 0; });
  const Failed failed = first == failures.end() ? Failed{} : *first;
  reportPivot(result, failed.row, failed.pivot);
}
RESOLVENT_KERNEL(factorOnPattern);

// Moves to the front the entries within the diagonal blocks that `ends` bound, and makes the pointers theirs.
void keepDiagonalBlocks(Csr matrix, In<int32_t> ends) {
  require(std::ranges::is_sorted(ends) && !ends.empty() && ends.back() == matrix.rowCount,
          "the blocks must end in order, the last with the matrix");
  auto *pointers = const_cast<int32_t*>(matrix.rowPointers.data()),
       *columns = const_cast<int32_t*>(matrix.columns.data());
  auto* values = const_cast<double*>(matrix.values.data());
  int32_t row = 0, k = 0, kept = 0;
  for (const int32_t last : ends) {
    for (const int32_t first = row; row < last; pointers[++row] = kept) {
      for (const int32_t end = std::min<size_t>(pointers[row + 1], matrix.values.size()); k < end; k++) {
        columns[kept] = columns[k], values[kept] = values[k];
        kept += columns[k] >= first && columns[k] < last;
      }
    }
  }
}
RESOLVENT_KERNEL(keepDiagonalBlocks);

}  // namespace
}  // namespace resolvent
