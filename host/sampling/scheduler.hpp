#pragma once

#include <functional>

#include "host/sampling/task.hpp"

namespace exactq {

enum class Verdict {
  proceed,
  drain,  ///< Start no more ranges, and finish those begun, so that speed does not select samples.
  stop,   ///< Abandon them.
};

/// What to compute, and who takes it. The functions are called on the caller's thread, but for the
/// last two, which any thread may call.
struct Schedule {
  Range range;
  /// Takes each range's payload, in index order and with no gaps.
  std::function<Verdict(Range, const Payload&)> deliver;
  /// Called about ten times a second.
  std::function<Verdict()> tick;
  /// The first index after the given one at which a range must end.
  std::function<uint64_t(uint64_t)> boundary = {};
  /// If there is a deadline, the seconds until it. Ranges shrink so as to end well before it.
  std::function<double()> seconds_left = {};
};

/// Shares ranges among the engines as they fall idle, each on its own thread. If one fails, what was
/// finished before its range is delivered, and its exception is thrown. Returns the gravest verdict.
Verdict run_schedule(const Task& task, const Engines& engines, const Schedule& schedule);

}  // namespace exactq
