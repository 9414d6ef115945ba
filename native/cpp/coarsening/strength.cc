// The measures by which the entries of a matrix are judged strong.
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

// Gives the diagonal of each row of numbers, and 1 / sqrt|diagonal| as its scale. The scale is 0 if there is
// no diagonal, or if the magnitudes of the other entries add up to no more than `negligible` times it.
void scaleRows(Execution execution, const Graph& A, double negligible, Result result) {
  const auto diagonal = result.array<double>("diagonal", A.rest.rowCount);
  const auto scales = result.array<double>("scales", A.rest.rowCount);
  algebra::withSize(A.nodeSize, [&](auto fixed) {
    A.forRows(execution, [&](int32_t node, RowReader& reader) {
      const BlockRow row = reader.read(node);
      const int32_t self = A.first + node, size = fixed;
      for (int32_t a = 0; a < size; a++) {
        double all = 0;
        int32_t before = 0;
        for (int32_t k = 0; k < row.size; k++) {
          double sum = std::abs(row.values[size_t(k) * size * size + a]);
#pragma GCC unroll 6
          for (int32_t b = 1; b < size; b++) sum += std::abs(row.values[(size_t(k) * size + b) * size + a]);
          all += sum;
          before += row.columns[k] < self;
        }
        if (before == row.size || row.columns[before] != self) return;
        const double own = diagonal[node * size + a] = row.values[(size_t(before) * size + a) * size + a];
        if (own != 0 && all - std::abs(own) > negligible * std::abs(own))
          scales[node * size + a] = 1 / std::sqrt(std::abs(own));
      }
    });
  });
}
RESOLVENT_KERNEL(scaleRows);

// Whether any stored entry joins two different components of the nodes.
bool couplesComponents(const Graph& A) {
  Graph numbers = A;
  numbers.nodeSize = 1, numbers.first *= A.nodeSize;
  RowReader reader(numbers);
  for (uint32_t i = 0, size = A.nodeSize; i < uint32_t(A.rest.rowCount); i++) {
    const BlockRow row = reader.read(i);
    const auto isOther = [size, own = i % size](uint32_t j) { return j % size != own; };
    if (std::any_of(row.columns, row.columns + row.size, isOther)) return true;
  }
  return false;
}
RESOLVENT_KERNEL(couplesComponents);

// The matrix of the Frobenius norms of the blocks, once rows and columns have been scaled.
void condenseBlocks(Execution execution, const Graph& A, In<double> scales, Result result) {
  A.checkPerColumn(scales.size(), A.nodeSize);
  algebra::withSize(A.nodeSize, [&](auto fixed) {
    spoolRows(execution, result, A.rowCount, 1, A.work(), [&](auto, Spool& spool, const auto& forRows) {
      RowReader reader(A);
      forRows([&](int32_t node) {
        const BlockRow row = reader.read(node);
        const int32_t size = fixed;
        const auto [columns, norms] = spool.append(node, row.size);
        const double *block = row.values, *left = &scales[size_t(A.first + node) * size];
        for (int32_t k = 0; k < row.size; k++) {
          const double* right = &scales[size_t(columns[k] = row.columns[k]) * size];
          double sum = 0;
#pragma GCC unroll 6
          for (int32_t b = 0; b < size; b++, block += size) {
#pragma GCC unroll 6
            for (int32_t a = 0; a < size; a++) sum += std::pow(left[a] * block[a] * right[b], 2);
          }
          norms[k] = std::sqrt(sum);
        }
      });
    });
  });
}
RESOLVENT_KERNEL(condenseBlocks);

// The bounds and floors of a StrongGraph, for `fraction` of the largest pull in each row. Bonds are judged
// as if rows and columns had been scaled, and influences as they are.
void measurePulls(Execution execution, const Graph& A, In<double> scales, In<double> signs, double fraction,
                  Result result) {
  require(A.nodeSize == 1, "the entries of a graph must be numbers");
  A.checkPerColumn(scales.size());
  if (!signs.empty()) A.checkPerRow(signs.size());
  const auto bounds = result.array<double>("bounds", A.rowCount),
             floors = result.array<double>("floors", A.rowCount);
  A.forRows(execution, [&](int32_t i, RowReader& reader) {
    const int32_t self = A.first + i;
    if (scales[self] == 0) return void(bounds[i] = NAN);
    const BlockRow row = reader.read(i);
    const Pull pull(signs, i);
    double largest = 0, largestScaled = 0;
    for (int32_t k = 0; k < row.size; k++) {
      const int32_t j = row.columns[k];
      const double force = pull(row.values[k]), scale = scales[j];
      // In a row that has signs, the diagonal never pulls.
      if (scale == 0 || (signs.empty() && j == self)) continue;
      largest = std::max(largest, force);
      largestScaled = std::max(largestScaled, force * scale);
    }
    bounds[i] = std::sqrt(fraction * largestScaled / scales[self]);
    floors[i] = fraction * largest;
  });
}
RESOLVENT_KERNEL(measurePulls);

// The nodes whose strongest kind of entry leads only to other ranks.
int32_t countStranded(const StrongGraph& A) {
  RowReader reader(A);
  int32_t count = 0;
  for (int32_t i = 0; i < A.rowCount; i++) {
    // Columns ascend, so any ghosts are at the ends.
    const BlockRow rest = A.rest.read(i);
    if (rest.size == 0 || (A.owns(rest.columns[0]) && A.owns(rest.columns[rest.size - 1]))) continue;
    const BlockRow row = reader.read(i);
    for (const Strength least : {kBond, kInfluence}) {
      bool leads[2] = {};
      A.forStrong(i, row, least, [&](int32_t j) { leads[A.owns(j)] = true; });
      count += leads[false] && !leads[true];
      if (leads[false] || leads[true]) break;
    }
  }
  return count;
}
RESOLVENT_KERNEL(countStranded);

}  // namespace
}  // namespace resolvent::coarsening
