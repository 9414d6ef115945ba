#include "resolvent/mpi.h"

namespace resolvent {

bool isMpiRunning() {
  int hasStarted, hasEnded;
  MPI_Initialized(&hasStarted);
  MPI_Finalized(&hasEnded);
  return hasStarted && !hasEnded;
}

MpiComm Argument<MpiComm>::take(Call& call) {
  const int32_t handle = Argument<int32_t>::take(call);
  if (!isMpiRunning())
    throw Failure("MPI_FAILED",
                  "MPI is not running, or this addon was built for another MPI than the one that is.");
  int level, isMain;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&isMain);
  if (!isMain && level != MPI_THREAD_MULTIPLE)
    throw Failure("MPI_UNAVAILABLE", "This library calls MPI, which only the thread that started MPI may.");
  const MPI_Comm comm = MPI_Comm_f2c(handle);
  require(comm != MPI_COMM_NULL && comm != MPI_Comm{}, "there is no such communicator");
  return {comm};
}

}  // namespace resolvent
