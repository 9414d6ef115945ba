// Communication under way. MPI works on memory of ours, never on a typed array, which JavaScript could
// detach or collect meanwhile: values are copied in at the start, and out at the end.
#pragma once

#include "mpi/session.h"

namespace resolvent {

// The class and length of a message.
struct Shape {
  ElementType type;
  size_t length;

  static ElementType typeFrom(int64_t code);
  size_t bytes() const;
  MPI_Datatype datatype() const;
};

// Two arguments: the number of an ElementType, and a typed array of it.
struct Message : Shape {
  void* data;
};

template <>
struct Argument<Message> {
  static Message take(Call& call);
};

template <>
inline constexpr bool kIsLight<Message> = true;
template <>
inline constexpr bool kIsLight<Comm> = true;

// A count as MPI takes it.
int countOf(size_t count);

// A word that gives the shape, and then the values. What travels with that word is checked on arrival.
class Parcel {
 public:
  Parcel() = default;
  explicit Parcel(size_t wordCount);
  explicit Parcel(Shape shape);
  static Parcel copyOf(const Message& message);

  uint64_t* words() const { return words_.get(); }
  int wordCount() const { return static_cast<int>(wordCount_); }
  void* values() const { return words() + 1; }
  Shape shape() const;
  void copyTo(const Message& message) const;

 private:
  // Keeps the memory for a later parcel. A halo's is wanted again at once, and fresh pages cost more than a
  // copy.
  struct Recycle {
    int sizeClass;
    void operator()(uint64_t* words) const;
  };

  std::unique_ptr<uint64_t[], Recycle> words_;
  size_t wordCount_ = 0;
};

struct Operation {
  Comm comm;
  Parcel sent = {};
  Parcel received = {};
  std::vector<int> counts = {};
  bool awaitsMessage = false;
  MPI_Request request = MPI_REQUEST_NULL;
};

// Keeps the operation, and returns the number by which JavaScript finishes it.
double keep(Operation&& operation);
Operation& operationOf(double handle);

}  // namespace resolvent
