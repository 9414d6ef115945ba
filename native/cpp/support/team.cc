#include "support/team.h"

#include <pthread.h>

#include <atomic>
#include <bit>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "support/arrays.h"
#include "support/restraint.h"

namespace resolvent {
namespace {

using namespace std::chrono_literals;
using Clock = Restraint::Clock;

// Waits for `isReady` without sleeping, and says whether it came in time. A polite wait soon offers its core
// to any other thread that wants it.
template <class IsReady>
bool spin(Clock::duration limit, bool isPolite, const IsReady& isReady) {
  constexpr int kLooksPerReading = 32;
  for (const Clock::time_point start = Clock::now();;) {
    for (int look = 0; look < kLooksPerReading; look++) {
      if (isReady()) return true;
#ifdef __x86_64__
      __builtin_ia32_pause();
#endif
    }
    const Clock::duration spent = Clock::now() - start;
    if (spent > limit) return false;
    if (isPolite && spent > 30us) std::this_thread::yield();
  }
}

// Where one thread sleeps. Whoever makes its condition true calls `wake` afterwards.
class alignas(kCacheLine) Bed {
 public:
  template <class IsReady>
  void sleepUntil(const IsReady& isReady) {
    std::unique_lock lock(mutex_);
    for (isAsleep_ = true; !isReady(); isAsleep_ = true) {
      since_ = Clock::now();
      // A wait with no limit would need a newer C++ library than anything else in the prebuilt kernels.
      while (isAsleep_) bell_.wait_for(lock, 24h);
    }
    isAsleep_ = false;
  }

  void wake() {
    if (!isAsleep_) return;
    if (const std::lock_guard lock(mutex_); isAsleep_.exchange(false)) slept_ += Clock::now() - since_;
    bell_.notify_one();
  }

  // A clock that stands still from the start of a sleep to the call to wake.
  Clock::duration timeAwake() {
    const std::lock_guard lock(mutex_);
    return (isAsleep_ ? since_ : Clock::now()).time_since_epoch() - slept_;
  }

 private:
  std::atomic<bool> isAsleep_ = false;
  std::mutex mutex_;
  std::condition_variable bell_;
  Clock::time_point since_;
  Clock::duration slept_{};
};

struct Helper {
  struct Times {
    Clock::duration awake, onCore;
  };

  // Where a thread's CPU time cannot be read, it seems never to lack a core.
  Times times() {
    const Clock::duration awake = bed.timeAwake();
#ifdef __linux__
    clockid_t clock;
    timespec time;
    if (pthread_getcpuclockid(thread.native_handle(), &clock) == 0 && clock_gettime(clock, &time) == 0)
      return {awake, std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec)};
#endif
    return {awake, awake};
  }

  Bed bed;
  std::thread thread;
  Times atTrialStart{};
};

thread_local bool isInJob = false;

class Team {
 public:
  explicit Team(int capacity) : claims_(capacity) {}

  ~Team() {
    isDismissed_ = true;
    for (const auto& helper : helpers_) helper->bed.wake();
    for (const auto& helper : helpers_) helper->thread.join();
  }

  int capacity() const { return static_cast<int>(claims_.size()); }
  int threads() const { return threads_; }

