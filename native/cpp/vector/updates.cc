// Entry-by-entry updates. The output comes first, and may be one of the inputs.
#include "binding/kernel.h"
#include "vector/entries.h"

namespace resolvent {
namespace {

// w = value(at), where the value is made from `inputs`. An ordinary store first fetches the line that it
// replaces, which is wasted on a vector that will have left the cache before it is next read.
template <class Value, class... Inputs>
void assign(Execution execution, Out<double> w, const Value& value, Inputs... inputs) {
  constexpr size_t kBeyondCaches = size_t{48} << 20;
  const size_t length = commonLength(w, inputs...);
  if (w.size_bytes() < kBeyondCaches || ((inputs.data() == w.data()) || ...))
    return forEntries(execution, length, [=](auto at) { at.set(w, value(at)); });
  parallelRanges(threadsForEntries(execution, length), length, kSumBlock, [&](size_t begin, size_t end) {
    vectorized(execution,
               [&](auto lanes) { stepRange<lanes>(begin, end, [=](auto at) { at.stream(w, value(at)); }); });
    finishStreaming();
  });
}

void fill(Execution execution, Out<double> y, double value) {
  forEntries(execution, y.size(), [=](auto at) { at.set(y, at.constant(value)); });
}
RESOLVENT_KERNEL(fill);

void copy(Execution execution, Out<double> y, In<double> x) {
  assign(execution, y, [=](auto at) { return at(x); }, x);
}
RESOLVENT_KERNEL(copy);

void scale(Execution execution, Out<double> y, double alpha, In<double> x) {
  assign(execution, y, [=](auto at) { return alpha * at(x); }, x);
}
RESOLVENT_KERNEL(scale);

void waxpy(Execution execution, Out<double> w, double alpha, In<double> x, In<double> y) {
  assign(execution, w, [=](auto at) { return alpha * at(x) + at(y); }, x, y);
}
RESOLVENT_KERNEL(waxpy);

void axpby(Execution execution, Out<double> y, double alpha, In<double> x, double beta) {
  forEntries(execution, commonLength(y, x), [=](auto at) { at.set(y, alpha * at(x) + beta * at(y)); });
}
RESOLVENT_KERNEL(axpby);

void axpbypcz(Execution execution, Out<double> z, double alpha, In<double> x, double beta, In<double> y,
              double gamma) {
  forEntries(execution, commonLength(z, x, y),
             [=](auto at) { at.set(z, alpha * at(x) + beta * at(y) + gamma * at(z)); });
}
RESOLVENT_KERNEL(axpbypcz);

void pointwiseMult(Execution execution, Out<double> w, In<double> x, In<double> y) {
  assign(execution, w, [=](auto at) { return at(x) * at(y); }, x, y);
}
RESOLVENT_KERNEL(pointwiseMult);

}  // namespace
}  // namespace resolvent
