// How many threads to use on a machine that has other work.
#pragma once

#include <algorithm>
#include <chrono>
#include <climits>

namespace resolvent {

// A helper that loses its core in the middle of a part holds up all the others for a whole time slice. So
// when the helpers get too little of the CPU time that they are awake for, the team is halved. After a pause
// it is doubled again, on trial, and each trial that fails lengthens the pause. It grows slowly, because most
// rivals are Node's compiler and collector, which are soon done.
class Restraint {
 public:
  using Clock = std::chrono::steady_clock;

  // The time for each helper to be awake before it is judged: a few of the scheduler's slices.
  static constexpr std::chrono::milliseconds kTrial{12};

  int allow(int wanted, Clock::time_point now) {
    if (most_ < wanted && now >= resumption_) {
      most_ *= 2;
      resumption_ = now + pause_;
    }
    return std::min(wanted, most_);
  }

  // The times are sums over the helpers, in a team of `threads`.
  void judge(int threads, Clock::duration awake, Clock::duration onCore, Clock::time_point now) {
    if (4 * onCore >= 3 * awake) {
      if (threads > lastStarved_ / 2) pause_ = kShortestPause;
      return;
    }
    lastStarved_ = threads;
    most_ = threads / 2;
    resumption_ = now + pause_;
    pause_ = std::min<Clock::duration>(pause_ + pause_ / 4, kLongestPause);
  }

 private:
  static constexpr std::chrono::milliseconds kShortestPause{4}, kLongestPause{400};

  int most_ = INT_MAX, lastStarved_ = 0;
  Clock::duration pause_ = kShortestPause;
  Clock::time_point resumption_;
};

}  // namespace resolvent
