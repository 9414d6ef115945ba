// Sums over the entries of vectors.
#include <cmath>

#include "binding/kernel.h"
#include "support/prefetch.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

double dot(Execution execution, In<double> x, In<double> y) {
  // The CPU's own prefetching does not keep up with one long stream.
  constexpr size_t kLongStream = size_t{1} << 17, kBytesAhead = 4096;
  if (x.data() == y.data() && commonLength(x, y) >= kLongStream) {
    return sumEntries(execution, x.size(), [=](auto at) {
      prefetch(x.data() + at.index, kBytesAhead);
      return std::array{at(x) * at(x)};
    })[0];
  }
  return sumEntries(execution, commonLength(x, y), [=](auto at) { return std::array{at(x) * at(y)}; })[0];
}
RESOLVENT_KERNEL(dot);

// Each block is taken through all the pairs, so a vector in several pairs is read from memory once.
void dots(Execution execution, Out<double> sums, const Rest<In<double>>& pairs) {
  require(pairs.size() == 2 * sums.size(), "there must be two vectors for each sum");
  if (pairs.empty()) return;
  for (const In<double> x : pairs) commonLength(pairs[0], x);
  sumEntryBlocks(
      execution, pairs[0].size(), sums, [&](auto lanes, size_t begin, size_t end, double* partial) {
        size_t k = 0;
        for (; k + 2 <= sums.size(); k += 2) {
          const In<double> a = pairs[2 * k], b = pairs[2 * k + 1], c = pairs[2 * k + 2], d = pairs[2 * k + 3];
          sumRange<lanes>(begin, end, partial + k,
                          [=](auto at) { return std::array{at(a) * at(b), at(c) * at(d)}; });
        }
        if (k < sums.size()) {
          const In<double> a = pairs[2 * k], b = pairs[2 * k + 1];
          sumRange<lanes>(begin, end, partial + k, [=](auto at) { return std::array{at(a) * at(b)}; });
        }
      });
}
RESOLVENT_KERNEL(dots);

double sumMagnitudes(Execution execution, In<double> x) {
  return sumEntries(execution, x.size(), [=](auto at) { return std::array{magnitude(at(x))}; })[0];
}
RESOLVENT_KERNEL(sumMagnitudes);

double sumScaledSquares(Execution execution, In<double> x, double scale) {
  return sumEntries(execution, x.size(),
                    [=](auto at) { return std::array{(scale * at(x)) * (scale * at(x))}; })[0];
}
RESOLVENT_KERNEL(sumScaledSquares);

// NaN if any entry is.
double maxMagnitude(Execution execution, In<double> x) {
  std::vector<double> largest(threadsForEntries(execution, x.size()));
  const size_t parts = largest.size();
  parallelParts(parts, [&](size_t part) {
    double most = 0;
    bool unordered = false;
    for (size_t i = x.size() * part / parts, end = x.size() * (part + 1) / parts; i < end; i++) {
      most = std::max(most, std::abs(x[i]));
      unordered |= std::isnan(x[i]);
    }
    largest[part] = unordered ? NAN : most;
  });
  double most = 0;
  for (const double value : largest) most = std::isnan(value) || value > most ? value : most;
  return most;
}
RESOLVENT_KERNEL(maxMagnitude);

}  // namespace
}  // namespace resolvent
