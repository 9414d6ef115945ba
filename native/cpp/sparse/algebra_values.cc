// Moving, scaling and measuring the values of compressed rows.
#include <cmath>

#include "sparse/algebra.h"

namespace resolvent::algebra {
namespace {

// The larger of two, or NaN if either is.
double larger(double a, double b) { return a > b || std::isnan(a) ? a : b; }

// The items at the given places, and 0 for a negative place.
template <class T>
void gather(Execution execution, Result result, In<T> items, In<int32_t> places) {
  const auto gathered = result.array<T>("items", places.size());
  forEach(execution, places.size(), places.size(), [=](size_t k) {
    const int32_t place = places[k];
    gathered[k] = place < 0 ? T{0} : items[within(place, items.size())];
  });
}
constexpr auto gatherValues = gather<double>;
RESOLVENT_KERNEL(gatherValues);
constexpr auto gatherIndices = gather<int32_t>;
RESOLVENT_KERNEL(gatherIndices);

// Replaces each index by its new name.
void renameIndices(Execution execution, In<int32_t> names, Out<int32_t> indices) {
  forEach(execution, indices.size(), indices.size(),
          [=](size_t k) { indices[k] = names[within(indices[k], names.size())]; });
}
RESOLVENT_KERNEL(renameIndices);

// sums[places[k]] += values[k], in order, since places may repeat.
void addAtPlaces(Out<double> sums, In<int32_t> places, In<double> values) {
  for (size_t k = 0, count = commonLength(places, values); k < count; k++)
    sums[within(places[k], sums.size())] += values[k];
}
RESOLVENT_KERNEL(addAtPlaces);

// An empty list of factors stands for ones. Equal lists keep a symmetric matrix exactly symmetric.
void scaleEntries(Execution execution, const Pattern& A, Out<double> values, In<double> left,
                  In<double> right) {
  require((left.empty() || std::ssize(left) == A.rowCount) &&
              (right.empty() || std::ssize(right) == A.columnCount),
          "there must be one factor per row or column");
  forEach(execution, A.rowCount, commonLength(A.columns, values), [&](size_t i) {
    const double factor = left.empty() ? 1 : left[i];
    A.forRow(i, [&](int32_t j, int32_t k) { values[k] *= right.empty() ? factor : factor * right[j]; });
  });
}
RESOLVENT_KERNEL(scaleEntries);

enum RowMeasure { kSumOfMagnitudes, kLargestMagnitude, kLargest, kSmallest };

// A row of fewer than `fullLength` entries has zeros too.
void measureRows(Execution execution, const Matrix& A, int32_t measure, double fullLength,
                 Out<double> measures) {
  require(std::ssize(measures) == A.rowCount, "there must be one result per row");
  const bool isSigned = measure == kLargest || measure == kSmallest;
  const double sign = measure == kSmallest ? -1 : 1;
  forEach(execution, A.rowCount, A.values.size(), [&](size_t i) {
    const auto [begin, end] = A.row(i);
    double found = isSigned && end > begin && end - begin == fullLength ? -INFINITY : 0;
    for (int32_t k = begin; k < end; k++) {
      const double value = isSigned ? sign * A.values[k] : std::abs(A.values[k]);
      found = measure == kSumOfMagnitudes ? found + value : larger(found, value);
    }
    measures[i] = found == 0 ? 0 : sign * found;
  });
}
RESOLVENT_KERNEL(measureRows);

void sumColumnMagnitudes(Result result, const Matrix& A) {
  const auto sums = result.array<double>("sums", A.columnCount);
  for (size_t k = 0; k < A.values.size(); k++) sums[A.column(k)] += std::abs(A.values[k]);
}
RESOLVENT_KERNEL(sumColumnMagnitudes);

// Equal infinities do not differ.
double largestDifference(In<double> x, In<double> y) {
  double largest = 0;
  for (size_t k = 0, count = commonLength(x, y); k < count; k++)
    if (x[k] != y[k]) largest = larger(largest, std::abs(x[k] - y[k]));
  return largest;
}
RESOLVENT_KERNEL(largestDifference);

}  // namespace
}  // namespace resolvent::algebra
