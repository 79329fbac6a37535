// Plain trajectories of a general chain, which look for what its equations cannot show.
#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// Throws NoSteadyState if a queue that the loads leave in doubt grows steadily. Two copies of such a chain
/// can still meet.
void refuse_drift(const Task& task, const Heartbeat& heartbeat);

inline constexpr uint32_t scout_count = 32;

struct Forgetting {
  uint64_t steps = 0;
  uint32_t column = nobody;  ///< Where the starts then disagreed most, if anywhere.
  double from_empty = 0;
  double from_crowded = 0;
};

/// Follows empty and crowded starts for `most` steps; or, if `stops_early`, until they agree.
Forgetting watch_starts_fade(const Task& task, uint64_t most, bool stops_early, const Heartbeat& heartbeat);

}  // namespace exactq
