// Communicators, for an addon that is built with the flag MPI.
#pragma once

#include <mpi.h>

#include "binding/kernel.h"

namespace resolvent {

// As a parameter, it takes the number that `mpiHandleOf` gives.
// The communicator is lent. To keep it beyond the life of the JavaScript object, duplicate it.
struct MpiComm {
  operator MPI_Comm() const { return comm; }
  MPI_Fint fortran() const { return MPI_Comm_c2f(comm); }

  MPI_Comm comm;
};

template <>
struct Argument<MpiComm> {
  static MpiComm take(Call& call);
};

// Whether MPI has started and not ended. A destructor that calls MPI must ask.
bool isMpiRunning();

}  // namespace resolvent
