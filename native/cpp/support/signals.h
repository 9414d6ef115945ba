// For addons whose library installs signal handlers. Signals are the program's business.
#pragma once

#include <signal.h>

#include <iterator>

namespace resolvent {

// Puts the handlers back as they were, when it goes out of scope. MPI libraries leave theirs in place. METIS
// puts the old ones back with signal(), which makes a program's listener for SIGTERM work only once.
class KeptSignals {
 public:
  KeptSignals() {
    for (size_t k = 0; k < std::size(kSignals); k++) sigaction(kSignals[k], nullptr, &actions_[k]);
  }
  KeptSignals(const KeptSignals&) = delete;
  ~KeptSignals() {
    for (size_t k = 0; k < std::size(kSignals); k++) sigaction(kSignals[k], &actions_[k], nullptr);
  }

 private:
  static constexpr int kSignals[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGSEGV, SIGTERM};
  struct sigaction actions_[std::size(kSignals)];
};

}  // namespace resolvent
