// The constants of a splitting of job format 1, and what a replica keeps of it. restart.hpp runs it.
#pragma once

#include "kernels/common/program.hpp"

namespace exactq {

inline constexpr uint32_t max_levels = 120;

/// A replica's score stops here rather than wrap.
inline constexpr uint64_t saturated_score = uint64_t{1} << 62;

/// importance = min(feed - slope * distance, cap - capped_slope * distance), where the distance to
/// the event is zero in it, and feed weighs the queues that lead there.
struct RestartView {
  const int64_t* feed;      ///< By column, and 0 for the outside.
  const int64_t* gradient;  ///< Likewise, of a linear distance: max(0, offset + gradient · state).
  int64_t offset;
  ProgramView distance;  ///< Instead of that, where the distance is not linear.
  int64_t slope;
  int64_t cap;
  int64_t capped_slope;
  const int64_t* thresholds;  ///< Of levels 0 to `top + 1`; the first and last are never crossed.
  uint32_t top;
  uint32_t window;  ///< Observations of each trajectory, one an event.
};

/// A trajectory, without its state.
struct Trial {
  int64_t feed;
  int64_t distance;  ///< Negative deep in the event.
  uint32_t time;
  uint16_t floor;  ///< It dies below this level.
  uint16_t level;  ///< It has been split up to this one.
};

/// What a replica keeps between calls, besides `top + 1` trials and as many states.
struct RestartProgress {
  uint64_t events_used;
  uint64_t score;  ///< The time spent in the event, in units of 2^-top.
  int32_t depth;   ///< Of the running trial; negative once all have ended.
};

}  // namespace exactq
