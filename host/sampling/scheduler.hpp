#pragma once

#include <functional>

#include "host/sampling/task.hpp"

namespace exactq {

enum class Verdict {
  proceed,
  drain,  ///< Start no more ranges, and finish those begun, so that speed does not select samples.
  stop,   ///< Abandon them.
};

/// What to compute, and who takes it. The functions are called on the caller's thread, but for `boundary`,
/// `seconds_left` and `reserves`, which any thread may call.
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
  /// The last of those seconds, which are only for ranges that run late.
  double grace_seconds = 0;
  /// The index at which `deliver` is likely to stop, as far as is known. GPUs take little past it.
  std::function<uint64_t()> needed = {};
  /// Finds more GPUs' engines, once the CPU has a while to go.
  std::function<const Engines&(const StopFlag&)> reserves = {};
  /// Hears why a GPU that would have joined the CPU does not.
  std::function<void(const std::string&)> warn = {};
};

/// Shares ranges among the engines as they fall idle, each on its own thread. If one fails, what was
/// finished before its range is delivered, and its exception is thrown. Returns the gravest verdict.
///
/// Beside the CPU, a GPU takes only what it should finish sooner, and the CPU takes over what is late.
Verdict run_schedule(const Task& task, const Engines& engines, const Schedule& schedule);

}  // namespace exactq
