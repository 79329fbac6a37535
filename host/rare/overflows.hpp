// The events in which customers find no room.
#pragma once

#include "host/statistics/condition.hpp"

namespace exactq {

/// That so many of these queues are full at once.
Ways ways_to_fill(const StateTerms& state, std::vector<int> queues, size_t wanted);
Ways ways_to_fill(const StateTerms& state, const Region& region);

}  // namespace exactq
