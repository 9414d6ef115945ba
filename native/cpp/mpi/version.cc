// A part of the MPI addon that works before MPI starts.
#include <mpi.h>

#include "binding/kernel.h"

namespace resolvent {
namespace {

std::string libraryVersion() {
  char text[MPI_MAX_LIBRARY_VERSION_STRING] = {};
  int length;
  MPI_Get_library_version(text, &length);
  return text;
}
RESOLVENT_KERNEL(libraryVersion);

}  // namespace
}  // namespace resolvent
