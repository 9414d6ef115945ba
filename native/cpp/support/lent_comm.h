// For addons that lend a communicator to a library.
#pragma once

#include <mpi.h>

#include <new>

namespace resolvent {

// Our communicators return MPI's errors. Libraries count on its default, which ends the job, and never look
// at what a call returns. So they get that while this is in scope, and their duplicates inherit it.
class FatalMpiErrors {
 public:
  explicit FatalMpiErrors(MPI_Comm comm) : comm_(comm) {
    MPI_Comm_get_errhandler(comm, &before_);
    MPI_Comm_set_errhandler(comm, MPI_ERRORS_ARE_FATAL);
  }
  FatalMpiErrors(const FatalMpiErrors&) = delete;
  ~FatalMpiErrors() {
    MPI_Comm_set_errhandler(comm_, before_);
    MPI_Errhandler_free(&before_);
  }

 private:
  MPI_Comm comm_;
  MPI_Errhandler before_;
};

// Collective. If one rank lacks the memory, all throw: the others would wait for it inside the library.
template <class Allocation>
void allocateTogether(MPI_Comm comm, Allocation allocate) {
  int hasFailed = 0;
  try {
    allocate();
  } catch (const std::bad_alloc&) {
    hasFailed = 1;
  }
  MPI_Allreduce(MPI_IN_PLACE, &hasFailed, 1, MPI_INT, MPI_MAX, comm);
  if (hasFailed) throw std::bad_alloc();
}

}  // namespace resolvent
