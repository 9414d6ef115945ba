// The sorting of tuples, by which ranks agree on the order of the points of a mesh.
#include <cmath>
#include <numeric>

#include "binding/kernel.h"

namespace resolvent {
namespace {

// The stable order of tuples of `width` numbers, by their first `keyWidth`.
void orderTuples(In<double> tuples, int32_t width, int32_t keyWidth, Out<int32_t> order) {
  require(keyWidth >= 1 && keyWidth <= width && order.size() <= INT32_MAX &&
              tuples.size() == order.size() * width,
          "the tuples do not have this width");
  for (const double number : tuples) require(!std::isnan(number), "NaN has no place in an order");
  const auto precedes = [&](size_t a, size_t b) {
    const double *first = &tuples[a * width], *second = &tuples[b * width];
    return std::lexicographical_compare(first, first + keyWidth, second, second + keyWidth);
  };
  std::iota(order.begin(), order.end(), 0);
  // Tuples tend to arrive in sorted runs, which merging passes through in sequence.
  if (!std::is_sorted(order.begin(), order.end(), precedes))
    std::stable_sort(order.begin(), order.end(), precedes);
}
RESOLVENT_KERNEL(orderTuples);

}  // namespace
}  // namespace resolvent
