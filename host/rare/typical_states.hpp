#pragma once

#include "host/statistics/pilot.hpp"

namespace exactq {

using PackedStates = std::vector<std::vector<Length>>;

/// A few states of a general chain, after long trajectories. They only steer searches, so need not be exact.
PackedStates typical_states(Pilot& pilot);

}  // namespace exactq
