// Reads that nothing checks, by which sanitizer.test.js shows that a fault would be seen.
#include "binding/kernel.h"
#include "support/scratch.h"

namespace resolvent {
namespace {

double readArgument(In<double> x, int32_t place) { return x.data()[place]; }
RESOLVENT_KERNEL(readArgument);

double readScratch(int32_t length, int32_t place) { return Scratch<double>(length).data()[place]; }
RESOLVENT_KERNEL(readScratch);

int32_t toIndex(double number) { return static_cast<int32_t>(number); }
RESOLVENT_KERNEL(toIndex);

}  // namespace
}  // namespace resolvent
