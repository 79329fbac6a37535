#pragma once

#include "host/analysis/network.hpp"

namespace exactq {

/// Lists a network's events in `table`, whose capacities are set. A route's events stand together,
/// by server. Throws LimitError, before allocating, if there are too many.
void add_events(const Network& network, uint64_t max_memory, EventTable& table);

}  // namespace exactq
