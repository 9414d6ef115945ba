// For addons whose library installs signal handlers. Signals are the program's business.
#pragma once

#include <signal.h>

#include <iterator>
#include <mutex>

namespace resolvent {

// Puts the handlers back as they were, when it goes out of scope. MPI libraries leave theirs in place. METIS
// puts the old ones back with signal(), which makes a program's listener for SIGTERM work only once.
// Workers may be in such calls at once, so the first to come saves them and the last to leave restores them.
class KeptSignals {
 public:
  KeptSignals() {
    const std::lock_guard lock(mutex_);
    if (holders_++ > 0) return;
    for (size_t k = 0; k < std::size(kSignals); k++) sigaction(kSignals[k], nullptr, &actions_[k]);
  }
  KeptSignals(const KeptSignals&) = delete;
  ~KeptSignals() {
    const std::lock_guard lock(mutex_);
    if (--holders_ > 0) return;
    for (size_t k = 0; k < std::size(kSignals); k++) sigaction(kSignals[k], &actions_[k], nullptr);
  }

 private:
  static constexpr int kSignals[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGSEGV, SIGTERM};
  static inline std::mutex mutex_;
  static inline int holders_ = 0;
  static inline struct sigaction actions_[std::size(kSignals)];
};

}  // namespace resolvent
