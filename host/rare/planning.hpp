// Plans the search for rare events: splits each into disjoint ways, fits an importance to each way, and sizes
// the work.
#pragma once

#include "host/statistics/condition.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {

struct RareEvent {
  Ways ways;
  uint32_t loss_place = nobody;  ///< Where the rate of losses in the event is wanted too.
};

/// How far a fit's probability may be from the truth, if its rates are exact or not.
inline constexpr double complete_leeway = 1.05;
inline constexpr double incomplete_leeway = 10;

/// All the ways of a run.
inline constexpr size_t most_searched_ways = (phase::start - phase::splitting) / phases_a_way;

/// A replica's share of the work, in the pilot's rough nanoseconds, is divided among the events.
std::vector<RarePlan> plan_rare_events(const std::vector<RareEvent>& events, Pilot& pilot,
                                       double nanoseconds_a_replica);

}  // namespace exactq
