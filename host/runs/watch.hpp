#pragma once

#include <chrono>
#include <limits>

#include "host/chain/heartbeat.hpp"
#include "host/sampling/task.hpp"

namespace exactq {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The work before sampling has run past a run's deadline.
struct OutOfTime : std::exception {};

/// Times a run from its very start, and keeps its caller told.
class Watch : public Stopwatch {
 public:
  explicit Watch(const RunOptions& options, double deadline = std::numeric_limits<double>::infinity())
      : options_(options), deadline_(deadline) {}

  /// Tells the caller, if it is time to. Throws Interrupted if the caller wants a stop.
  void report(Progress progress) {
    constexpr double period = 0.05;
    progress.seconds = seconds();
    if (!options_.progress || progress.seconds < reported_ + period) return;
    reported_ = progress.seconds;
    if (!options_.progress(progress)) throw Interrupted();
  }

  [[nodiscard]] double seconds_left() const { return deadline_ - seconds(); }

  /// For work that has no progress to show. It throws OutOfTime past the deadline.
  [[nodiscard]] Heartbeat heartbeat() {
    return [this] {
      report({});
      if (seconds_left() < 0) throw OutOfTime();
    };
  }

 private:
  const RunOptions& options_;
  double deadline_;
  double reported_ = 0;
};

}  // namespace exactq
