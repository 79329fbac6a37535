#pragma once

#include <functional>

#include "host/sampling/task.hpp"

namespace exactq {

/// Runs that tune an estimate. They use sample indices of their own, so they bias nothing, and run on
/// the CPU with one method for each stream, so their choices follow from the model and seed alone.
class Pilot {
 public:
  /// `heartbeat` is called often, and may throw to interrupt.
  Pilot(Task task, int threads, std::function<void()> heartbeat);

  /// The default number of events to follow a sample for: many coupling times.
  [[nodiscard]] uint64_t window() const;
  /// Rows of exact samples.
  [[nodiscard]] const Payload& samples();

  [[nodiscard]] const Network& network() const { return *task_.network; }
  [[nodiscard]] uint64_t seed() const { return task_.seed; }
  void heartbeat() const { heartbeat_(); }

 private:
  [[nodiscard]] Payload run(Yield yield, Range range) const;

  Task task_;
  int threads_;
  std::function<void()> heartbeat_;
  Payload samples_;
};

}  // namespace exactq
