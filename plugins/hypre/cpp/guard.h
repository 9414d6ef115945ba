// Keeps hypre from printing and from ending the process, and turns its flags into errors.
#pragma once

#include <resolvent/addon.h>
#include <resolvent/mpi.h>

#include <functional>

namespace resolvent {

// Thrown where hypre wanted to abort. Its objects are then in no state to be destroyed.
struct Abort : Failure {
  using Failure::Failure;
};

// Runs calls of hypre on `comm`. Throws PC_FAILED if they report a failure on this rank.
void guarded(MPI_Comm comm, const std::function<void()>& calls);

}  // namespace resolvent
