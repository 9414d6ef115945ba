// SuperLU prints and ends the process when an allocation fails. This addon replaces its functions for memory
// and for aborting by ones that throw, and keeps a list of what it holds, to free what an exception leaves
// behind.
#pragma once

#include <cstddef>
#include <unordered_map>

namespace resolvent {

class Memory {
 public:
  // `limit` is in bytes, and 0 is none.
  explicit Memory(size_t limit) : limit_(limit) {}
  Memory(const Memory&) = delete;
  ~Memory() { freeAll(); }

  // What SuperLU allocates on this thread belongs to a Memory while this is in scope.
  class InUse {
   public:
    explicit InUse(Memory& memory);
    InUse(const InUse&) = delete;
    ~InUse();
  };

  void* allocate(size_t bytes);
  void free(void* block);
  void freeAll();

  // SuperLU starts with room for a fill of 30. If this is set, it starts with little and grows.
  bool isFrugal = false;

 private:
  std::unordered_map<void*, size_t> blocks_;
  size_t total_ = 0, limit_;
};

}  // namespace resolvent
