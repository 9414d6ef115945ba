// From one rank to another. A receive is handed to MPI only once its message is there and has been measured:
// given too short a buffer, Open MPI 4.1 writes past its end.
#include <optional>

#include "mpi/operation.h"

namespace resolvent {
namespace {

constexpr int kAny = -1;

struct Envelope {
  int source, tag;
  bool operator==(const Envelope&) const = default;
};

struct Arrival {
  Envelope envelope;
  MPI_Message message;
  int wordCount;
};

struct Receiver {
  Operation* operation;
  Envelope envelope;
};

// The receives that have no message yet, oldest first.
std::vector<Receiver> receivers;

void requireTag(int32_t tag) { require(tag >= 0 && tag < 32767, "a tag must be 0 to 32766"); }

std::optional<Arrival> probe(const Comm& comm, Envelope wanted) {
  Arrival arrival;
  MPI_Status status;
  int found;
  check(MPI_Improbe(wanted.source == kAny ? MPI_ANY_SOURCE : wanted.source,
                    wanted.tag == kAny ? MPI_ANY_TAG : wanted.tag, comm->comm, &found, &arrival.message,
                    &status));
  if (!found) return {};
  arrival.envelope = {status.MPI_SOURCE, status.MPI_TAG};
  check(MPI_Get_count(&status, MPI_UINT64_T, &arrival.wordCount));
  return arrival;
}

// Gives a message to the oldest receive that waits for its like, if there is one.
bool deliver(const Comm& comm, Arrival& arrival) {
  const auto receiver = std::find_if(receivers.begin(), receivers.end(), [&](const Receiver& each) {
    return each.operation->comm == comm && each.envelope == arrival.envelope;
  });
  if (receiver == receivers.end()) return false;
  Operation& operation = *receiver->operation;
  operation.received = Parcel(arrival.wordCount);
  receivers.erase(receiver);
  operation.awaitsMessage = false;
  check(MPI_Imrecv(operation.received.words(), arrival.wordCount, MPI_UINT64_T, &arrival.message,
                   &operation.request));
  return true;
}

// A synchronous send ends only once its receiver has taken it.
double beginSend(Comm comm, Message message, int32_t destination, int32_t tag, bool synchronous) {
  comm->requireRank(destination);
  requireTag(tag);
  Operation send{.comm = comm, .sent = Parcel::copyOf(message)};
  check((synchronous ? MPI_Issend : MPI_Isend)(send.sent.words(), send.sent.wordCount(), MPI_UINT64_T,
                                               destination, tag, comm->comm, &send.request));
  return keep(std::move(send));
}

double beginReceive(Comm comm, int32_t source, int32_t tag) {
  comm->requireRank(source);
  requireTag(tag);
  const double handle = keep({.comm = comm, .awaitsMessage = true});
  receivers.push_back({&operationOf(handle), {source, tag}});
  return handle;
}

// Returns a message of any shape, or nothing if none comes in time.
void receive(Comm comm, int32_t source, int32_t tag, double seconds, Result result) {
  if (source != kAny) comm->requireRank(source);
  if (tag != kAny) requireTag(tag);
  std::optional<Arrival> arrival;
  if (!keepTrying(seconds,
                  [&] { return (arrival = probe(comm, {source, tag})) && !deliver(comm, *arrival); }))
    return;
  const Parcel parcel(arrival->wordCount);
  check(MPI_Mrecv(parcel.words(), parcel.wordCount(), MPI_UINT64_T, &arrival->message, MPI_STATUS_IGNORE));
  const Shape shape = parcel.shape();
  parcel.copyTo({shape, result.array("values", shape.type, shape.length)});
  result.number("source", arrival->envelope.source);
  result.number("tag", arrival->envelope.tag);
}

// Waits until a message with this tag could be received, or the operation finished, or the time is up.
void awaitMessageOr(Comm comm, int32_t tag, double handle, double seconds) {
  requireTag(tag);
  const Operation& operation = operationOf(handle);
  keepTrying(seconds, [&] {
    int hasArrived = 0, hasEnded = 0;
    check(MPI_Iprobe(MPI_ANY_SOURCE, tag, comm->comm, &hasArrived, MPI_STATUS_IGNORE));
    return hasArrived ||
           MPI_Request_get_status(operation.request, &hasEnded, MPI_STATUS_IGNORE) != MPI_SUCCESS || hasEnded;
  });
}

RESOLVENT_KERNEL(awaitMessageOr);
RESOLVENT_KERNEL(beginSend);
RESOLVENT_KERNEL(beginReceive);
RESOLVENT_KERNEL(receive);

}  // namespace

void matchReceives() {
  for (size_t k = 0; k < receivers.size();) {
    const Comm& comm = receivers[k].operation->comm;
    std::optional<Arrival> arrival = probe(comm, receivers[k].envelope);
    if (!arrival || !deliver(comm, *arrival)) k++;
  }
}

void abandonReceives(const Comm& comm) {
  std::erase_if(receivers, [&](const Receiver& receiver) { return receiver.operation->comm == comm; });
}

}  // namespace resolvent
