#include "mpi/operation.h"

#include <bit>
#include <climits>
#include <cstring>
#include <list>
#include <unordered_map>

namespace resolvent {
namespace {

constexpr int kTypeBits = 8;

// The blocks of class k have 2^k words. Each class keeps at most 8 MB.
constexpr int kSizeClasses = 20;
constexpr int kMostSpares = 64;
constexpr int kMostSpareWords = 1 << 20;
struct Spares {
  uint64_t* blocks[kMostSpares];
  int count;
} spares[kSizeClasses];

// Never destroyed: MPI may write to an operation's memory until the process ends.
auto& pending = *new std::unordered_map<double, Operation>;
auto& abandoned = *new std::list<Operation>;
double lastHandle = 0;

std::string classNameOf(ElementType type) {
  if (type == ElementType::kFloat64) return "Float64Array";
  if (type == ElementType::kFloat32) return "Float32Array";
  return type == ElementType::kInt32 ? "Int32Array" : "Uint8Array";
}

bool isTruncation(int status) {
  int errorClass = MPI_SUCCESS;
  if (status != MPI_SUCCESS) MPI_Error_class(status, &errorClass);
  return errorClass == MPI_ERR_TRUNCATE;
}

// Returns whether the operation ended in time. If so, its result is in `into`, and its number is void.
bool finish(double handle, double seconds, const Rest<Message>& into) {
  requireRunning();
  Operation& operation = operationOf(handle);
  require(into.size() == (operation.awaitsMessage || operation.received.words() ? 1 : 0),
          "an array is needed for a result, only");
  int status = MPI_SUCCESS;
  const bool ended = keepTrying(seconds, [&] {
    if (operation.awaitsMessage) return false;
    int done = 0;
    status = MPI_Test(&operation.request, &done, MPI_STATUS_IGNORE);
    return done || status != MPI_SUCCESS;
  });
  if (!ended) return false;

  // After a failure the rest of a collective may still be under way.
  if (status != MPI_SUCCESS) {
    static auto& failed = *new std::list<Operation>;
    failed.push_back(std::move(pending.extract(handle).mapped()));
    if (isTruncation(status))
      throw Failure("SIZE_MISMATCH", "A message arrived that is longer than was expected.");
    check(status);
  }
  const auto entry = pending.extract(handle);
  if (!into.empty()) entry.mapped().received.copyTo(into[0]);
  return true;
}

RESOLVENT_KERNEL(finish);

}  // namespace

ElementType Shape::typeFrom(int64_t code) {
  using enum ElementType;
  for (const ElementType type : {kFloat64, kFloat32, kInt32, kUint8}) {
    if (code == static_cast<int64_t>(type)) return type;
  }
  throw std::invalid_argument("no message has this class");
}

size_t Shape::bytes() const {
  return length * (type == ElementType::kFloat64 ? 8 : type == ElementType::kUint8 ? 1 : 4);
}

MPI_Datatype Shape::datatype() const {
  if (type == ElementType::kFloat64) return MPI_DOUBLE;
  if (type == ElementType::kFloat32) return MPI_FLOAT;
  return type == ElementType::kInt32 ? MPI_INT32_T : MPI_UINT8_T;
}

Message Argument<Message>::take(Call& call) {
  const ElementType type = Shape::typeFrom(Argument<int32_t>::take(call));
  const RawArray array = call.takeArray(type, Access::kWrite);
  return {{type, array.length}, array.data};
}

int countOf(size_t count) {
  if (count > INT_MAX) throw Failure("INVALID_ARGUMENT", "A message is too long for MPI. Send it in parts.");
  return static_cast<int>(count);
}

Parcel::Parcel(size_t wordCount) : wordCount_(countOf(wordCount)) {
  const int sizeClass = std::bit_width(wordCount);
  uint64_t* words;
  if (sizeClass >= kSizeClasses) {
    words = new uint64_t[wordCount];
  } else if (Spares& spare = spares[sizeClass]; spare.count > 0) {
    words = spare.blocks[--spare.count];
  } else {
    words = new uint64_t[size_t{1} << sizeClass];
  }
  words_ = {words, Recycle{sizeClass}};
}

void Parcel::Recycle::operator()(uint64_t* words) const {
  if (sizeClass < kSizeClasses &&
      spares[sizeClass].count < std::min(kMostSpares, kMostSpareWords >> sizeClass))
    spares[sizeClass].blocks[spares[sizeClass].count++] = words;
  else
    delete[] words;
}

Parcel::Parcel(Shape shape) : Parcel(1 + (shape.bytes() + 7) / 8) {
  words_[wordCount_ - 1] = 0;
  words_[0] = uint64_t{shape.length} << kTypeBits | static_cast<uint64_t>(shape.type);
}

Parcel Parcel::copyOf(const Message& message) {
  Parcel parcel(message);
  if (message.length > 0) std::memcpy(parcel.values(), message.data, message.bytes());
  return parcel;
}

Shape Parcel::shape() const {
  require(wordCount_ > 0, "a message has no header");
  const Shape shape{Shape::typeFrom(words_[0] % (1 << kTypeBits)), words_[0] >> kTypeBits};
  if (shape.bytes() > (wordCount_ - 1) * 8)
    throw Failure("SIZE_MISMATCH", "A message arrived that is longer than was expected.");
  return shape;
}

void Parcel::copyTo(const Message& message) const {
  const Shape found = shape();
  if (found.type != message.type) {
    throw Failure("INVALID_ARGUMENT", "A message of class " + classNameOf(found.type) + " arrived where " +
                                          classNameOf(message.type) + " was expected.");
  }
  if (found.length != message.length) {
    throw Failure("SIZE_MISMATCH", "A message of " + std::to_string(found.length) +
                                       " entries arrived where " + std::to_string(message.length) +
                                       " were expected.");
  }
  if (found.length > 0) std::memcpy(message.data, values(), found.bytes());
}

double keep(Operation&& operation) {
  pending.emplace(++lastHandle, std::move(operation));
  return lastHandle;
}

Operation& operationOf(double handle) {
  const auto found = pending.find(handle);
  if (found == pending.end())
    throw Failure("DISPOSED", "The communicator of this request has been disposed.");
  return found->second;
}

void abandonOperations(const Comm& comm) {
  for (auto entry = pending.begin(); entry != pending.end();) {
    if (entry->second.comm == comm)
      abandoned.push_back(std::move(pending.extract(entry++).mapped()));
    else
      ++entry;
  }
  abandoned.remove_if([](Operation& operation) {
    int done = 0;
    MPI_Test(&operation.request, &done, MPI_STATUS_IGNORE);
    return done;
  });
}

}  // namespace resolvent
