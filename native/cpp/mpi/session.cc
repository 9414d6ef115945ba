#include "mpi/session.h"

#include <atomic>
#include <cstdlib>
#include <thread>
#include <unordered_map>

#include "support/signals.h"

namespace resolvent {
namespace {

std::atomic<std::thread::id> owner;
bool startedHere = false;

// Never destroyed, since that would call MPI while the process ends. No number is given out twice.
auto& communicators = *new std::unordered_map<double, Comm>;
double lastHandle = 0;

bool isFinalized() {
  int finalized;
  MPI_Finalized(&finalized);
  return finalized;
}

double keep(MPI_Comm comm) {
  communicators.emplace(++lastHandle, std::make_shared<Communicator>(comm));
  return lastHandle;
}

// Node has threads of its own, and so MPI must be told of them.
int initializeKeepingSignals() {
  const KeptSignals signals;
  int provided;
  return MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
}

bool isRunning() { return owner == std::this_thread::get_id() && !isFinalized(); }

bool wasStarted() {
  int initialized;
  check(MPI_Initialized(&initialized));
  return initialized;
}

// A host program may have started MPI on another thread, and promised to call it from there alone.
void requireThreadAllowed() {
  int level, isMain;
  check(MPI_Query_thread(&level));
  check(MPI_Is_thread_main(&isMain));
  if (!isMain && level < MPI_THREAD_SERIALIZED)
    throw Failure("MPI_UNAVAILABLE",
                  "MPI was started on another thread, at a level that keeps it to that thread.");
}

// Makes this the thread that calls MPI, unless another is.
void claim() {
  if (!isFinalized() && wasStarted()) requireThreadAllowed();
  std::thread::id nobody;
  owner.compare_exchange_strong(nobody, std::this_thread::get_id());
  requireRunning();
}

double copyOf(MPI_Comm comm) {
  MPI_Comm copy;
  check(MPI_Comm_dup(comm, &copy));
  return keep(copy);
}

// Starts MPI unless the host program has, and returns a copy of the world.
double start() {
  claim();
  if (!wasStarted()) {
    check(initializeKeepingSignals());
    startedHere = true;
  }
  return copyOf(MPI_COMM_WORLD);
}

// Ends MPI, if it was started here.
void stop() {
  requireRunning();
  if (startedHere) check(MPI_Finalize());
}

// Starts MPI in a process that waits for no other. So it can end last, when no JavaScript is left to use it.
void startAlone() {
  claim();
  if (wasStarted()) return;
  check(initializeKeepingSignals());
  std::atexit([] {
    if (isRunning()) MPI_Finalize();
  });
}

void claimStarted() {
  claim();
  if (!wasStarted()) throw Failure("MPI_FAILED", "MPI has not been started.");
}

double copySelf() {
  claimStarted();
  return copyOf(MPI_COMM_SELF);
}

// MPI reports a bad communicator to the world's handler, or since MPI 4 to self's, and both abort by default.
bool isIntracommunicator(MPI_Comm comm) {
  const MPI_Comm reporters[] = {MPI_COMM_WORLD, MPI_COMM_SELF};
  MPI_Errhandler handlers[std::size(reporters)];
  for (size_t k = 0; k < std::size(reporters); k++) {
    MPI_Comm_get_errhandler(reporters[k], &handlers[k]);
    MPI_Comm_set_errhandler(reporters[k], MPI_ERRORS_RETURN);
  }
  int isInter = 0;
  const int status = MPI_Comm_test_inter(comm, &isInter);
  for (size_t k = 0; k < std::size(reporters); k++) {
    MPI_Comm_set_errhandler(reporters[k], handlers[k]);
    MPI_Errhandler_free(&handlers[k]);
  }
  return status == MPI_SUCCESS && !isInter;
}

// Only the ranks of that communicator take part.
double copyForeign(int32_t fortranHandle) {
  claimStarted();
  const MPI_Comm comm = MPI_Comm_f2c(fortranHandle);
  if (comm == MPI_COMM_NULL || !isIntracommunicator(comm)) {
    throw Failure("INVALID_ARGUMENT",
                  "The mpiHandle " + std::to_string(fortranHandle) +
                      " is not what MPI_Comm_c2f gives for an intracommunicator of this rank.");
  }
  return copyOf(comm);
}

void abortJob(int32_t status) {
  requireRunning();
  MPI_Abort(MPI_COMM_WORLD, status);
}

double duplicate(Comm comm) { return copyOf(comm->comm); }

// A negative color asks for no communicator, and gets 0.
double split(Comm comm, int32_t color, int32_t key) {
  MPI_Comm part;
  check(MPI_Comm_split(comm->comm, color < 0 ? MPI_UNDEFINED : color, key, &part));
  return part == MPI_COMM_NULL ? 0 : keep(part);
}

void release(Comm comm) {
  std::erase_if(communicators, [&](const auto& entry) { return entry.second == comm; });
  abandonReceives(comm);
  abandonOperations(comm);
}

int32_t rankIn(Comm comm) { return comm->rank; }
int32_t sizeOf(Comm comm) { return comm->size; }
int32_t fortranHandleOf(Comm comm) { return MPI_Comm_c2f(comm->comm); }

// The rank in `comm` of the process that has `worldRank` in the world, or -1.
int32_t translateRank(Comm comm, int32_t worldRank) {
  int worldSize;
  check(MPI_Comm_size(MPI_COMM_WORLD, &worldSize));
  require(worldRank >= 0 && worldRank < worldSize, "there is no such rank");
  MPI_Group world, group;
  check(MPI_Comm_group(MPI_COMM_WORLD, &world));
  check(MPI_Comm_group(comm->comm, &group));
  int rank;
  const int status = MPI_Group_translate_ranks(world, 1, &worldRank, group, &rank);
  MPI_Group_free(&world);
  MPI_Group_free(&group);
  check(status);
  return rank == MPI_UNDEFINED ? -1 : rank;
}

RESOLVENT_KERNEL(isRunning);
RESOLVENT_KERNEL(start);
RESOLVENT_KERNEL(stop);
RESOLVENT_KERNEL(wasStarted);
RESOLVENT_KERNEL(startAlone);
RESOLVENT_KERNEL(copySelf);
RESOLVENT_KERNEL(copyForeign);
RESOLVENT_KERNEL(abortJob);
RESOLVENT_KERNEL(duplicate);
RESOLVENT_KERNEL(split);
RESOLVENT_KERNEL(release);
RESOLVENT_KERNEL(rankIn);
RESOLVENT_KERNEL(sizeOf);
RESOLVENT_KERNEL(fortranHandleOf);
RESOLVENT_KERNEL(translateRank);

}  // namespace

void check(int status) {
  if (status == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(status, text, &length);
  throw Failure("MPI_FAILED", "MPI failed: " + std::string(text, length));
}

void requireRunning() {
  if (!isRunning()) throw Failure("MPI_FAILED", "MPI has ended, or was not started by this thread.");
}

Communicator::Communicator(MPI_Comm comm) : comm(comm) {
  check(MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN));
  check(MPI_Comm_rank(comm, &rank));
  check(MPI_Comm_size(comm, &size));
}

// The standard calls this collective, and advises that it be local, as it is in Open MPI and MPICH.
Communicator::~Communicator() { MPI_Comm_free(&comm); }

Comm Argument<Comm>::take(Call& call) {
  const double handle = call.takeNumber();
  requireRunning();
  const auto found = communicators.find(handle);
  if (found == communicators.end()) throw Failure("DISPOSED", "The communicator has been disposed.");
  return found->second;
}

}  // namespace resolvent
