// Moving entries between a vector and a list of places in it.
#include "binding/kernel.h"
#include "support/indices.h"
#include "support/parallel.h"

namespace resolvent {
namespace {

template <class Body>
void forPlaces(Execution execution, size_t count, const Body& body) {
  parallelRanges(threadsFor(execution, 20 * count), count, 1, [&](size_t begin, size_t end) {
    for (size_t k = begin; k < end; k++) body(k);
  });
}

void pickEntries(Execution execution, In<int32_t> places, In<double> whole, Out<double> part) {
  forPlaces(execution, commonLength(places, part),
            [=](size_t k) { part[k] = whole[within(places[k], whole.size())]; });
}
RESOLVENT_KERNEL(pickEntries);

void placeEntries(Execution execution, In<int32_t> places, In<double> part, Out<double> whole, bool add) {
  forPlaces(execution, commonLength(places, part), [=](size_t k) {
    double& entry = whole[within(places[k], whole.size())];
    entry = add ? entry + part[k] : part[k];
  });
}
RESOLVENT_KERNEL(placeEntries);

bool findPlaces(In<double> indices, double start, int32_t length, Out<int32_t> places) {
  for (size_t k = 0, count = commonLength(indices, places); k < count; k++) {
    const double place = indices[k] - start;
    if (!(place >= 0 && place < length) || (places[k] = static_cast<int32_t>(place)) != place) return false;
  }
  return true;
}
RESOLVENT_KERNEL(findPlaces);

}  // namespace
}  // namespace resolvent
