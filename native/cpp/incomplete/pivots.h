// What an incomplete factorisation does about small pivots.
#pragma once

#include <cfloat>
#include <cmath>

#include "binding/kernel.h"

namespace resolvent {

struct PivotRule {
  // A pivot counts as zero up to this fraction of its row's size, which is its largest magnitude.
  double zero;
  bool mustBePositive;
  // The shift of a row is absolute + ofRow * (its size) + ofDiagonal * |its diagonal entry|. The size
  // stands in for a diagonal entry that counts as zero.
  double absolute, ofRow, ofDiagonal;
  // Whether to shift only the pivots that fail, and not the whole diagonal.
  bool onlyWhereNeeded;

  // Shifts `pivot`, which was computed without a shift of its own row. Returns whether it will do.
  bool mend(double& pivot, double diagonal, double rowSize) const {
    const auto exceeds = [&](double floor) {
      return (mustBePositive ? pivot : std::abs(pivot)) > std::max(floor, DBL_MIN) && std::isfinite(pivot);
    };
    if (std::isinf(rowSize)) pivot = rowSize;
    if (onlyWhereNeeded && exceeds(zero * rowSize)) return true;
    const double size = rowSize > 0 ? rowSize : 1;
    const double shift =
        absolute + ofRow * size + ofDiagonal * (std::abs(diagonal) > zero * size ? std::abs(diagonal) : size);
    pivot += onlyWhereNeeded && pivot < 0 ? -shift : shift;
    return exceeds(onlyWhereNeeded ? 0 : zero * rowSize);
  }
};

template <>
struct Argument<PivotRule> {
  static PivotRule take(Call& call) {
    return {call.takeNumber(), call.takeBoolean(), call.takeNumber(),
            call.takeNumber(), call.takeNumber(),  call.takeBoolean()};
  }
};

template <>
inline constexpr bool kIsLight<PivotRule> = true;

struct FailedPivot {
  int32_t row = -1;
  double pivot = 0;
};

// Sets the row and the pivot of the first block that failed.
inline void reportFirst(In<FailedPivot> failures, Out<double> failure) {
  require(failure.size() == 2, "a failure is two numbers");
  const auto first = std::ranges::find_if(failures, [](FailedPivot failed) { return failed.row >= 0; });
  const auto [row, pivot] = first == failures.end() ? FailedPivot{} : *first;
  failure[0] = row, failure[1] = pivot;
}

// A row of -1 means that all pivots were good.
inline void reportPivot(Result result, int32_t row, double pivot) {
  result.number("failedRow", row);
  result.number("pivot", pivot);
}

}  // namespace resolvent
