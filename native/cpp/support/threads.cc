#include <thread>

#include "binding/kernel.h"
#include "support/parallel.h"

namespace resolvent {
namespace {

// Without OpenMP, all the parts run on one thread.
bool canUseThreads() {
  std::thread::id runners[2];
  parallelParts(2, [&](int part) { runners[part] = std::this_thread::get_id(); });
  return runners[0] != runners[1];
}
RESOLVENT_KERNEL(canUseThreads);

}  // namespace
}  // namespace resolvent
