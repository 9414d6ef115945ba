// For addons whose library calls the BLAS.
#pragma once

#include <dlfcn.h>

#include <algorithm>

namespace resolvent {

// A function of the addon or of any library that it links, or null.
template <class Function>
Function* linkedFunction(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

// Gives the BLAS this many threads while it is in scope. Left alone, OpenBLAS takes every core on every rank.
// Any other BLAS follows its own environment variables.
class BlasThreads {
 public:
  explicit BlasThreads(int threads) : before_(exchange(std::min(threads, coreCount()))) {}
  BlasThreads(const BlasThreads&) = delete;
  ~BlasThreads() { exchange(before_); }

 private:
  // More threads gain nothing, and OpenBLAS waits for ever if the system refuses the memory of one.
  static int coreCount() {
    static const auto count = linkedFunction<int()>("openblas_get_num_procs");
    return count ? count() : 1;
  }

  static int exchange(int threads) {
    static const auto get = linkedFunction<int()>("openblas_get_num_threads");
    static const auto set = linkedFunction<void(int)>("openblas_set_num_threads");
    if (!get || !set) return threads;
    const int before = get();
    if (before != threads) set(threads);
    return before;
  }

  int before_;
};

}  // namespace resolvent
