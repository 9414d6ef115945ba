#include "memory.h"

#include <dlfcn.h>
#include <resolvent/addon.h>

#include <cstdlib>

namespace resolvent {
namespace {

thread_local Memory* current = nullptr;

}  // namespace

Memory::InUse::InUse(Memory& memory) { current = &memory; }
Memory::InUse::~InUse() { current = nullptr; }

void* Memory::allocate(size_t bytes) {
  if (limit_ > 0 && bytes > limit_ - total_)
    throw Failure("OUT_OF_MEMORY", "SuperLU needs more than the " + std::to_string(limit_) +
                                       " bytes that mat_superlu_lwork allows.");
  std::unique_ptr<void, void (*)(void*)> block(std::malloc(std::max<size_t>(bytes, 1)), std::free);
  if (!block)
    throw Failure("OUT_OF_MEMORY", "SuperLU could not allocate " + std::to_string(bytes) + " bytes.");
  blocks_.emplace(block.get(), bytes);
  total_ += bytes;
  return block.release();
}

void Memory::free(void* block) {
  if (const auto entry = blocks_.extract(block)) total_ -= entry.mapped();
  std::free(block);
}

void Memory::freeAll() {
  for (const auto& [block, bytes] : blocks_) std::free(block);
  blocks_.clear();
  total_ = 0;
}

}  // namespace resolvent

// The dynamic linker looks in the addon before the libraries that it loads.
#pragma GCC visibility push(default)
extern "C" {

using resolvent::current;

void* superlu_malloc(size_t bytes) { return current ? current->allocate(bytes) : std::malloc(bytes); }

void superlu_free(void* block) { current ? current->free(block) : std::free(block); }

void superlu_abort_and_exit(char* message) {
  throw resolvent::Failure("PC_FAILED", std::string("SuperLU gave up: ") + message);
}

// SuperLU's tuning parameters, which it invites programs to replace.
int sp_ienv(int which) {
  constexpr int kGuessOfFill = 6, kFrugalFill = 2;
  static const auto original = reinterpret_cast<int (*)(int)>(dlsym(RTLD_NEXT, "sp_ienv"));
  return which == kGuessOfFill && current && current->isFrugal ? kFrugalFill : original(which);
}
}
#pragma GCC visibility pop