  void run(int parts, void (*run)(const void*, int), const void* body) {
    const Clock::time_point start = Clock::now();
    enlist(restraint_.allow(parts, start), start);
    const Ticket ticket{++jobs_, static_cast<uint64_t>(parts), static_cast<uint64_t>(threads_)};
    run_ = run;
    body_ = body;
    unclaimed_.store(parts, std::memory_order_relaxed);
    unfinished_.store(parts, std::memory_order_relaxed);
    ticket_ = ticket;
    for (int k = 1; k < threads_; k++) helpers_[k - 1]->bed.wake();

    isInJob = true;
    work(ticket, 0);
    isInJob = false;
    // Sleeping frees a core, which the system can give to the helper that is late.
    const auto isFinished = [&] { return unfinished_ == 0; };
    if (!isFinished() &&
        !spin(std::clamp<Clock::duration>(Clock::now() - start, 100us, 1ms), false, isFinished))
      bed_.sleepUntil(isFinished);
    if (threads_ > 1 && start >= nextReview_) review();
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  // All that a helper may read of a job before it has claimed a part.
  struct Ticket {
    uint64_t job : 38, parts : 13, threads : 13;
  };

  // The last job in which a part was claimed. A job ends only when all its parts have been, so a helper that
  // comes with an old ticket gets nothing.
  struct alignas(kCacheLine) Claim {
    std::atomic<uint64_t> job = 0;
  };

  // A system that refuses more threads leaves the team smaller.
  void enlist(int threads, Clock::time_point now) {
    while (std::ssize(helpers_) + 1 < threads && !wasRefused_) {
      helpers_.reserve(threads);
      auto helper = std::make_unique<Helper>();
      try {
        helper->thread = std::thread(&Team::serve, this, std::ref(helper->bed), helpers_.size() + 1);
        helper->atTrialStart = helper->times();
        helpers_.push_back(std::move(helper));
        nextReview_ = now + Restraint::kTrial;
      } catch (const std::system_error&) {
        wasRefused_ = true;
      }
    }
    threads_ = std::min<int>(threads, helpers_.size() + 1);
  }

  void serve(Bed& bed, size_t member) {
    isInJob = true;
    for (Ticket ticket{};;) {
      const auto isCalled = [&, done = ticket.job] {
        const Ticket latest = ticket_;
        if (latest.job == done || member >= latest.threads) return isDismissed_.load();
        ticket = latest;
        return true;
      };
      if (!spin(1ms, true, isCalled)) bed.sleepUntil(isCalled);
      if (isDismissed_) return;
      if (work(ticket, member * ticket.parts / ticket.threads)) bed_.wake();
    }
  }

  // Returns whether it finished the job.
  bool work(Ticket ticket, size_t first) {
    for (size_t k = 0; k < ticket.parts && (k == 0 || unclaimed_ > 0); k++) {
      const size_t part = (first + k) % ticket.parts;
      uint64_t last = claims_[part].job;
      if (last >= ticket.job || !claims_[part].job.compare_exchange_strong(last, ticket.job)) continue;
      unclaimed_--;
      try {
        run_(body_, static_cast<int>(part));
      } catch (...) {
        const std::lock_guard lock(failureMutex_);
        if (!failure_) failure_ = std::current_exception();
      }
      if (--unfinished_ == 0) return true;
    }
    return false;
  }

  void review() {
    const Clock::time_point now = Clock::now();
    nextReview_ = now + Restraint::kTrial / 4;
    Clock::duration awake{}, onCore{};
    for (int k = 1; k < threads_; k++)
      awake += helpers_[k - 1]->bed.timeAwake() - helpers_[k - 1]->atTrialStart.awake;
    if (awake < (threads_ - 1) * Restraint::kTrial) return;
    for (int k = 1; k < threads_; k++) {
      const Helper::Times times = helpers_[k - 1]->times();
      onCore += times.onCore - std::exchange(helpers_[k - 1]->atTrialStart, times).onCore;
    }
    restraint_.judge(threads_, awake, onCore, now);
  }

  // What helpers read while they wait, apart from what they write while they work.
  alignas(kCacheLine) std::atomic<Ticket> ticket_{};
  std::atomic<bool> isDismissed_ = false;
  void (*run_)(const void*, int) = nullptr;
  const void* body_ = nullptr;
  std::vector<Claim> claims_;
  alignas(kCacheLine) std::atomic<int> unclaimed_ = 0;
  std::atomic<int> unfinished_ = 0;
  std::mutex failureMutex_;
  std::exception_ptr failure_;
  Bed bed_;

  // The caller's alone.
  std::vector<std::unique_ptr<Helper>> helpers_;
  uint64_t jobs_ = 0;
  int threads_ = 1;
  bool wasRefused_ = false;
  Restraint restraint_;
  Clock::time_point nextReview_;
};

thread_local std::unique_ptr<Team> team;

}  // namespace

void runOnTeam(int parts, void (*run)(const void*, int), const void* body) {
  if (isInJob) {
    for (int part = 0; part < parts; part++) run(body, part);
    return;
  }
  if (!team || team->capacity() < parts) team = std::make_unique<Team>(std::bit_ceil(parts | 63u));
  team->run(parts, run, body);
}

int threadsAtWork() { return team ? team->threads() : 1; }

}  // namespace resolvent
