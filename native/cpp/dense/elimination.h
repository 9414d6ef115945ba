// Gaussian elimination of the leading unknowns of a dense matrix, which leaves their Schur complement in the
// rest. Both kinds halve the columns recursively, so that nearly all the work is in matrix products.
//
// Afterwards the multipliers L lie below the diagonal, the pivots D on it, and D U above.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "dense/block.h"

namespace resolvent {

struct PivotThresholds {
  // A pivot must be at least this share of the largest entry in its column.
  double threshold;
  // A pivot of this size or less counts as zero.
  double tolerance;
};

// What an elimination has met. Rows are named by their labels.
struct PivotRecord {
  int32_t zeros = 0, negatives = 0, exchanges = 0;
  int32_t firstZeroRow = -1, smallestRow = -1;
  double smallest = INFINITY;
  // The largest entry of any pivot column.
  double largest = 0;

  void append(const PivotRecord& later) {
    if (zeros == 0) firstZeroRow = later.firstZeroRow;
    if (later.smallest < smallest) smallestRow = later.smallestRow;
    zeros += later.zeros;
    negatives += later.negatives;
    exchanges += later.exchanges;
    smallest = std::min(smallest, later.smallest);
    largest = std::max(largest, later.largest);
  }
};

// `mend(rowLabel, columnLabel)` gives the value that takes the place of a zero pivot, so elimination always
// runs to its end.
template <class Scalar, class Mend>
class Elimination {
 public:
  // The first `candidates` rows and columns of the square matrix may hold pivots. Labels move with them.
  Elimination(Execution execution, Block<Scalar> matrix, int32_t candidates, int32_t* rowLabels,
              int32_t* columnLabels, PivotThresholds rule, Mend mend)
      : execution_(execution),
        a_(matrix),
        size_(matrix.rows),
        candidates_(candidates),
        rowLabels_(rowLabels),
        columnLabels_(columnLabels),
        rule_(rule),
        mend_(mend) {}

  PivotRecord record;

  // Threshold pivoting. Returns the number of pivots: a column whose large entries all lie outside the
  // candidate rows is left, with one row, at the head of the Schur complement.
  int32_t lu() {
    int32_t done = 0;
    // A column that was passed over may do after others have been eliminated.
    for (int32_t before = -1; before < done && done < candidates_;) {
      before = done;
      done = luColumns(done, candidates_);
    }
    applyPivots(0, done, candidates_, size_);
    return done;
  }

  // L D L^T of the lower triangle, with no exchanges. The Schur complement is a lower triangle too.
  int32_t ldl() {
    ldlColumns(0, candidates_);
    applySymmetricPivots(0, candidates_, size_);
    return candidates_;
  }

 private:
  // Eliminates what it can of columns [first, last), and returns where the rest of them now start.
  int32_t luColumns(int32_t first, int32_t last) {
    if (last - first == 1) return luColumn(first) ? last : first;
    const int32_t middle = first + half(last - first);
    const int32_t done = luColumns(first, middle);
    applyPivots(first, done, middle, last);
    const int32_t refused = middle - done;
    for (int32_t k = 0; k < std::min(refused, last - middle); k++) {
      swapColumns(done + k, last - 1 - k);
      swapRows(done + k, last - 1 - k);
    }
    const int32_t end = luColumns(done, last - refused);
    applyPivots(done, end, last - refused, last);
    return end;
  }

  bool luColumn(int32_t j) {
    const Scalar* column = a_.column(j);
    const double largest = largestMagnitude(column + j, size_ - j);
    const auto serves = [&](int32_t i) {
      return std::abs(column[i]) >= rule_.threshold * largest && std::abs(column[i]) > rule_.tolerance;
    };
    // The diagonal is preferred, since the ordering was made for it.
    if (largest > rule_.tolerance && !serves(j)) {
      int32_t best = j;
      for (int32_t i = j + 1; i < candidates_; i++)
        if (std::abs(column[i]) > std::abs(column[best])) best = i;
      if (!serves(best) && candidates_ < size_) return false;
      swapRows(j, best);
      record.exchanges++;
    }
    record.largest = std::max(record.largest, largest);
    divideByPivot(j);
    return true;
  }

  // Brings columns [left, right) up to date with pivots [first, last).
  void applyPivots(int32_t first, int32_t last, int32_t left, int32_t right) {
    if (first == last || left == right) return;
    const Block<Scalar> upper = a_.part(first, last, left, right);
    solveUnitLower(execution_, a_.part(first, last, first, last), upper);
    subtractProduct(execution_, a_.part(last, size_, left, right), a_.part(last, size_, first, last), upper);
  }

  void ldlColumns(int32_t first, int32_t last) {
    if (last - first == 1) {
      for (int32_t i = last; i < size_; i++) a_(first, i) = a_(i, first);
      return divideByPivot(first);
    }
    const int32_t middle = first + half(last - first);
    ldlColumns(first, middle);
    applySymmetricPivots(first, middle, last);
    ldlColumns(middle, last);
  }

  // Brings columns [last, right) up to date with pivots [first, last).
  void applySymmetricPivots(int32_t first, int32_t last, int32_t right) {
    subtractProduct(execution_, a_.part(last, size_, last, right), a_.part(last, size_, first, last),
                    a_.part(first, last, last, right), Entries::kLower);
  }

  void divideByPivot(int32_t j) {
    Scalar& pivot = a_(j, j);
    const double size = std::abs(pivot);
    if (!(size > rule_.tolerance && std::isfinite(size))) {
      if (record.zeros++ == 0) record.firstZeroRow = rowLabels_[j];
      pivot = mend_(rowLabels_[j], columnLabels_[j]);
    } else if (size < record.smallest) {
      record.smallest = size;
      record.smallestRow = rowLabels_[j];
    }
    record.negatives += std::real(pivot) < 0;
    scaleEntries(execution_, &pivot + 1, size_ - j - 1, Scalar(1) / pivot);
  }

  // Products are quickest on multiples of four columns.
  static int32_t half(int32_t count) { return count > 4 ? (count / 2 + 3) / 4 * 4 : count / 2; }

  void swapRows(int32_t i, int32_t k) {
    for (int32_t j = 0; j < size_; j++) std::swap(a_(i, j), a_(k, j));
    std::swap(rowLabels_[i], rowLabels_[k]);
  }

  void swapColumns(int32_t j, int32_t k) {
    std::swap_ranges(a_.column(j), a_.column(j) + size_, a_.column(k));
    std::swap(columnLabels_[j], columnLabels_[k]);
  }

  const Execution execution_;
  const Block<Scalar> a_;
  const int32_t size_, candidates_;
  int32_t *const rowLabels_, *const columnLabels_;
  const PivotThresholds rule_;
  const Mend mend_;
};

}  // namespace resolvent
