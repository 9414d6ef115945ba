// MPI's life in this process, and the communicators that JavaScript knows by number.
#pragma once

#include <mpi.h>

#include <chrono>
#include <memory>
#include <thread>

#include "binding/kernel.h"

namespace resolvent {

// Turns an MPI error into one with the code MPI_FAILED.
void check(int status);

// Throws unless MPI is running, and this is the thread that may call it.
void requireRunning();

// Open operations share it, so that MPI's handle outlives them.
struct Communicator {
  explicit Communicator(MPI_Comm comm);
  Communicator(const Communicator&) = delete;
  ~Communicator();

  void requireRank(int32_t other) const { require(other >= 0 && other < size, "there is no such rank"); }

  MPI_Comm comm;
  int rank = 0;
  int size = 0;
};

using Comm = std::shared_ptr<Communicator>;

template <>
struct Argument<Comm> {
  static Comm take(Call& call);
};

// Lets go of the operations that are open on a communicator, without waiting for them.
void abandonReceives(const Comm& comm);
void abandonOperations(const Comm& comm);

// Starts the receives whose messages have arrived. Every wait must, since a sender may be waiting in turn.
void matchReceives();

// Calls `attempt` until it succeeds or the time is up, and at least once.
template <class Attempt>
bool keepTrying(double seconds, Attempt attempt) {
  using Clock = std::chrono::steady_clock;
  constexpr int kAttemptsPerReading = 32;
  constexpr double kSecondsBeforeYielding = 50e-6;
  const auto succeeds = [&] {
    matchReceives();
    return attempt();
  };
  if (succeeds()) return true;
  const Clock::time_point start = Clock::now();
  for (double spent = 0; spent < seconds;
       spent = std::chrono::duration<double>(Clock::now() - start).count()) {
    for (int k = 0; k < kAttemptsPerReading; k++) {
      if (succeeds()) return true;
    }
    // The rank that is late may want this core, and Node's compiler and collector do.
    if (spent > kSecondsBeforeYielding) std::this_thread::yield();
  }
  return false;
}

}  // namespace resolvent
