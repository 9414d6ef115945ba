#include "binding/kernel.h"
#include "support/team.h"

namespace resolvent {

RESOLVENT_KERNEL(threadsAtWork);

}  // namespace resolvent
