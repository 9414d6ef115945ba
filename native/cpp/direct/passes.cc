// The passes over a matrix that come before a factorisation, and after a solve.
#include <array>
#include <cmath>

#include "binding/kernel.h"
#include "complex/complex.h"
#include "ordering/graph.h"

namespace resolvent {
namespace {

// The index of an entry, or -1.
int32_t findEntry(const Csr& matrix, int32_t row, int32_t column) {
  const auto end = matrix.columns.begin() + matrix.end(row);
  const auto found = std::lower_bound(matrix.columns.begin() + matrix.begin(row), end, column);
  return found != end && *found == column ? static_cast<int32_t>(found - matrix.columns.begin()) : -1;
}

double entryAt(const Csr& matrix, int32_t row, int32_t column) {
  const int32_t k = findEntry(matrix, row, column);
  return k < 0 ? 0 : matrix.values[k];
}

void requireScales(const Csr& matrix, In<double> scales) {
  require(matrix.rowCount == matrix.columnCount && scales.size() == 2 * size_t(matrix.rowCount),
          "there must be a scale for each row and column of a square matrix");
}

// Scales rows and columns alike, by powers of two, so that the diagonal is near 1; or where it is zero, the
// largest entry of the row. Returns the largest scaled entry: infinite if the diagonal has a zero, and NaN if
// an entry is not finite.
double scaleByDiagonal(const Csr& matrix, Out<double> scales) {
  requireScales(matrix, scales);
  const int32_t n = matrix.rowCount;
  for (int32_t row = 0; row < n; row++) {
    const double diagonal = entryAt(matrix, row, row);
    scales[row] = std::isnormal(diagonal) ? std::ldexp(1.0, -(std::ilogb(diagonal) >> 1)) : 0;
  }
  double largest = 0;
  bool finite = true;
  for (int32_t row = 0; row < n; row++) {
    double inRow = 0;
    for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
      finite &= std::isfinite(matrix.values[k]);
      inRow = std::max(inRow, std::abs(matrix.values[k]) * scales[matrix.columns[k]]);
    }
    largest = scales[row] > 0 ? std::max(largest, inRow * scales[row]) : INFINITY;
    scales[n + row] = scales[row] > 0        ? scales[row]
                      : std::isnormal(inRow) ? std::ldexp(1.0, -std::ilogb(inRow))
                                             : 1;
  }
  std::copy_n(scales.begin() + n, n, scales.begin());
  return finite ? largest : NAN;
}
RESOLVENT_KERNEL(scaleByDiagonal);

// Reports the largest |a(i,j) - a(j,i)|, relative to the entry or to 1 in the scaled matrix, and its i and j.
void measureAsymmetry(const Csr& matrix, In<double> scales, Out<double> report) {
  requireScales(matrix, scales);
  require(report.size() == 3, "the report has three figures");
  std::ranges::fill(report, 0);
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
      const int32_t column = matrix.columns[k];
      const double gap = std::abs(matrix.values[k] - entryAt(matrix, column, row));
      if (gap == 0) continue;
      const double relative = gap / std::max(std::abs(matrix.values[k]), 1 / scales[row] / scales[column]);
      if (relative > report[0])
        std::ranges::copy(std::array<double, 3>{relative, 1.0 * row, 1.0 * column}, report.begin());
    }
  }
}
RESOLVENT_KERNEL(measureAsymmetry);

// The share of the entries off the diagonal whose mirror image is stored too.
double patternSymmetry(const Csr& matrix) {
  matrix.requireSquare();
  double entries = 0, mirrored = 0;
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
      if (matrix.columns[k] == row) continue;
      entries++;
      mirrored += findEntry(matrix, matrix.columns[k], row) >= 0;
    }
  }
  return entries > 0 ? mirrored / entries : 1;
}
RESOLVENT_KERNEL(patternSymmetry);

// Moves each row with a zero diagonal behind its neighbours that have none. If those rows are the independent
// constraints of a definite problem, no pivot of L D L^T is then zero.
void postponeZeroDiagonal(Result result, const Csr& matrix, In<int32_t> order) {
  require(matrix.rowCount == matrix.columnCount && order.size() == size_t(matrix.rowCount),
          "there must be an index for each row of a square matrix");
  std::vector<bool> isZero(matrix.rowCount);
  for (int32_t row = 0; row < matrix.rowCount; row++) isZero[row] = entryAt(matrix, row, row) == 0;
  Indices places = inverse(order), postponed(order.begin(), order.end());
  for (int32_t row = 0; row < matrix.rowCount; row++)
    for (int32_t k = matrix.begin(row); isZero[row] && k < matrix.end(row); k++)
      if (!isZero[matrix.columns[k]]) places[row] = std::max(places[row], places[matrix.columns[k]]);
  std::ranges::stable_sort(postponed, {},
                           [&](int32_t row) { return int64_t{2} * places[row] + isZero[row]; });
  result.array("order", postponed);
}
RESOLVENT_KERNEL(postponeZeroDiagonal);

