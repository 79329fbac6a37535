// When a modelled device's launches run, as its streams share its multiprocessors.
#pragma once

#include <chrono>
#include <map>

namespace vgpu {

using Clock = std::chrono::steady_clock;

inline Clock::duration duration_of(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

// Stretches of time that do not overlap.
class Stretches {
 public:
  void cover(Clock::time_point start, Clock::time_point end);
  // Covers so much of what is free from `start` on, and returns where that ends.
  Clock::time_point book(Clock::time_point start, Clock::duration length);
  double seconds_before(Clock::time_point limit) const;

 private:
  std::map<Clock::time_point, Clock::time_point> starts_;  // by end
};

struct Usage {
  double elapsed_seconds = 0;  // from the first launch to the last
  double busy_seconds = 0;     // in which some kernel ran
  double filled_seconds = 0;   // that the same work would take on a full device
  double longest_launch_seconds = 0;
};

class Timeline {
 public:
  // Returns when a launch ends. Its slowest warp takes `latency`, and all of them need the whole device for
  // `filling`.
  Clock::time_point run(Clock::time_point start, Clock::duration latency, Clock::duration filling);
  // Until now.
  Usage usage() const;

 private:
  Stretches busy_;
  Stretches filled_;
  Clock::time_point first_ = Clock::time_point::max();
  Clock::time_point last_;
  Clock::duration longest_{};
};

}  // namespace vgpu
