// What the addon of any package may use: docs/native-addons.md is the manual. The headers of this folder are
// public, and the others may change in any release.
#pragma once

#include "binding/callback.h"
#include "binding/handle.h"
#include "binding/kernel.h"