// The matrix with its whole diagonal stored, and raised by absolute + ofRow * (the row's largest magnitude) +
// ofDiagonal * |itself|. That magnitude stands in for a zero on the diagonal, and 1 for a zero row.
void raiseDiagonal(Result result, const Csr& matrix, double absolute, double ofRow, double ofDiagonal) {
  matrix.requireSquare();
  require(matrix.entryCount() <= INT32_MAX - matrix.rowCount, "one rank cannot hold 2^31 entries");
  std::vector<int32_t> rowPointers{0}, columns;
  std::vector<double> values;
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    double size = 0;
    for (int32_t k = matrix.begin(row); k < matrix.end(row); k++)
      size = std::max(size, std::abs(matrix.values[k]));
    if (size == 0) size = 1;
    const auto copyColumns = [&](int32_t first, int32_t last) {
      for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
        if (matrix.columns[k] < first || matrix.columns[k] >= last) continue;
        columns.push_back(matrix.columns[k]);
        values.push_back(matrix.values[k]);
      }
    };
    const double diagonal = entryAt(matrix, row, row);
    copyColumns(0, row);
    columns.push_back(row);
    values.push_back(diagonal + absolute + ofRow * size +
                     ofDiagonal * (diagonal != 0 ? std::abs(diagonal) : size));
    copyColumns(row + 1, matrix.columnCount);
    rowPointers.push_back(static_cast<int32_t>(columns.size()));
  }
  result.array("rowPointers", rowPointers);
  result.array("columns", columns);
  result.array("values", values);
}
RESOLVENT_KERNEL(raiseDiagonal);

// r = b - A x, or the same with A^T. Reports two backward errors: the least relative change that makes x
// exact, to each entry of A and b (Oettli and Prager), and to each equation as a whole.
template <class Scalar>
void backwardErrorsOf(const Csr& matrix, In<Scalar> values, bool transposed, In<Scalar> b, In<Scalar> x,
                      Out<Scalar> r, Out<double> report) {
  const size_t n = commonLength(b, x, r);
  require(std::ssize(values) >= matrix.entryCount(), "there must be a value for each entry");
  require(size_t(matrix.rowCount) == n && size_t(matrix.columnCount) == n && report.size() == 2,
          "the vectors must have the size of the matrix");
  struct Sums {
    double terms, entries;
  };
  std::vector<Sums> sums(n);
  std::ranges::copy(b, r.begin());
  for (int32_t row = 0; row < matrix.rowCount; row++) {
    for (int32_t k = matrix.begin(row); k < matrix.end(row); k++) {
      const int32_t i = transposed ? matrix.columns[k] : row, j = transposed ? row : matrix.columns[k];
      const Scalar term = values[k] * x[j];
      r[i] -= term;
      sums[i].terms += std::abs(term);
      sums[i].entries += std::abs(values[k]);
    }
  }
  double largest = 0;
  for (Scalar value : x) largest = std::max(largest, std::abs(value));
  report[0] = report[1] = 0;
  for (size_t i = 0; i < n; i++) {
    if (r[i] == 0.0) continue;
    const double sizes[] = {sums[i].terms, sums[i].entries * largest};
    for (int kind = 0; kind < 2; kind++) {
      const double error = std::abs(r[i]) / (sizes[kind] + std::abs(b[i]));
      report[kind] = std::isnan(error) ? INFINITY : std::max(report[kind], error);
    }
  }
}

// Vectors of twice the size of the matrix are complex, and then so are its `values`.
void backwardErrors(const CsrPattern& pattern, In<double> values, bool transposed, In<double> b, In<double> x,
                    Out<double> r, Out<double> report) {
  if (std::ssize(b) == pattern.rowCount)
    return backwardErrorsOf(pattern, values, transposed, b, x, r, report);
  backwardErrorsOf(pattern, scalarsOf<Complex>(values), transposed, scalarsOf<Complex>(b),
                   scalarsOf<Complex>(x), scalarsOf<Complex>(r), report);
}
RESOLVENT_KERNEL(backwardErrors);

}  // namespace
}  // namespace resolvent
