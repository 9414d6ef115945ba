// What the addon of any package may use: docs/native-addons.md is the manual. With <resolvent/mpi.h>, this is
// the public header. The others of this package may change in any release.
#pragma once

#include "binding/callback.h"
#include "binding/handle.h"
#include "binding/kernel.h"
