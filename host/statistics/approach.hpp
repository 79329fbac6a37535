// How replicas that have no exact sample approach the steady state: the pilots that choose a lag or a
// warm-up. Like the others, they size their work by fixed rough costs and never by a clock.
#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

struct Approach {
  uint64_t lead = 0;  ///< The lag or the warm-up, in steps.
  std::string doubt;  ///< Why the warm-up looks too short; otherwise empty.

  bool operator==(const Approach&) const = default;
};

/// For a task whose method is not exact. `asked` is the user's lead, and `seconds` the run's budget, if there
/// is either. Throws InputError if the chain drifts, and LimitError if copies do not meet.
Approach find_approach(const Task& task, std::optional<uint64_t> asked, std::optional<double> seconds,
                       int threads, const Heartbeat& heartbeat);

}  // namespace exactq
