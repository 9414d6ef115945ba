// One vector against many. The many are taken four at a time through a block of the one, which stays in
// cache, so every vector is read from memory once.
#include "binding/kernel.h"
#include "support/prefetch.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

using Family = Rest<In<double>>;

size_t familyLength(In<double> one, In<double> numbers, const Family& many) {
  require(numbers.size() == many.size(), "there must be one number for each vector");
  for (const In<double> x : many) commonLength(one, x);
  return one.size();
}

// Memory reaches its speed only some way into each stretch of a vector, so long vectors take long blocks.
size_t blockFor(size_t length) { return length >= 128 * kSumBlock ? 8 * kSumBlock : kSumBlock; }

// Calls body(lanes, begin, end, partial) on each block; see sumBlocks.
template <Order kOrder, class Body>
void sumFamilyBlocks(Execution execution, size_t length, Out<double> sums, const Body& body) {
  sumBlocks<kOrder>(threadsForEntries(execution, length), length, blockFor(length), sums,
                    [&](size_t begin, size_t end, double* partial) {
                      vectorized(execution, [&](auto lanes) { body(lanes, begin, end, partial); });
                    });
}

// Calls body(first, std::index_sequence<0, 1, ...>) on groups of up to four.
template <class Body>
void inGroups(size_t count, const Body& body) {
  size_t first = 0;
  for (; first + 4 <= count; first += 4) body(first, std::make_index_sequence<4>{});
  if (count - first == 3) body(first, std::make_index_sequence<3>{});
  if (count - first == 2) body(first, std::make_index_sequence<2>{});
  if (count - first == 1) body(first, std::make_index_sequence<1>{});
}

// It runs backwards, so that a maxpy of the same vectors, which mostly follows, starts on what is in cache.
void mdot(Execution execution, Out<double> sums, In<double> x, const Family& ys) {
  sumFamilyBlocks<Order::kBackwards>(
      execution, familyLength(x, sums, ys), sums, [&](auto lanes, size_t begin, size_t end, double* partial) {
        inGroups(ys.size(), [&]<size_t... k>(size_t first, std::index_sequence<k...>) {
          const std::array group{ys[first + k]...};
          sumRange<decltype(lanes)::value>(begin, end, partial + first,
                                           [=](auto at) { return std::array{at(x) * at(group[k])...}; });
        });
      });
}
RESOLVENT_KERNEL(mdot);

// Returns the sum of the squares of the new y, which costs no further traffic.
double maxpy(Execution execution, Out<double> y, In<double> alphas, const Family& xs) {
  double squares;
  sumFamilyBlocks<Order::kForwards>(
      execution, familyLength(y, alphas, xs), {&squares, 1},
      [&](auto lanes, size_t begin, size_t end, double* partial) {
        inGroups(xs.size(), [&]<size_t... k>(size_t first, std::index_sequence<k...>) {
          const std::array group{xs[first + k]...};
          const std::array weights{alphas[first + k]...};
          stepRange<decltype(lanes)::value>(begin, end, [=](auto at) {
            (prefetch(group[k].data() + at.index, 1024), ...);
            at.set(y, (at(y) + ... + (weights[k] * at(group[k]))));
          });
        });
        sumRange<lanes>(begin, end, partial, [=](auto at) { return std::array{at(y) * at(y)}; });
      });
  return squares;
}
RESOLVENT_KERNEL(maxpy);

// y is written without being read, unless it is the first of xs.
void combine(Execution execution, Out<double> y, In<double> alphas, const Family& xs) {
  const size_t length = familyLength(y, alphas, xs);
  if (xs.size() == 0) std::fill(y.begin(), y.end(), 0.0);
  parallelRanges(threadsForEntries(execution, length), length, kSumBlock, [&](size_t from, size_t to) {
    vectorized(execution, [&](auto lanes) {
      for (size_t begin = from; begin < to; begin += kSumBlock) {
        inGroups(xs.size(), [&]<size_t... k>(size_t first, std::index_sequence<k...>) {
          const std::array group{xs[first + k]...};
          const std::array weights{alphas[first + k]...};
          stepRange<decltype(lanes)::value>(begin, std::min(begin + kSumBlock, to), [=](auto at) {
            at.set(y, ((first == 0 ? at.constant(0) : at(y)) + ... + (weights[k] * at(group[k]))));
          });
        });
      }
    });
  });
}
RESOLVENT_KERNEL(combine);

}  // namespace
}  // namespace resolvent
